import { posix } from "node:path";
import { unescape as percentDecode } from "node:querystring";
import { asBuffer } from "../../../base/bytes.ts";
import { withoutIndex } from "../../../page/print-survey.ts";
import type { NewLink } from "../../../pdf/editor.ts";

const OWN_HOSTS = ".bezel.invalid";

/** Whether an address means nothing to a reader of the PDF, because it is one of bezel's or of this machine's. */
export function isPrivate(url: string): boolean {
  return !/^https?:/.test(url) || !!URL.parse(url)?.hostname.endsWith(OWN_HOSTS);
}

/** Whether this is the title that Chromium makes of the address of a document that has none. */
export function isTitleFromAddress(title: string, documentUrl: string): boolean {
  return title.includes(OWN_HOSTS) || /^(about|blob|data):/.test(title) || percentDecode(documentUrl).includes(title);
}

function isOnSameSite(url: URL, document: URL): boolean {
  return url.protocol === document.protocol && url.host === document.host;
}

/** Returns a private address of the document's own site as a relative one, and undefined for any other. */
export function portableUrl(address: string, documentUrl: string): string | undefined {
  const [url, document] = [URL.parse(address), URL.parse(documentUrl)];
  if (!url || !document || !isPrivate(documentUrl) || !/^(https?|file):/.test(address) || !isOnSameSite(url, document))
    return undefined;
  const folderOf = ({ pathname }: URL): string => pathname.replace(/[^/]*$/, "");
  const way = posix.relative(folderOf(document), folderOf(url));
  const path = (way && `${way}/`) + url.pathname.slice(folderOf(url).length);
  // A first name with a colon would be read as a scheme.
  return (/^([^/]*:|$)/.test(path) ? `./${path}` : path) + url.search + url.hash;
}

/** Returns what the `url` field of a header shows: a site's address without its password, or a file's bare name. */
export function shownUrl(documentUrl: string): string {
  const url = URL.parse(documentUrl);
  if (url && !isPrivate(documentUrl)) return Object.assign(url, { username: "", password: "" }).href;
  return url && /^(https?|file):/.test(url.protocol) ? percentDecode(posix.basename(url.pathname)) : "";
}

/** A PDF for which this is false has no link that `linkFor` would change. */
export function mayHavePrivateLinks(pdf: Uint8Array, documentUrl: string): boolean {
  const marks = [OWN_HOSTS, "/URI (blob:", ...(documentUrl.startsWith("file:") ? ["/URI (file:"] : [])];
  return marks.some((mark) => asBuffer(pdf).includes(mark));
}

/** Returns where a link must lead for a reader of the PDF, or undefined if it is right as it is. */
export function linkFor(url: string, documentUrl: string): NewLink | undefined {
  const relative = portableUrl(url, documentUrl);
  if (relative !== undefined) return withoutIndex(url) === withoutIndex(documentUrl) ? "start" : { url: relative };
  return url.startsWith("blob:") || URL.parse(url)?.hostname.endsWith(OWN_HOSTS) ? "nowhere" : undefined;
}
