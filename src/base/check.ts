import { inspect } from "node:util";
import { BezelError } from "./errors.ts";
import { refuseNearMiss } from "./spelling.ts";

/** Throws a `bad-argument` error unless `valid` is truthy: `check(width > 0, "width", "a positive number", width)`. */
export function check(valid: unknown, name: string, expected: string, actual: unknown): asserts valid {
  if (valid) return;
  const shown = inspect(actual, { depth: 0, maxStringLength: 120, maxArrayLength: 5, breakLength: Infinity });
  throw new BezelError("bad-argument", `${name} must be ${expected}, but it is ${shown}.`);
}

export function checkRequiredOneOf(name: string, value: unknown, choices: readonly unknown[]): void {
  const expected = `one of ${choices.map((choice) => JSON.stringify(choice)).join(", ")}`;
  check(choices.includes(value), name, expected, value);
}

/** Checks that a value is one of the choices or undefined. */
export function checkOneOf<T>(name: string, value: T | undefined, choices: readonly T[]): void {
  if (value !== undefined) checkRequiredOneOf(name, value, choices);
}

export function checkFunction(name: string, value: unknown): void {
  check(typeof value === "function", name, "a function", value);
}

export type Kind = "string" | "boolean" | "number" | "function" | "signal";

/** Checks that a value is of the given kind or undefined. */
export function checkKind(name: string, value: unknown, kind: Kind): void {
  if (value === undefined) return;
  if (kind === "signal") check(value instanceof AbortSignal, name, "an AbortSignal", value);
  else check(typeof value === kind, name, `a ${kind}`, value);
}

/**
 * Checks a small, unnamed options object, and refuses a misspelling of a name in `kinds`. The kind "custom" leaves the
 * value to the caller. An options type with a name has a table in `options.ts` instead.
 */
export function checkKinds<T extends object>(
  options: T,
  kinds: Partial<Record<keyof T & string, Kind | "custom">> = {},
  problem = "There is no option",
): void {
  check(typeof options === "object" && options !== null, "The options", "an object", options);
  const known = Object.keys(kinds) as (keyof T & string)[];
  for (const name of known) if (kinds[name] !== "custom") checkKind(name, options[name], kinds[name] as Kind);
  for (const name in options)
    if (!Object.hasOwn(kinds, name) && options[name] !== undefined) refuseNearMiss(problem, name, known);
}
