// Finds the end of a stream whose length is in another object, or is wrong. @cantoo/pdf-lib 2.11 only searches for a
// keyword then, which a page's text may hold too, and cannot tell a line end before it from the data's last byte.

import { asBuffer } from "../base/bytes.ts";

/** The text round a keyword is read this many bytes far. */
const CONTEXT = 64;
/** Each revision of a file, and each PDF that is attached to it, may have an object of the same number. */
const MOST_VERSIONS = 16;

export interface StreamEnd {
  /** Where the data ends. */
  end: number;
  /** Where the keyword after it ends. */
  next: number;
}

const integersByFile = new WeakMap<Uint8Array, Map<number, number[]>>();

/** Returns the values of the objects that are only an integer, by their numbers, the latest first. */
function readIntegers(file: Buffer): Map<number, number[]> {
  const integers = new Map<number, number[]>();
  for (let at = file.indexOf("endobj"); at >= 0; at = file.indexOf("endobj", at + 1)) {
    const [, number, value] = /\b(\d+)\s+\d+\s+obj\s+(\d+)\s*$/.exec(file.toString("latin1", at - CONTEXT, at)) ?? [];
    if (!number) continue;
    integers.set(Number(number), [Number(value), ...(integers.get(Number(number)) ?? [])].slice(0, MOST_VERSIONS));
  }
  return integers;
}

function byLength(bytes: Uint8Array, dictionary: number, start: number): StreamEnd | undefined {
  const file = asBuffer(bytes);
  const [, number] = /\/Length\s+(\d+)\s+\d+\s+R/.exec(file.toString("latin1", dictionary, start)) ?? [];
  if (!number) return undefined;
  if (!integersByFile.has(bytes)) integersByFile.set(bytes, readIntegers(file));
  for (const length of integersByFile.get(bytes)?.get(Number(number)) ?? []) {
    const end = start + length;
    const [keyword] = /^\s*endstream/.exec(file.toString("latin1", end, end + CONTEXT)) ?? [];
    if (keyword) return { end, next: end + keyword.length };
  }
  return undefined;
}

function byKeyword(file: Buffer, start: number): StreamEnd {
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
    if (ending && /^\s*(endobj|%|\d+\s+\d+\s+obj|$)/.test(after) && --depth === 0)
      return { end: at - ending.length, next };
  }
  throw new Error("A stream has no end.");
}

/** `dictionary` is where the stream's dictionary starts in the file, and `start` where its data does. */
export function endOfStream(file: Uint8Array, dictionary: number, start: number): StreamEnd {
  return byLength(file, dictionary, start) ?? byKeyword(asBuffer(file), start);
}
