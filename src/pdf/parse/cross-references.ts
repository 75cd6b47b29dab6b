// Reads the tables that say where a file's objects are. Each update of a file adds a table, which overrides the earlier ones.

import { type PDFDict, PDFNumber, type PDFObject, PDFRawStream } from "@cantoo/pdf-lib";
import { key, numberAt, valuesAt } from "../entries.ts";
import { contentsOf } from "../streams.ts";
import { fileOf, keyword, nextInteger, type Parser } from "./parser.ts";

/** An object is at an offset in the file, or in the object stream with a number. One that was removed has neither. */
export interface Place {
  offset?: number;
  stream?: number;
}

export interface CrossReferences {
  places: Map<number, Place>;
  trailer: PDFDict;
}

const REMOVED: Place = {};
/** No update can remove these entries of a trailer, though some makers forget to repeat them. */
const LASTING = ["Encrypt", "ID"].map(key);
const skipsXref = keyword("xref");
const skipsObj = keyword("obj");

const numbersAt = (dict: PDFDict, name: string): number[] =>
  valuesAt(dict, name).map((value) => (value instanceof PDFNumber ? value.asNumber() : Number.NaN));

/** Moves past the start of an object, and returns its number and generation. */
export function readObjectStart(parser: Parser): [number, number] {
  const numbers: [number, number] = [nextInteger(parser), nextInteger(parser)];
  if (!skipsObj(parser)) throw new Error("No object starts where the table says.");
  return numbers;
}

function readTable(parser: Parser, header: number): CrossReferences {
  const [file, start] = [fileOf(parser), parser.bytes.offset()];
  const end = file.indexOf("trailer", start);
  if (end < 0) throw new Error("A table has no trailer.");
  const places = new Map<number, Place>();
  let number = 0;
  for (const [, first, kind] of file.toString("latin1", start, end).matchAll(/\b(\d+) +\d+ *([nf])?/g)) {
    // A line with no kind begins a run of objects. Some makers list an unused object as being at 0.
    if (!kind) number = Number(first);
    else if (kind === "n" && Number(first) === 0) number++;
    else places.set(number++, kind === "n" ? { offset: header + Number(first) } : REMOVED);
  }
  parser.bytes.moveTo(end + "trailer".length);
  parser.skipWhitespaceAndComments();
  return { places, trailer: parser.parseDict() };
}

function readStream(parser: Parser, header: number): CrossReferences {
  readObjectStart(parser);
  const stream = parser.parseObject();
  if (!(stream instanceof PDFRawStream)) throw new Error("No table starts where the file says.");
  const [data, trailer] = [contentsOf(stream), stream.dict];
  const [kindWidth = 0, placeWidth = 0, restWidth = 0] = numbersAt(trailer, "W");
  if (!(placeWidth > 0 && kindWidth >= 0 && restWidth >= 0)) throw new Error("A table has no places.");
  const runs = numbersAt(trailer, "Index");
  if (runs.length === 0) runs.push(0, numberAt(trailer, "Size") ?? 0);
  let at = 0;
  const field = (width: number): number => {
    let value = 0;
    for (const end = at + width; at < end; at++) value = value * 256 + data.readUInt8(at);
    return value;
  };
  const places = new Map<number, Place>();
  for (let run = 0; run < runs.length; run += 2) {
    const [first = 0, count = 0] = runs.slice(run, run + 2);
    for (let index = 0; index < count; index++) {
      const [kind, place] = [kindWidth > 0 ? field(kindWidth) : 1, field(placeWidth), field(restWidth)];
      const found = kind === 1 ? { offset: header + place } : { stream: place };
      places.set(first + index, place > 0 && (kind === 1 || kind === 2) ? found : REMOVED);
    }
  }
  return { places, trailer };
}

/** Tables may skip the numbers that are not in use. A file that has such an object after all would lose it. */
function checkComplete(file: Buffer, { places, trailer }: CrossReferences): void {
  if (places.size >= (numberAt(trailer, "Size") ?? Number.POSITIVE_INFINITY)) return;
  for (const [, number] of file.toString("latin1").matchAll(/\b(\d+) \d+ obj\b/g))
    if (!places.has(Number(number))) throw new Error("The tables omit an object.");
}

/** Throws if a table is not where the file says, cannot be read, or omits an object. */
export function readCrossReferences(parser: Parser): CrossReferences {
  const file = fileOf(parser);
  // Offsets count from the header, before which a file may have other bytes.
  const header = file.indexOf("%PDF-");
  const seen = new Set<number>();
  function read(offset: number): CrossReferences {
    if (seen.has(offset)) throw new Error("The tables lead in a circle.");
    seen.add(offset);
    parser.bytes.moveTo(header + offset);
    return skipsXref(parser) ? readTable(parser, header) : readStream(parser, header);
  }
  function readRevision(offset: number): CrossReferences {
    const { places, trailer } = read(offset);
    // A file that older readers can open too has a second table, for the objects that it hides from them.
    const hidden = numberAt(trailer, "XRefStm");
    for (const [number, place] of hidden && !seen.has(hidden) ? read(hidden).places : [])
      if ((places.get(number) ?? REMOVED) === REMOVED) places.set(number, place);
    return { places, trailer };
  }

  parser.bytes.moveTo(file.lastIndexOf("startxref") + "startxref".length);
  const latest = readRevision(nextInteger(parser));
  for (let offset = numberAt(latest.trailer, "Prev"); offset; ) {
    const { places, trailer } = readRevision(offset);
    for (const [number, place] of places) if (!latest.places.has(number)) latest.places.set(number, place);
    for (const name of LASTING)
      if (!latest.trailer.has(name) && trailer.has(name)) latest.trailer.set(name, trailer.get(name) as PDFObject);
    offset = numberAt(trailer, "Prev");
  }
  checkComplete(file, latest);
  return latest;
}
