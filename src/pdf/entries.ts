// Reads and writes dictionaries as viewers do: references are followed, and an entry of the wrong type counts as missing.

import {
  PDFArray,
  type PDFContext,
  PDFDict,
  PDFHexString,
  PDFName,
  PDFNumber,
  type PDFObject,
  PDFStream,
  PDFString,
} from "@cantoo/pdf-lib";

type Owner = PDFDict | undefined;

export const key = (text: string): PDFName => PDFName.of(text);

export function valueAt(dict: Owner, name: string): PDFObject | undefined {
  return dict?.context.lookup(dict.get(key(name)));
}

export function asDict(object: PDFObject | undefined): PDFDict | undefined {
  if (object instanceof PDFStream) return object.dict;
  return object instanceof PDFDict ? object : undefined;
}

export const dictAt = (owner: Owner, ...keys: string[]): Owner =>
  keys.reduce((dict, key) => asDict(valueAt(dict, key)), owner);

export function nameAt(owner: Owner, key: string): string | undefined {
  const value = valueAt(owner, key);
  return value instanceof PDFName ? value.decodeText() : undefined;
}

export function numberAt(dict: Owner, name: string): number | undefined {
  const value = valueAt(dict, name);
  return value instanceof PDFNumber ? value.asNumber() : undefined;
}

/** The members of an array, or else the single value that stands in its place. References are not followed. */
export function listAt(dict: Owner, name: string): PDFObject[] {
  const value = valueAt(dict, name);
  if (value instanceof PDFArray) return value.asArray();
  return value ? [dict?.get(key(name)) as PDFObject] : [];
}

export function isString(value: unknown): value is PDFString | PDFHexString {
  return value instanceof PDFString || value instanceof PDFHexString;
}

/** The bytes of a string or a name, one to a character, by which two of them are compared. */
export function bytesOf(value: PDFObject | undefined): string | undefined {
  return isString(value) || value instanceof PDFName ? Buffer.from(value.asBytes()).toString("latin1") : undefined;
}

/** The opposite of `bytesOf`. */
export function byteString(bytes: string): PDFString {
  return PDFString.of(bytes.replace(/[\\()]/g, "\\$&").replaceAll("\r", "\\r"));
}

export function textAt(dict: Owner, name: string): string | undefined {
  const value = valueAt(dict, name);
  if (!isString(value)) return undefined;
  const bytes = Buffer.from(value.asBytes());
  return bytes.toString("hex", 0, 3) === "efbbbf" ? bytes.toString("utf8", 3) : value.decodeText();
}

export const valuesAt = (owner: Owner, key: string): (PDFObject | undefined)[] =>
  listAt(owner, key).map((entry) => owner?.context.lookup(entry));

export const dictsAt = (owner: Owner, key: string): PDFDict[] =>
  valuesAt(owner, key).flatMap((each) => asDict(each) ?? []);

/** A string stands for a name, as it does in `context.obj()`. */
export function put(owner: PDFDict, key: string, value: unknown): void {
  owner.set(PDFName.of(key), owner.context.obj(value as PDFObject[]));
}

export function putText(owner: PDFDict, key: string, text: string): void {
  put(owner, key, /^[ -~]*$/.test(text) ? byteString(text) : PDFHexString.fromText(text));
}

export function remove(owner: Owner, ...keys: string[]): void {
  for (const key of keys) owner?.delete(PDFName.of(key));
}

/** The dictionary under this key, which is made if it is missing. */
export function ensureDict(owner: PDFDict, key: string): PDFDict {
  if (!dictAt(owner, key)) put(owner, key, {});
  return dictAt(owner, key) as PDFDict;
}

export function arrayOf(context: PDFContext, members: Iterable<PDFObject>): PDFArray {
  const array = PDFArray.withContext(context);
  for (const member of members) array.push(member);
  return array;
}
