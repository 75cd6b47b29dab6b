import { createCipheriv } from "node:crypto";

let state = 0;

export function seed(value) {
  state = value;
}

/** A whole number below `limit`. */
export function below(limit) {
  state = (Math.imul(state, 1664525) + 1013904223) >>> 0;
  return Math.floor((state / 2 ** 32) * limit);
}

export const pick = (choices) => choices[below(choices.length)];

/** The same bytes for the same size, with no period that could hide a misplaced chunk. */
export function bytesOf(size) {
  return createCipheriv("aes-128-ctr", Buffer.alloc(16, String(size)), Buffer.alloc(16)).update(Buffer.alloc(size));
}
