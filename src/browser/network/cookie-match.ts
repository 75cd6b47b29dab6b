import { domainToASCII } from "node:url";
import type { Cookie, CookieMatch } from "../../api/context.ts";
import { check, checkKinds } from "../../base/check.ts";
import { siteOf } from "../../http/site.ts";
import { parseWebUrl } from "../../http/urls.ts";

const MATCH_FIELDS = { url: "custom", name: "string", domain: "string", path: "string", partition: "string" } as const;
export const COOKIE_FIELDS = {
  ...MATCH_FIELDS,
  value: "custom",
  expires: "custom",
  secure: "boolean",
  httpOnly: "boolean",
  sameSite: "custom",
} as const;

/** Checks a match, and returns the test of every field but its `url`. A match that is not understood must not match all. */
export async function cookieMatcher(match: CookieMatch | undefined): Promise<(cookie: Cookie) => boolean> {
  const expected = `an object with one or more of ${Object.keys(MATCH_FIELDS).join(", ")}, or a cookie from list()`;
  check(typeof match === "object" && match !== null, "The cookies to delete", expected, match);
  checkKinds(match, MATCH_FIELDS);
  const { url, name, domain, path, partition } = match;
  const namesOne = name !== undefined && domain !== undefined && path !== undefined;
  check(
    [url, name, domain, path, partition].some((field) => field !== undefined) &&
      Object.keys(match).every((field) => Object.hasOwn(namesOne ? COOKIE_FIELDS : MATCH_FIELDS, field)),
    "The cookies to delete",
    expected,
    match,
  );
  const host = domain && (domainToASCII(domain) || domain);
  check(!domain?.includes("/"), "The cookie's domain", 'a hostname such as "example.com"', domain);
  const site = partition === undefined ? undefined : await siteOf(parseWebUrl("The cookie's partition", partition));
  return (cookie) =>
    (name === undefined || cookie.name === name) &&
    (path === undefined || cookie.path === path) &&
    (host === undefined || cookie.domain === host || (!namesOne && cookie.domain === `.${host}`)) &&
    ((site === undefined && !namesOne) || cookie.partition === site);
}
