// Reads streams in place of the library, which ignores a length that is in another object. It would also decrypt the
// streams that are stored plain, and so lose the trailer and the metadata.

import { type PDFDict, type PDFObject, PDFRawStream, PDFRef } from "@cantoo/pdf-lib";
import { dictsAt, key, nameAt, numberAt, valuesAt } from "../entries.ts";
import { type Ciphers, fileOf, keyword, type Parser } from "./parser.ts";

/** The text round a keyword is read this many bytes far. */
const CONTEXT = 64;
const skipsStream = keyword("stream");
const skipsEnd = keyword("endstream");

/** Moves past the end of a stream whose length is wrong or unknown, and returns where its data ends. */
function searchForEnd(parser: Parser, start: number): number {
  const file = fileOf(parser);
  // Where lines end in one byte, a carriage return before the last line feed belongs to the data.
  const keywordStart = file.toString("latin1", start - 2, start) === "\r\n" ? /\r?\n?end$/ : /[\r\n]?end$/;
  // An attached PDF has streams of its own.
  let depth = 1;
  for (let at = file.indexOf("stream", start); at >= 0; at = file.indexOf("stream", at + 1)) {
    const next = at + "stream".length;
    const before = file.toString("latin1", Math.max(start, at - CONTEXT), at);
    const after = file.toString("latin1", next, next + CONTEXT);
    if (/>>\s*$/.test(before) && /^ ?[\r\n]/.test(after)) depth++;
    const [ending] = keywordStart.exec(before) ?? [];
    if (!ending || !/^\s*(endobj|%|\d+\s+\d+\s+obj|$)/.test(after) || --depth > 0) continue;
    parser.bytes.moveTo(next);
    return at - ending.length;
  }
  throw new Error("A stream has no end.");
}

function readData(parser: Parser, dict: PDFDict): Uint8Array {
  const [file, keywordEnd] = [fileOf(parser), parser.bytes.offset()];
  const [lineEnd = ""] = /^ ?(?:\r\n?|\n)/.exec(file.toString("latin1", keywordEnd, keywordEnd + 3)) ?? [];
  const start = keywordEnd + lineEnd.length;
  const given = dict.get(key("Length"));
  if (given instanceof PDFRef) parser.readAhead?.(given);
  const end = start + (numberAt(dict, "Length") ?? -1);
  parser.bytes.moveTo(end);
  return file.subarray(start, end >= start && skipsEnd(parser) ? end : searchForEnd(parser, start));
}

function isStoredPlain(dict: PDFDict, { encryptMetadata }: Ciphers): boolean {
  const type = nameAt(dict, "Type");
  const namesCipher = valuesAt(dict, "Filter")[0] === key("Crypt");
  if (namesCipher) return (nameAt(dictsAt(dict, "DecodeParms")[0], "Name") ?? "Identity") === "Identity";
  return type === "XRef" || (type === "Metadata" && !encryptMetadata);
}

export function parseDictOrStream(this: Parser, ref?: PDFRef): PDFObject {
  const [ciphers, start] = [this.cryptoFactory, this.bytes.offset()];
  const dict = this.parseDict(ref);
  if (!skipsStream(this)) return dict;
  const data = readData(this, dict);
  if (!ciphers || !ref) return PDFRawStream.of(dict, data);
  if (!isStoredPlain(dict, ciphers))
    return PDFRawStream.of(
      dict,
      ciphers.createCipherTransform(ref.objectNumber, ref.generationNumber).decryptBytes(data),
    );
  this.bytes.moveTo(start);
  return this.parseDictOrStream();
}
