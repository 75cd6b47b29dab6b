import { isIP } from "node:net";
import type { Cookie, CookieJar } from "../api/context.ts";
import { codeOf } from "../base/errors.ts";
import { fromHeaderValue } from "../base/header-value.ts";
import { siteOf } from "./site.ts";
import { isSecure } from "./urls.ts";

/** A cookie's `domain` starts with a dot when its subdomains get it too. */
function domainCovers(domain: string, hostname: string): boolean {
  return domain.startsWith(".") ? `.${hostname}`.endsWith(domain) : domain === hostname;
}

/** Whether a request to `url` would carry the cookie. */
export function appliesTo({ domain, path, secure }: Pick<Cookie, "domain" | "path" | "secure">, url: URL): boolean {
  const onPath = url.pathname === path || url.pathname.startsWith(path.endsWith("/") ? path : `${path}/`);
  return domainCovers(domain, url.hostname) && onPath && (!secure || isSecure(url));
}

const SAME_SITE: Record<string, Cookie["sameSite"]> = { strict: "Strict", lax: "Lax", none: "None" };

/** A longer Max-Age, in seconds, is cut to this, so that it always gives a valid Date. */
const LONGEST_AGE = 1e9;

function splitAtEquals(text: string): [string, string] {
  const [key = "", ...value] = text.split("=");
  return [key.trim(), value.join("=").trim()];
}

/**
 * Max-Age wins over Expires. `Date.parse` reads the date, because servers also send forms that tough-cookie ignores,
 * such as ISO dates, time zones and "0".
 */
function expiryOf(maxAge: number | string | null, expires = ""): Date | undefined {
  const time = maxAge === null ? Date.parse(expires) : Date.now() + Math.min(Number(maxAge), LONGEST_AGE) * 1000;
  return Number.isNaN(time) ? undefined : new Date(Math.max(time, 1000));
}

/**
 * Parses the value of a Set-Cookie header. The result is undefined if `url` may not set that cookie. A partitioned cookie
 * gets the site of `top`, the top-level page, as its partition, and none if that page is unknown.
 */
export async function parseSetCookie(header: string, url: URL, top?: URL): Promise<Cookie | undefined> {
  // The library loads a list of public suffixes, which would slow every start-up.
  const { defaultPath, parse } = await import("tough-cookie");
  const [pair = "", ...rest] = fromHeaderValue(header).split(";");
  // The library is not shown the name and value, because it would take the nameless "=a=b" for a cookie named "a".
  const [name, value] = pair.includes("=") ? splitAtEquals(pair) : ["", pair.trim()];
  // Only the last of a repeated attribute counts. The library would use an earlier one if the last is empty or invalid.
  const attributes = new Map(rest.map(splitAtEquals).map(([key, text]) => [key.toLowerCase(), text]));
  const parsed = parse(["name=value", ...[...attributes].map((attribute) => attribute.join("="))].join(";"));
  if (!parsed) return undefined;

  const { domain: given, secure, httpOnly } = parsed;
  const hostOnly = !given || (given === url.hostname && (isIP(given) !== 0 || !given.includes(".")));
  const domain = hostOnly ? url.hostname : `.${given}`;
  if (!domainCovers(domain, url.hostname) || (!hostOnly && isIP(url.hostname)) || (secure && !isSecure(url)))
    return undefined;
  const path = parsed.path ?? defaultPath(url.pathname);
  const expires = expiryOf(parsed.maxAge, attributes.get("expires"));
  const sameSite = SAME_SITE[parsed.sameSite ?? ""];
  const partition = top && attributes.has("partitioned") && (await siteOf(top));
  return {
    name,
    value,
    domain,
    path,
    secure,
    httpOnly,
    ...(expires && { expires }),
    ...(sameSite && { sameSite }),
    ...(partition && { partition }),
  };
}

/** Stores the cookies of Set-Cookie headers. One that Chromium refuses is ignored, as it would be in a page's request. */
export async function storeCookies(jar: CookieJar, headers: string[], url: URL, top: URL): Promise<void> {
  for (const header of headers) {
    const cookie = await parseSetCookie(header, url, top);
    if (cookie) await jar.set(cookie).catch((error) => codeOf(error) === "bad-argument" || Promise.reject(error));
  }
}

/** Formats a cookie as it appears in a Cookie header. */
export function cookiePair({ name, value }: Pick<Cookie, "name" | "value">): string {
  return name ? `${name}=${value}` : value;
}
