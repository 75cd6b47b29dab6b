// The parts of the parser in @cantoo/pdf-lib 2.11 that bezel uses or replaces. Most are not in its public types.

import type { PDFContext, PDFDict, PDFHeader, PDFName, PDFObject, PDFRef, PDFString } from "@cantoo/pdf-lib";
import { asBuffer } from "../../base/bytes.ts";

export interface Ciphers {
  encryptMetadata: boolean;
  /** The names of the filters for streams and for strings. */
  stmf?: PDFName;
  strf?: PDFName;
  buildObjectKey(number: number, generation: number, fileKey: Uint8Array, isAes: boolean): Uint8Array;
  buildCipherConstructor(
    filters: PDFDict,
    name: PDFName,
    number: number,
    generation: number,
    fileKey: Uint8Array,
  ): () => { decryptBlock(data: Uint8Array): Uint8Array };
  createCipherTransform(number: number, generation: number): { decryptBytes(data: Uint8Array): Uint8Array };
}

export interface Parser {
  context: PDFContext;
  cryptoFactory?: Ciphers;
  bytes: { bytes: Uint8Array; offset(): number; moveTo(offset: number): void };
  /** bezel adds this to a parser that can find an object before it comes to it. */
  readAhead?(ref: PDFRef): void;
  parseDocument(): Promise<PDFContext>;
  parseHeader(): PDFHeader;
  skipWhitespaceAndComments(): void;
  matchKeyword(keyword: Uint8Array): boolean;
  parseRawInt(): number;
  parseName(this: Parser): PDFName;
  /** These decrypt what they read if they are given its reference. */
  parseObject(ref?: PDFRef): PDFObject;
  parseDict(ref?: PDFRef): PDFDict;
  parseString(this: Parser, ref?: PDFRef): PDFString;
  parseDictOrStream(this: Parser, ref?: PDFRef): PDFObject;
}

export const fileOf = (parser: Parser): Buffer => asBuffer(parser.bytes.bytes);

/** Returns a function that moves a parser past this keyword, and says whether it was next. */
export function keyword(text: string): (parser: Parser) => boolean {
  const bytes = Buffer.from(text);
  return (parser) => {
    parser.skipWhitespaceAndComments();
    return parser.matchKeyword(bytes);
  };
}

export function nextInteger(parser: Parser): number {
  parser.skipWhitespaceAndComments();
  return parser.parseRawInt();
}
