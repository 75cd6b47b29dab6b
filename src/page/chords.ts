import type { Modifier } from "../api/input.ts";

/** One spelling for a chord, by which the host and the page compare them. */
export function chordName(modifiers: readonly Modifier[], key: string): string {
  return [...[...modifiers].sort(), key.toLowerCase()].join("+");
}
