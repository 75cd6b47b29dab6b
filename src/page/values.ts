import { DevalueError, parse, stringify } from "devalue";

const ERRORS = { Error, EvalError, RangeError, ReferenceError, SyntaxError, TypeError, URIError };
const LONE_SURROGATE = /\p{Surrogate}/gu;

function tagOf(value: unknown): string {
  return Object.prototype.toString.call(value).slice(8, -1);
}

function describeError(error: unknown): object | undefined {
  if (!(error instanceof Error) && tagOf(error) !== "Error") return undefined;
  const { name, message, stack, cause } = error as Error;
  return { name: String(name), message: String(message), stack: String(stack ?? `${name}: ${message}`), cause };
}

function reviveError({ name, message, stack, cause }: Error): Error {
  const Kind = Object.hasOwn(ERRORS, name) ? ERRORS[name as keyof typeof ERRORS] : Error;
  const error = new Kind(message, cause === undefined ? undefined : { cause });
  return Object.defineProperties(error, {
    name: { value: String(name), writable: true, configurable: true },
    stack: { value: String(stack), writable: true, configurable: true },
  });
}

/** A value as text. Throws a TypeError that names any part which cannot cross. */
export function encode(value: unknown): string {
  try {
    return stringify(value, { Error: describeError }).replace(
      LONE_SURROGATE,
      (unit) => `\\u${unit.charCodeAt(0).toString(16)}`,
    );
  } catch (error) {
    if (!(error instanceof DevalueError)) throw error;
    throw new TypeError(`A ${tagOf(error.value)} cannot cross between the page and the host (at value${error.path}).`);
  }
}

export function decode(text: string): unknown {
  return parse(text, { Error: reviveError });
}
