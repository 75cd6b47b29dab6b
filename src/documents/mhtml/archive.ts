import { readFile, stat } from "node:fs/promises";
import { unescape as percentDecode } from "node:querystring";
import { messageOf } from "../../base/errors.ts";
import { MiB } from "../../base/limits.ts";
import { usualExtension } from "../../base/media-types.ts";
import { decodeText } from "../../http/decode-text.ts";
import { declaredCharset, typeByExtension } from "../../http/media-type.ts";
import { embedded, type Provider } from "../../index.ts";
import { mapCssUrls } from "../references/css.ts";
import { textOf } from "../served.ts";
import { NOWHERE, type Part, readParts } from "./parts.ts";
import { type Localize, rewritePage, rewriteXml } from "./rewrite-page.ts";

/** An archive is held in memory. */
const LARGEST_ARCHIVE = 256 * MiB;

/** Gives all the spellings of a URL one form. */
function keyOf(url: URL): string {
  return percentDecode(url.href.replace(/#.*/s, ""));
}

function nameOf({ type, addresses: [location = ""] }: Part, stem: string): string {
  const byName = typeByExtension(location.replace(/[?#].*/s, ""));
  // A part that has no real type gets that of its name, and servers often send style sheets as plain text.
  const isVague = type === "application/octet-stream" || (type === "text/plain" && byName === "text/css");
  return `${stem}.${usualExtension(isVague ? byName : type) ?? "bin"}`;
}

/** Returns the URL against which a part's references are resolved. Nothing can be resolved against a cid: URL. */
function baseOf({ addresses: [location = ""], base }: Part, fallback: string): string {
  const own = URL.parse(location, base ?? fallback)?.href;
  return [own, base].find((url) => url && URL.canParse(".", url)) ?? fallback;
}

/** Makes the function that points a reference at its part. `names` has each part's name in the site. */
function localizer(names: Map<Part, string>, home: string): Localize {
  const [exact, loose] = [new Map<string, string>(), new Map<string, string>()];
  // Of two parts with one address, the first counts.
  for (const [{ addresses, base = home }, name] of [...names].reverse()) {
    for (const url of addresses.flatMap((address) => URL.parse(address, base) ?? [])) {
      exact.set(keyOf(url), name);
      loose.set(keyOf(url).toLowerCase(), name);
    }
  }
  return (written, base) => {
    // Internet Explorer puts the archive's own path before an address, and Windows ignores the case of a name.
    const url = /^\s*(#|$|data:)/i.test(written) ? null : URL.parse(written.replace(/^mhtml:[^!]*!/i, ""), base);
    const name = url && (exact.get(keyOf(url)) ?? loose.get(keyOf(url).toLowerCase()));
    return name ? name + url.hash : (url?.href ?? written);
  };
}

async function contentOf(part: Part, name: string, base: string, localize: Localize): Promise<string | Uint8Array> {
  const extension = name.slice(name.lastIndexOf(".") + 1);
  if (!/^(html|xhtml|svg|css)$/.test(extension) && !(extension === "txt" && part.charset)) return part.bytes;
  const { bytes, type, charset = declaredCharset(typeByExtension(name), bytes), addresses } = part;
  const text = await (charset ? textOf(bytes, `${type}; charset=${charset}`) : decodeText(bytes, addresses[0] ?? name));
  // The byte order mark overrules the charset that the text declares, also where it is sent on as bytes.
  if (extension === "txt") return `\ufeff${text}`;
  if (extension === "css") return `\ufeff${mapCssUrls(text, (url) => localize(url, base))}`;
  return `\ufeff${(extension === "html" ? rewritePage : rewriteXml)(text, base, localize)}`;
}

/**
 * Serves an MHTML archive as plain files that refer to each other, with its page at `path`. Chromium's own reader
 * works only at file: URLs, which a job cannot use.
 */
export async function mhtmlSite(file: string): Promise<{ provider: Provider; path: string }> {
  const refuse = (reason: string): Error => new Error(`Cannot open ${file} as MHTML: ${reason}. Save the page again.`);
  if ((await stat(file)).size > LARGEST_ARCHIVE)
    throw new Error(`Cannot open ${file}: it is over the limit of 256 MiB for MHTML. Save the page as HTML instead.`);
  const { parts, root } = await readParts(await readFile(file)).catch((error) => {
    throw refuse(messageOf(error));
  });
  const start = root && nameOf(root, "index");
  if (!root || !start || !/html$|^index\.(svg|xml|png|jpe?g|gif|webp)$/.test(start))
    throw refuse("it holds no HTML page");
  const home = baseOf(root, NOWHERE);
  const names = new Map(parts.map((part, number) => [part, part === root ? start : nameOf(part, `part-${number}`)]));
  const localize = localizer(names, home);
  const files: Record<string, string | Uint8Array> = {};
  for (const [part, name] of names)
    files[name] = await contentOf(part, name, part === root ? home : baseOf(part, home), localize);
  // The header covers the parts that cannot hold a policy, such as an SVG file in a frame.
  const provider = embedded(files, {
    headers: { "content-security-policy": "default-src 'self' data: 'unsafe-inline'; script-src 'none'" },
  });
  return { provider, path: start === "index.html" ? "" : start };
}
