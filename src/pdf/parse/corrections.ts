// Replaces the wrong and the slowest parts of the parser in @cantoo/pdf-lib 2.11, which takes no options or subclass.

import { type PDFContext, PDFName, PDFObjectParser, PDFParser, PDFRef, PDFString } from "@cantoo/pdf-lib";
import { byteString } from "../entries.ts";
import { correctCiphers } from "./decryption.ts";
import { readListedObjects } from "./listed-objects.ts";
import { fileOf, type Parser } from "./parser.ts";
import { parseDictOrStream } from "./stream-objects.ts";

const prototype = PDFObjectParser.prototype as unknown as Parser;

/**
 * The library keeps one object for each name and reference, and spends a third of its parsing on the keys by which it
 * finds them. This finds the same objects by what it is given.
 */
function cacheNamesAndRefs(): void {
  const [nameOf, refOf] = [PDFName.of, PDFRef.of];
  const names = new Map<string, PDFName>();
  const refs = new Map<number, PDFRef>();
  PDFName.of = (text) => names.get(text) ?? (names.set(text, nameOf(text)).get(text) as PDFName);
  PDFRef.of = (number, generation) =>
    generation
      ? refOf(number, generation)
      : (refs.get(number) ?? (refs.set(number, refOf(number)).get(number) as PDFRef));
}

function correctEscapes(): void {
  const { parseName, parseString } = prototype;
  const { asBytes } = PDFString.prototype;
  // The library decodes a name twice.
  prototype.parseName = function () {
    const start = this.bytes.offset() + 1;
    const name = parseName.call(this);
    const end = this.bytes.offset();
    if (name.sizeInBytes() === end - start + 1 && !name.asString().includes("#")) return name;
    return PDFName.of(
      fileOf(this)
        .toString("latin1", start, end)
        .replace(/#[\da-f]{2}/gi, (code) => code.toUpperCase()),
    );
  };
  // It does not escape a decrypted string, so a bracket or a backslash in it would damage the file.
  prototype.parseString = function (ref) {
    const string = parseString.call(this, ref);
    return this.cryptoFactory && ref ? byteString(string.asString()) : string;
  };
  // It keeps the line feed where a string goes on after a backslash and CR LF.
  PDFString.prototype.asBytes = function () {
    return asBytes.call(PDFString.of(this.asString().replace(/(\\\r)\n|\\./gs, (all, kept = all) => kept)));
  };
}

/** Has the library search a file whose tables are wrong. The last of them still tells how many objects there must be. */
async function search(parser: Parser): Promise<PDFContext> {
  const [file, context] = [fileOf(parser), await parser.parseDocument()];
  const listed = file.toString("latin1", file.lastIndexOf("endobj")).match(/^(?!0{10})\d{10} \d{5} n/gm);
  if (context.enumerateIndirectObjects().length < new Set(listed).size) throw new Error("Objects are missing.");
  return context;
}

function readByTables(): void {
  const { forBytesWithOptions } = PDFParser;
  PDFParser.forBytesWithOptions = (...options) => {
    const newParser = (): Parser => forBytesWithOptions(...options) as unknown as Parser;
    const parser = newParser();
    if (parser.cryptoFactory) correctCiphers(parser.cryptoFactory);
    parser.parseDocument = () => readListedObjects(parser).catch(() => search(newParser()));
    return parser as unknown as PDFParser;
  };
}

export function correctParser(): void {
  cacheNamesAndRefs();
  correctEscapes();
  readByTables();
  prototype.parseDictOrStream = parseDictOrStream;
}
