import leven from "leven";
import { BezelError } from "./errors.ts";

const plain = (name: string): string => name.toLowerCase().replaceAll(/[_\-\s]/g, "");

/** Counts the letters that are added, missing or wrong. Up to `swaps` pairs of swapped neighbours count as one each. */
function typosBetween(given: string, known: string, swaps: number): number {
  let fewest = leven(given, known);
  for (let at = 0; swaps > 0 && at + 1 < given.length; at++) {
    if (!known.includes(`${given[at + 1]}${given[at]}`)) continue;
    const swapped = given.slice(0, at) + given[at + 1] + given[at] + given.slice(at + 2);
    fewest = Math.min(fewest, 1 + typosBetween(swapped, known, swaps - 1));
  }
  return fewest;
}

/** Short words that differ in a letter or two are usually different words. */
function typosAllowed(given: string, known: string): number {
  if (Math.min(given.length, known.length) >= 8) return 2;
  return Math.max(given.length, known.length) >= 4 ? 1 : 0;
}

/** Returns the known name that `name` is most likely a misspelling of. Letter case, "_" and "-" count for nothing. */
export function nearMiss(name: string, known: readonly string[]): string | undefined {
  const given = plain(name);
  let best: { name: string; typos: number } | undefined;
  for (const each of known) {
    const right = plain(each);
    const allowed = typosAllowed(given, right);
    if (Math.abs(given.length - right.length) > allowed) continue;
    const typos = typosBetween(given, right, allowed);
    if (typos <= allowed && typos < (best?.typos ?? Infinity)) best = { name: each, typos };
  }
  return best?.name;
}

/** Throws if `name` is a misspelling, because a guard that is ignored would leave a page unguarded. */
export function refuseNearMiss(problem: string, name: string, known: readonly string[]): void {
  const right = nearMiss(name, known);
  if (right) throw new BezelError("bad-argument", `${problem} ${JSON.stringify(name)}. Write "${right}".`);
}
