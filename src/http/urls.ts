import { unescape as decodePercents } from "node:querystring";
import { check } from "../base/check.ts";
import { checkLimit } from "../base/limits.ts";
import { toAlias } from "../base/scheme-alias.ts";

/** The schemes that Chromium handles itself. */
export const BROWSER_SCHEMES = [
  "https",
  "http",
  "wss",
  "ws",
  "about",
  "blob",
  "data",
  "file",
  "filesystem",
  "javascript",
  "view-source",
  "chrome",
  "chrome-error",
  "chrome-extension",
  "chrome-untrusted",
  "devtools",
  "edge",
];

export function isExternal(url: string): boolean {
  const scheme = /^([a-z][a-z\d+.-]*):/i.exec(url)?.[1];
  return scheme !== undefined && !BROWSER_SCHEMES.includes(scheme.toLowerCase());
}

/**
 * Returns the https URL at which a custom scheme is served: "local://web/a" becomes "https://web.local.invalid/a". Any
 * other text is returned as it is.
 */
export function aliasOf(url: string): string {
  return isExternal(url) && !/^ftp:/i.test(url) ? toAlias(url) : url;
}

/** Parses a URL that the program gave, in which a custom scheme stands for its alias. */
export function parseUrl(name: string, url: string | URL): URL {
  check(
    (typeof url === "string" || url instanceof URL) && URL.canParse(String(url)),
    name,
    'a whole URL, such as "https://app.example/"',
    url,
  );
  const parsed = URL.parse(aliasOf(String(url))) ?? new URL(url);
  if (parsed.protocol !== "data:") checkLimit("url", parsed.href.length - parsed.hash.length);
  return parsed;
}

export function isWeb({ protocol }: URL): boolean {
  return protocol === "https:" || protocol === "http:";
}

export function parseWebUrl(name: string, url: string | URL): URL {
  const parsed = parseUrl(name, url);
  check(isWeb(parsed), name, 'an https or http URL, such as "https://app.example/"', url);
  return parsed;
}

/** Returns "host:port", the form in which a CONNECT request names its destination. */
export function authorityOf({ hostname, port, protocol }: URL): string {
  return `${hostname}:${port || (protocol === "https:" || protocol === "wss:" ? 443 : 80)}`;
}

/** Returns a URL's query with its "?". Unlike `search`, it keeps a "?" that nothing follows. */
export function queryOf({ href, search }: URL): string {
  return search || (/^[^#]*\?/.test(href) ? "?" : "");
}

/** Returns the segments of a URL's path, each decoded once. A stray "%" stays as it is. */
export function segmentsOf({ pathname }: URL): string[] {
  return pathname
    .slice(1)
    .split("/")
    .map((segment) => (segment.includes("%") ? decodePercents(segment) : segment));
}

export function encodePath(path: string): string {
  return path.split("/").map(encodeURIComponent).join("/");
}

/**
 * Splits a URL's path, still encoded as the page sent it, into the mount's prefix and the rest. The prefix is undefined
 * when the URL filter has rewritten the path.
 */
export function splitAtMount(url: URL, mountPath: string): { prefix: string | undefined; rest: string } {
  const raw = url.pathname.slice(1).split("/");
  const decoded = segmentsOf(url);
  for (let at = 0; at <= raw.length; at++) {
    if (decoded.slice(at).join("/") === mountPath)
      return { prefix: ["", ...raw.slice(0, at)].join("/"), rest: raw.slice(at).join("/") };
  }
  return { prefix: undefined, rest: encodePath(mountPath) };
}

export function isSecure({ protocol, hostname }: URL): boolean {
  return protocol === "https:" || /^(127\.[\d.]+|\[::1\]|(.+\.)?localhost)$/.test(hostname);
}
