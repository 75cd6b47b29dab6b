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

/** Checks that options are an object, and that those named are of the given kinds or absent. */
export function checkKinds<T extends object>(
  options: T,
  kinds: Partial<Record<keyof T & string, "string" | "boolean" | "number" | "function" | "signal">> = {},
): void {
  check(typeof options === "object" && options !== null, "The options", "an object", options);
  for (const [name, kind] of Object.entries(kinds)) {
    const value = options[name as keyof T];
    check(
      value === undefined || (kind === "signal" ? value instanceof AbortSignal : typeof value === kind),
      name,
      kind === "signal" ? "an AbortSignal" : `a ${kind}`,
      value,
    );
  }
}
