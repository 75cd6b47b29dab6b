import { isAscii } from "node:buffer";
import { BoundedMap } from "../../../base/bounded-map.ts";
import { KiB } from "../../../base/limits.ts";
import { needsCharset, SNIFF_LENGTH, sniffCharset, withCharset } from "../../../http/media-type.ts";
import { collect } from "../../../http/streams.ts";
import type { Source } from "../seekable.ts";

/** A file that is ASCII this far is taken for UTF-8, so that a huge one is not read through before its first byte is sent. */
const LONGEST_SEARCH = 16 * KiB * KiB;
/** Only a sample is checked, so that one damaged byte further on does not change how the whole file is read. */
const SAMPLE_LENGTH = KiB;

const verdicts = new BoundedMap<string, boolean>(1024);

/** Returns a sample that starts at the first byte that is not ASCII. */
async function sampleOf(file: Source): Promise<Uint8Array> {
  const parts: Uint8Array[] = [];
  let length = 0;
  for await (const chunk of file.read(0, Math.min(file.size, LONGEST_SEARCH))) {
    if (length === 0 && isAscii(chunk)) continue;
    const start = length === 0 ? chunk.findIndex((byte) => byte > 0x7f) : 0;
    const part = chunk.subarray(start, start + SAMPLE_LENGTH - length);
    parts.push(part);
    length += part.length;
    if (length === SAMPLE_LENGTH) break;
  }
  return Buffer.concat(parts);
}

async function readsAsUtf8(file: Source): Promise<boolean> {
  const sample = await sampleOf(file);
  // A sample may end in the middle of a character, unless it ends where the file does.
  const stream = sample.length === SAMPLE_LENGTH || file.size > LONGEST_SEARCH;
  try {
    new TextDecoder("utf-8", { fatal: true }).decode(sample, { stream });
    return true;
  } catch {
    return false;
  }
}

/**
 * Gives a text type the charset of a file. Chromium detects legacy encodings by itself, but UTF-8 only at file: URLs.
 * So UTF-8 is named, and any other encoding that the file does not declare is left to the browser.
 */
export async function typeOfSource(type: string, file: Source): Promise<string> {
  if (!needsCharset(type) || file.isString || file.size === 0) return withCharset(type);
  const declared = sniffCharset(type, file.bytes ?? (await collect(file.read(0, Math.min(file.size, SNIFF_LENGTH)))));
  if (declared) return `${type}; charset=${declared}`;
  const { tag } = file;
  const isUtf8 = (tag === undefined ? undefined : verdicts.get(tag)) ?? (await readsAsUtf8(file));
  if (tag !== undefined) verdicts.set(tag, isUtf8);
  return isUtf8 ? withCharset(type) : type;
}
