import type { Protocol } from "devtools-protocol";
import type { Cookie, CookieJar } from "../../api/context.ts";
import { check, checkKinds, checkOneOf } from "../../base/check.ts";
import { BezelError } from "../../base/errors.ts";
import { fromProtocolCookie } from "../../cdp/cookie.ts";
import { ProtocolError } from "../../cdp/errors.ts";
import type { Session } from "../../cdp/session.ts";
import { appliesTo } from "../../http/set-cookie.ts";
import { siteOf } from "../../http/site.ts";
import { isSecure, parseWebUrl } from "../../http/urls.ts";
import { COOKIE_FIELDS, cookieMatcher } from "./cookie-match.ts";

/** Chromium also keys a cookie by whether its frame was inside another site's, which follows here from its domain. */
async function partitionKeyOf(partition: string, domain: string): Promise<Protocol.Network.CookiePartitionKey> {
  const top = parseWebUrl("The cookie's partition", partition);
  const topLevelSite = await siteOf(top);
  // A partitioned cookie is Secure, so it comes by https unless its host is on loopback.
  const hostname = domain.replace(/^\./, "");
  const ownSite = await siteOf({ protocol: isSecure(top) ? top.protocol : "https:", hostname });
  return { topLevelSite, hasCrossSiteAncestor: ownSite !== topLevelSite };
}

/** Gives access to a context's cookies, which Chromium stores. */
export function cookieJar(browser: () => Session, browserContextId: string | undefined): CookieJar {
  async function stored(url: string | undefined): Promise<Protocol.Network.Cookie[]> {
    const target = url === undefined ? undefined : parseWebUrl("The URL", url);
    const { cookies } = await browser().insist("Storage.getCookies", { browserContextId });
    return cookies
      .filter((cookie) => !target || appliesTo(cookie, target))
      .sort((a, b) => b.path.length - a.path.length);
  }

  return {
    list: async (url): Promise<Cookie[]> => (await stored(url)).map(fromProtocolCookie),

    async set(given) {
      checkKinds(given, COOKIE_FIELDS);
      const { name, value, url, domain, path = "/", expires, secure, httpOnly, sameSite, partition } = given;
      check(typeof name === "string" && typeof value === "string", "A cookie's name and value", "strings", {
        name,
        value,
      });
      check(url !== undefined || domain, `The cookie ${name}`, "given a url or a domain", domain);
      check(
        expires === undefined || (expires instanceof Date && !Number.isNaN(expires.getTime())),
        "expires",
        "a valid Date",
        expires,
      );
      checkOneOf("sameSite", sameSite, ["Strict", "Lax", "None"]);
      const site = url === undefined ? undefined : parseWebUrl("The cookie's url", url);
      const host = domain ?? (site as URL).hostname;
      const cookie = {
        name,
        value,
        path,
        httpOnly,
        sameSite,
        domain: host,
        secure: secure ?? (site?.protocol === "https:" || sameSite === "None" || partition !== undefined),
        partitionKey: partition === undefined ? undefined : await partitionKeyOf(partition, host),
        expires: expires && Math.max(1, expires.getTime() / 1000),
      };
      await browser()
        .insist("Storage.setCookies", { browserContextId, cookies: [cookie] })
        .catch((cause) => {
          if (!(cause instanceof ProtocolError)) throw cause;
          throw new BezelError(
            "bad-argument",
            `Chromium refused the cookie ${JSON.stringify(name)}. Check its characters, size, domain and prefix.`,
            { cause },
          );
        });
    },

    async delete(...given) {
      const [match] = given;
      // An undefined match, as from a search that found nothing, must not be taken for "all".
      const isMatch = given.length === 0 ? () => true : await cookieMatcher(match);
      const matching = (await stored(match?.url)).filter(
        // A cookie with an opaque partition cannot be named, and its twin outside the partition would go instead.
        (cookie) => !cookie.partitionKeyOpaque && isMatch(fromProtocolCookie(cookie)),
      );
      const expired = matching.map(({ size: _size, session: _session, partitionKeyOpaque: _opaque, ...cookie }) => ({
        ...cookie,
        expires: 1,
      }));
      if (matching.length > 0) await browser().insist("Storage.setCookies", { browserContextId, cookies: expired });
      return matching.length;
    },
  };
}
