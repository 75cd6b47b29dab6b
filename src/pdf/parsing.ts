// Replaces the slowest parts of the parser in @cantoo/pdf-lib 2.11, which takes no options or subclass.

import { PDFName, PDFObjectParser, PDFRef } from "@cantoo/pdf-lib";
import { asBuffer } from "../base/bytes.ts";

interface Parser {
  bytes: { bytes: Uint8Array; offset(): number; moveTo(offset: number): void };
  /** Moves past a stream whose length is wrong or is in another object, and returns where its data ends. */
  findEndOfStreamFallback(this: Parser): number;
}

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

/** The library tries five keywords at every byte, and takes the word "stream" in a page's text for one of them. */
function findEndOfStream(this: Parser): number {
  const file = asBuffer(this.bytes.bytes);
  const start = this.bytes.offset();
  // Where lines end in one byte, a carriage return before the last line feed belongs to the data.
  const keywordStart = file.toString("latin1", start - 2, start) === "\r\n" ? /\r?\n?end$/ : /[\r\n]?end$/;
  // An attached PDF has streams of its own.
  let depth = 1;
  for (let at = file.indexOf("stream", start); at >= 0; at = file.indexOf("stream", at + 1)) {
    const before = file.toString("latin1", Math.max(start, at - 32), at);
    if (/>>\s*$/.test(before)) depth++;
    const [ending] = keywordStart.exec(before) ?? [];
    if (ending && --depth === 0) {
      this.bytes.moveTo(at + "stream".length);
      return at - ending.length;
    }
  }
  throw new Error("A stream has no end.");
}

export function speedUpParsing(): void {
  cacheNamesAndRefs();
  (PDFObjectParser.prototype as unknown as Parser).findEndOfStreamFallback = findEndOfStream;
}
