// Replaces the slowest parts of the parser in @cantoo/pdf-lib 2.11, which takes no options or subclass.

import { PDFName, PDFObjectParser, PDFRef } from "@cantoo/pdf-lib";
import { endOfStream } from "./stream-ends.ts";

interface Parser {
  bytes: { bytes: Uint8Array; offset(): number; moveTo(offset: number): void };
  /** Moves past a stream whose length is wrong or is in another object, and returns where its data ends. */
  findEndOfStreamFallback(this: Parser, dictionary: { offset: number }): number;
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

function findEndOfStream(this: Parser, dictionary: { offset: number }): number {
  const { bytes } = this;
  const { end, next } = endOfStream(bytes.bytes, dictionary.offset, bytes.offset());
  bytes.moveTo(next);
  return end;
}

export function speedUpParsing(): void {
  cacheNamesAndRefs();
  (PDFObjectParser.prototype as unknown as Parser).findEndOfStreamFallback = findEndOfStream;
}
