import { BezelError } from "../../base/errors.ts";

/** Converts between a body's bytes and strings in which `search` can be found. */
export interface TextCodec {
  decode(bytes: Uint8Array, isLast: boolean): string;
  encode(text: string, isLast: boolean): Uint8Array;
  /** The text to search for, or undefined if the charset cannot encode it. */
  search: string | undefined;
  replacement(): string;
}

/**
 * In these charsets the bytes of one character can look like another's, so the text must be decoded before it is
 * searched.
 */
const MULTI_BYTE = /^(utf-16|shift_jis|euc-|gb|big5)/;

const asBuffer = (bytes: Uint8Array): Buffer => Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);

/** Maps each byte to one character, so that every byte outside a match stays as it was, valid or not. */
const BYTE_WISE = {
  decode: (bytes: Uint8Array) => asBuffer(bytes).toString("latin1"),
  encode: (text: string) => Buffer.from(text, "latin1"),
};

/** Resolves a charset label as browsers do: "latin1" means windows-1252, and an unknown label is ignored. */
function standardName(label: string): string {
  try {
    return new TextDecoder(label).encoding;
  } catch {
    return "utf-8";
  }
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
  const charset = standardName(label);
  const iconv = charset === "utf-8" ? undefined : (await import("iconv-lite")).default;
  if (!iconv?.encodingExists(charset)) {
    const bytes = BYTE_WISE.decode(Buffer.from(replacement));
    return { ...BYTE_WISE, search: BYTE_WISE.decode(Buffer.from(search)), replacement: () => bytes };
  }
  const fits = (text: string): boolean => iconv.decode(iconv.encode(text, charset), charset) === text;
  const spelled = (): string =>
    [...replacement].map((character) => (fits(character) ? character : escapeFor(type, character, charset))).join("");
  if (!MULTI_BYTE.test(charset)) {
    const bytesOf = (text: string): string => BYTE_WISE.decode(iconv.encode(text, charset));
    return { ...BYTE_WISE, search: fits(search) ? bytesOf(search) : undefined, replacement: () => bytesOf(spelled()) };
  }
  const decoder = iconv.getDecoder(charset, { stripBOM: false });
  const encoder = iconv.getEncoder(charset, { addBOM: false });
  return {
    decode: (bytes, isLast) => decoder.write(asBuffer(bytes)) + ((isLast && decoder.end()) || ""),
    encode: (text, isLast) => Buffer.concat([encoder.write(text), (isLast && encoder.end()) || Buffer.alloc(0)]),
    search,
    replacement: spelled,
  };
}
