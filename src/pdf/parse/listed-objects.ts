// Reads the objects that a file's tables list, as a viewer does. The library reads a file from its start to its end
// instead, and so brings back what an update has removed.

import { setImmediate } from "node:timers/promises";
import { PDFCatalog, type PDFContext, PDFInvalidObject, PDFObjectParser, PDFRef } from "@cantoo/pdf-lib";
import { asDict, key, numberAt } from "../entries.ts";
import { contentsOf } from "../streams.ts";
import { OBJECTS_PER_TURN } from "../write.ts";
import { type Place, readCrossReferences, readObjectStart } from "./cross-references.ts";
import { keyword, nextInteger, type Parser } from "./parser.ts";

const skipsEnd = keyword("endobj");
/** Some makers write objects with nothing in them. */
const EMPTY = PDFInvalidObject.of(new Uint8Array());

class ObjectReader {
  readonly #parser: Parser;
  readonly #unread: Map<number, Place>;
  #bytesRead = 0;

  constructor(parser: Parser, places: Map<number, Place>) {
    this.#parser = parser;
    this.#unread = places;
  }

  /** Reads an object, unless that has been done or begun. It leaves the parser anywhere. */
  read(number: number): void {
    const { offset, stream } = this.#unread.get(number) ?? {};
    if (stream !== undefined) this.#readMembers(stream);
    else this.#unread.delete(number);
    if (offset !== undefined) this.#readAt(number, offset);
    if (this.#unread.has(number)) throw new Error(`The object ${number} is not in its stream.`);
  }

  #readAt(number: number, offset: number): void {
    const parser = this.#parser;
    parser.bytes.moveTo(offset);
    const ref = PDFRef.of(...readObjectStart(parser));
    if (ref.objectNumber !== number) throw new Error(`The object ${number} is not where the table says.`);
    const object = skipsEnd(parser) ? EMPTY : parser.parseObject(ref);
    if (object !== EMPTY && !skipsEnd(parser)) throw new Error(`The object ${number} has no end.`);
    // Objects that lie within each other would take a time that is quadratic in their number.
    this.#bytesRead += parser.bytes.offset() - offset;
    if (this.#bytesRead > 2 * parser.bytes.bytes.length) throw new Error("Objects overlap.");
    parser.context.assign(ref, object);
  }

  #readMembers(streamNumber: number): void {
    const { context } = this.#parser;
    this.read(streamNumber);
    const stream = context.lookup(PDFRef.of(streamNumber));
    const [count = 0, first = 0] = ["N", "First"].map((name) => numberAt(asDict(stream), name));
    const parser = PDFObjectParser.forBytes(contentsOf(stream), context) as unknown as Parser;
    const members: [number, number][] = [];
    while (members.length < count) members.push([nextInteger(parser), nextInteger(parser)]);
    for (const [number, offset] of members) {
      // An update may have put a newer version elsewhere.
      if (this.#unread.get(number)?.stream !== streamNumber) continue;
      this.#unread.delete(number);
      parser.bytes.moveTo(first + offset);
      context.assign(PDFRef.of(number), parser.parseObject());
    }
  }
}

/** Rejects if the file is not as its tables say. */
export async function readListedObjects(parser: Parser): Promise<PDFContext> {
  const { context } = parser;
  context.header = parser.parseHeader();
  const { places, trailer } = readCrossReferences(parser);
  const [Root, Info, Encrypt, ID] = ["Root", "Info", "Encrypt", "ID"].map((name) => trailer.get(key(name)));
  context.trailerInfo = { Root, Info, Encrypt, ID };
  // A new object must not get the number of one that was removed, to which the file may still refer.
  for (const number of places.keys()) context.largestObjectNumber = Math.max(context.largestObjectNumber, number);
  // The library reads an encrypted file twice, first to learn its cipher. No object stream can be read until then.
  const hasCipher = Encrypt instanceof PDFRef ? places.get(Encrypt.objectNumber)?.offset : Encrypt;
  const isLocked = hasCipher && !parser.cryptoFactory;
  for (const [number, { stream }] of isLocked ? places : []) if (stream) places.delete(number);
  const reader = new ObjectReader(parser, places);
  parser.readAhead = (ref) => reader.read(ref.objectNumber);
  let turnEnds = places.size - OBJECTS_PER_TURN;
  for (const number of places.keys()) {
    reader.read(number);
    if (places.size > turnEnds) continue;
    turnEnds = places.size - OBJECTS_PER_TURN;
    await setImmediate();
  }
  if (!isLocked && !(context.lookup(Root) instanceof PDFCatalog)) throw new Error("The file has no catalog.");
  return context;
}
