// Reads and changes a PDF's title, bookmarks and destinations. Chromium writes them uncompressed and in one way only, so
// the document need not be parsed.

import { asBuffer } from "../base/bytes.ts";

const TITLE = "<</Title ";
/** Chromium escapes every bracket in a string, and writes any text that is not ASCII as UTF-16 in hexadecimal. */
const STRING = /^(?:\(((?:[^\\()]|\\.)*)\)|<FEFF((?:[\dA-F]{4})*)>)/s;
/** The document's own title is in its first object. */
const INFO_START = "\n1 0 obj\n";
/** A bookmark's destination is within this many bytes of its title. */
const LONGEST_PLACE = 100;

interface Title {
  text: string;
  /** Where the entry's key begins and its value ends. */
  start: number;
  end: number;
}

function titleAt(pdf: Buffer, at: number): Title | undefined {
  const from = at + TITLE.length;
  const [written, ascii = "", hex] = STRING.exec(pdf.toString("latin1", from, pdf.indexOf("\n", from))) ?? [];
  if (written === undefined) return undefined;
  const text = hex
    ? Buffer.from(hex, "hex").swap16().toString("utf16le")
    : ascii.replace(/\\([0-7]{3}|.)/g, (_, code) => (code[1] ? String.fromCharCode(Number.parseInt(code, 8)) : code));
  return { text, start: at + "<<".length, end: from + written.length };
}

function afterInfoStart(pdf: Buffer): number {
  return pdf.indexOf(INFO_START) + INFO_START.length;
}

/** Lists the bookmarks in reading order. A `place` is a destination as the PDF writes it. */
export function bookmarksOf(bytes: Uint8Array): { title: string; place: string }[] {
  const pdf = asBuffer(bytes);
  const bookmarks = [];
  for (let at = pdf.indexOf(TITLE, afterInfoStart(pdf) + 1); at >= 0; at = pdf.indexOf(TITLE, at + 1)) {
    const { text = "", end = at } = titleAt(pdf, at) ?? {};
    const place = /^\n\/Dest (\[.*\])/.exec(pdf.toString("latin1", end, end + LONGEST_PLACE))?.[1] ?? "null";
    const number = Number.parseInt(pdf.toString("latin1", pdf.lastIndexOf("\n", at - 2), at), 10);
    bookmarks.push({ title: text, place, number });
  }
  // Chromium numbers a bookmark before its children, and writes it after them.
  return bookmarks.sort((a, b) => a.number - b.number);
}

/** Appends an update that adds to the named destinations. Returns undefined for a PDF that has none. */
export function withDestinations(
  bytes: Uint8Array,
  places: (readonly [name: string, place: string])[],
): Buffer | undefined {
  const pdf = asBuffer(bytes);
  const objectAt = (start: number): string => pdf.toString("latin1", start, pdf.indexOf("\nendobj", start));
  const [, number] = /\/Dests (\d+) 0 R/.exec(objectAt(pdf.lastIndexOf("<</Type /Catalog"))) ?? [];
  const [, trailer, previous] =
    /^(.*)>>\nstartxref\n(\d+)/s.exec(pdf.toString("latin1", pdf.lastIndexOf("trailer\n"))) ?? [];
  const start = pdf.lastIndexOf(`\n${number} 0 obj\n`);
  if (!trailer || start < 0) return undefined;
  const old = objectAt(start).slice(0, -">>".length);
  const known = new Set(old.match(/\/\S+/g));
  const nameOf = (text: string): string =>
    `/${text.replace(/[#/%()<>[\]{}]/g, (each) => `#${each.charCodeAt(0).toString(16).toUpperCase()}`)}`;
  const entries = places.flatMap(([name, place]) => (known.has(nameOf(name)) ? [] : `\n${nameOf(name)} ${place}`));
  const object = `${old}${entries.join("")}>>\nendobj\n`;
  const table = `xref\n0 1\n0000000000 65535 f \n${number} 1\n${String(pdf.length + 1).padStart(10, "0")} 00000 n \n`;
  const end = `${trailer}\n/Prev ${previous}>>\nstartxref\n${pdf.length + object.length}\n%%EOF\n`;
  return Buffer.concat([pdf, Buffer.from(object + table + end, "latin1")]);
}

/** Overwrites an unwanted title with spaces, which moves no other byte. A viewer then shows the file's name. */
export function eraseTitle(bytes: Uint8Array, isUnwanted: (title: string) => boolean): void {
  const pdf = asBuffer(bytes);
  const at = afterInfoStart(pdf);
  const title = pdf.toString("latin1", at, at + TITLE.length) === TITLE ? titleAt(pdf, at) : undefined;
  if (title && isUnwanted(title.text)) pdf.fill(" ", title.start, title.end);
}
