import { asBuffer } from "../../base/bytes.ts";
import { BezelError } from "../../base/errors.ts";

/** Converts between a body's bytes and strings in which `search` can be found. */
export interface TextCodec {
  decode(bytes: Uint8Array, isLast: boolean): string;
  encode(text: string): Uint8Array;
  /** The text to search for, or undefined if the charset cannot encode it. */
  search: string | undefined;
  replacement(): string;
}

/**
 * In these charsets the bytes of one character can look like another's, so the text must be decoded before it is
 * searched.
 */
const MULTI_BYTE = /^(utf-16|shift_jis|euc-|gb|big5)/;

/** Maps each byte to one character, so that every byte outside a match stays as it was, valid or not. */
const BYTE_WISE = {
  decode: (bytes: Uint8Array) => asBuffer(bytes).toString("latin1"),
  encode: (text: string) => Buffer.from(text, "latin1"),
};

/** The encoder throws at a character that the charset lacks. */
async function encoderOf(charset: string): Promise<(text: string) => Uint8Array> {
  if (charset === "utf-16le") return (text) => Buffer.from(text, "utf16le");
  if (charset === "utf-16be") return (text) => Buffer.from(text, "utf16le").swap16();
  if (MULTI_BYTE.test(charset)) return (await import("@exodus/bytes/multi-byte.js")).createMultibyteEncoder(charset);
  // ISO-2022-JP cannot be encoded piece by piece, so only its ASCII is found.
  if (/^(utf-8|iso-2022-jp|replacement)$/.test(charset)) return (text) => Buffer.from(text);
  return (await import("@exodus/bytes/single-byte.js")).createSinglebyteEncoder(charset);
}

function escapeFor(type: string, character: string, charset: string): string {
  const code = character.codePointAt(0) as number;
  if (/html|xml/i.test(type)) return `&#${code};`;
  if (/css/i.test(type)) return `\\${code.toString(16).padStart(6, "0")}`;
  if (/script|json/i.test(type))
    return character.replace(/[\s\S]/g, (unit) => `\\u${unit.charCodeAt(0).toString(16).padStart(4, "0")}`);
  throw new BezelError(
    "bad-encoding",
    `The replacement has "${character}", which a ${type} response in ${charset} cannot hold.`,
  );
}

export async function textCodec(label: string, type: string, search: string, replacement: string): Promise<TextCodec> {
  const { normalizeEncoding, TextDecoder } = await import("@exodus/bytes/encoding.js");
  // Browsers ignore a label that they do not know.
  const charset = normalizeEncoding(label) ?? "utf-8";
  const encoder = await encoderOf(charset);
  const bytesOf = (text: string): Uint8Array | undefined => {
    try {
      return encoder(text);
    } catch {
      return undefined;
    }
  };
  const encode = (text: string): Uint8Array =>
    bytesOf(text) ??
    encoder(text.replace(/[^\0-\x7f]/gu, (each) => (bytesOf(each) ? each : escapeFor(type, each, charset))));
  if (MULTI_BYTE.test(charset)) {
    const decoder = new TextDecoder(charset, { ignoreBOM: true });
    return {
      decode: (bytes, isLast) => decoder.decode(bytes, { stream: !isLast }),
      encode,
      search,
      replacement: () => replacement,
    };
  }
  const sought = bytesOf(search);
  return {
    ...BYTE_WISE,
    search: sought && BYTE_WISE.decode(sought),
    replacement: () => BYTE_WISE.decode(encode(replacement)),
  };
}
