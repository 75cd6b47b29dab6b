// Corrects how @cantoo/pdf-lib 2.11 reads an encrypted file. Its parser takes no options or subclass.

import {
  type PDFDict,
  type PDFName,
  type PDFObject,
  PDFObjectParser,
  PDFParser,
  type PDFRef,
  PDFStream,
  type PDFString,
} from "@cantoo/pdf-lib";
import { decryptAes } from "./aes.ts";
import { byteString, dictAt, key, nameAt } from "./entries.ts";

interface Ciphers {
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
}

interface Parser {
  cryptoFactory?: { encryptMetadata: boolean };
  bytes: { offset(): number; moveTo(offset: number): void };
  /** These decrypt what they read if they are given its reference. */
  parseString(this: Parser, ref?: PDFRef): PDFString;
  parseDictOrStream(this: Parser, ref?: PDFRef): PDFObject;
}

function useNodeAes(ciphers: Ciphers): void {
  // The library would decrypt the streams as it does the strings, and so turn the pages into noise.
  if (ciphers.stmf !== ciphers.strf) throw new Error("Its streams and its strings differ in their encryption.");
  const build = ciphers.buildCipherConstructor.bind(ciphers);
  ciphers.buildCipherConstructor = (filters, name, number, generation, fileKey) => {
    const own = build(filters, name, number, generation, fileKey);
    const method = nameAt(dictAt(filters, name.decodeText()), "CFM");
    if (method !== "AESV2" && method !== "AESV3") return own;
    return () => {
      const objectKey = method === "AESV2" ? ciphers.buildObjectKey(number, generation, fileKey, true) : fileKey;
      return { decryptBlock: (data) => decryptAes(objectKey, data) };
    };
  };
}

export function correctDecryption(): void {
  const { forBytesWithOptions } = PDFParser;
  PDFParser.forBytesWithOptions = (...options) => {
    const [, , , , , ciphers] = options;
    if (ciphers) useNodeAes(ciphers as unknown as Ciphers);
    return forBytesWithOptions(...options);
  };

  const parser = PDFObjectParser.prototype as unknown as Parser;
  const { parseString, parseDictOrStream } = parser;

  // The library does not escape a decrypted string, so a bracket or a backslash in it would damage the file.
  parser.parseString = function (ref) {
    const string = parseString.call(this, ref);
    return this.cryptoFactory && ref ? byteString(string.asString()) : string;
  };

  // It also decrypts the streams that are stored plain, and so loses the trailer and the metadata.
  parser.parseDictOrStream = function (ref) {
    if (!this.cryptoFactory || !ref) return parseDictOrStream.call(this, ref);
    const start = this.bytes.offset();
    const decrypted = parseDictOrStream.call(this, ref);
    const type = decrypted instanceof PDFStream && decrypted.dict.get(key("Type"));
    const isPlain = type === key("XRef") || (type === key("Metadata") && !this.cryptoFactory.encryptMetadata);
    if (!isPlain) return decrypted;
    this.bytes.moveTo(start);
    return parseDictOrStream.call(this);
  };
}
