import { isUtf8 } from "node:buffer";
import { BoundedMap } from "../../../base/bounded-map.ts";
import { MiB } from "../../../base/limits.ts";
import { decodeText } from "../../../http/decode-text.ts";
import { DECLARATION_LENGTH, declaredCharset, needsCharset, withCharset } from "../../../http/media-type.ts";
import { type Incoming, isNavigation } from "../../../http/request.ts";
import { collect } from "../../../http/streams.ts";
import type { Source } from "../seekable.ts";

/** A longer file is not checked, because it would be read through before its first byte is sent. */
const LONGEST_CHECKED = 16 * MiB;

const validTags = new BoundedMap<string | undefined, true>(1024);

/** Whether the browser decodes the response. A download, or a file that a script fetches, is wanted as bytes. */
function isReadAsText(request: Pick<Incoming, "url" | "headers">, type: string): boolean {
  const destination = request.headers.get("sec-fetch-dest");
  if (!/html|plain|xml|css|javascript|json/.test(type)) return false;
  if (destination === null) return isNavigation(request);
  return request.headers.has("sec-fetch-mode") && /document|frame|style|script|worker/.test(destination);
}

/** Gives a text type the charset that the file declares, or else UTF-8. A file that is neither is not shown garbled. */
export async function typeOfSource(
  type: string,
  file: Source,
  request: Pick<Incoming, "url" | "headers">,
): Promise<string> {
  if (!needsCharset(type) || file.isString || file.size === 0) return withCharset(type);
  const read = async (most: number) => file.bytes ?? (await collect(file.read(0, Math.min(file.size, most))));
  const declared = declaredCharset(type, await read(DECLARATION_LENGTH));
  if (declared) return `${type}; charset=${declared}`;
  if (file.size <= LONGEST_CHECKED && isReadAsText(request, type) && !validTags.has(file.tag)) {
    const bytes = await read(file.size);
    // This spares a valid file the decoder, which words the error. A script may hold a zero, but not at its start.
    if (!isUtf8(bytes) || bytes.subarray(0, 64).includes(0))
      await decodeText(bytes, new URL(request.url).pathname.slice(1) || "the start page");
    if (file.tag) validTags.set(file.tag, true);
  }
  return withCharset(type);
}
