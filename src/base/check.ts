import { inspect } from "node:util";
import { BezelError } from "./errors.ts";

/** Refuses an argument: `check(width > 0, "width", "a positive number", width)`. */
export function check(valid: unknown, name: string, expected: string, actual: unknown): asserts valid {
  if (valid) return;
  const shown = inspect(actual, { depth: 0, maxStringLength: 120, maxArrayLength: 5, breakLength: Infinity });
  throw new BezelError("bad-argument", `${name} must be ${expected}, but it is ${shown}.`);
}

export function checkOneOf<T>(name: string, value: T | undefined, choices: readonly T[]): void {
  const expected = `one of ${choices.map((choice) => JSON.stringify(choice)).join(", ")}`;
  check(value === undefined || choices.includes(value), name, expected, value);
}

export function checkFunction(name: string, value: unknown): void {
  check(typeof value === "function", name, "a function", value);
}
