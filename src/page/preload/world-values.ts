// How values cross between two worlds. This also runs beside the page's scripts, so it calls no method of a built-in,
// and iterates over nothing.
import {
  ARRAY,
  bare,
  isArray,
  isEnumerable,
  isNode,
  isView,
  keyFor,
  native,
  newMap,
  OBJECT,
  ownKeys,
  setPrototypeOf,
  symbolFor,
  tagOf,
} from "./built-ins.ts";

const DEEPEST = 1000;
/** These are left to the structured clone, which refuses some of them. Any other object crosses as its own fields. */
const CLONED: Record<string, boolean> = bare(
  Object.fromEntries(
    `Date RegExp Map Set WeakMap WeakSet ArrayBuffer SharedArrayBuffer Blob File VideoFrame Number String Boolean BigInt
    Symbol Generator`
      .split(/\s+/)
      .map((name) => [`[object ${name}]`, true]),
  ),
);

/** Stands for any value but a plain primitive. It starts with its kind. */
export type Tagged = unknown[];

/** What crosses by reference. */
export interface References {
  /** `holder` is the object in which a function was found, and becomes its `this`. */
  lend(value: object | symbol, holder: unknown): Tagged;
  lendNode(node: EventTarget): Tagged;
  resolve(tagged: Tagged): unknown;
}

const wellKnown = newMap<unknown, unknown>();
for (const name of Object.getOwnPropertyNames(Symbol)) {
  const symbol = Reflect.get(Symbol, name);
  if (typeof symbol === "symbol") wellKnown.set(name, symbol).set(symbol, name);
}

export function messageOf(error: unknown): string {
  const message = (error as Error | undefined)?.message;
  if (typeof message === "string") return message;
  return typeof error === "string" ? error : "Something other than an error was thrown across the context bridge.";
}

function isPlain(value: unknown): boolean {
  const type = typeof value;
  return value === null || (type !== "object" && type !== "function" && type !== "symbol");
}

export function encode(root: unknown, references: Omit<References, "resolve">): unknown {
  if (isPlain(root)) return root;
  const seen = newMap<unknown, Tagged>();

  function whole(value: object | symbol, holder: unknown): Tagged | undefined {
    if (typeof value === "symbol") {
      if (wellKnown.has(value)) return ["well-known", wellKnown.get(value)];
      return keyFor(value) === undefined ? references.lend(value, undefined) : ["registered", keyFor(value)];
    }
    const tag = tagOf(value);
    if (typeof value === "function" || tag === "[object Promise]") return references.lend(value, holder);
    if (tag === "[object Object]" || isArray(value)) return undefined;
    // A stack would tell the page of the app's files.
    if (tag === "[object Error]" || tag === "[object DOMException]") return ["error", messageOf(value)];
    if (CLONED[tag] || isView(value)) return ["clone", value];
    // A copy of a window would lend the globals of its world, and among the preload's is the link to the program.
    if (tag === "[object Window]") return references.lendNode(value as Window);
    return isNode(value) ? references.lendNode(value) : undefined;
  }

  function visit(value: unknown, holder: unknown, depth: number): unknown {
    if (isPlain(value)) return value;
    const known = seen.get(value);
    if (known) return known;
    if (depth > DEEPEST) throw new native.Error(`A value nested over ${DEEPEST} deep cannot cross the context bridge.`);
    const single = whole(value as object, holder);
    const tagged = single ?? bare<Tagged>([isArray(value) ? "array" : "object"]);
    seen.set(value, tagged);
    if (single) return single;
    if (isArray(value)) {
      for (let at = 0, { length } = value; at < length; at++) tagged[at + 1] = visit(value[at], undefined, depth + 1);
      return tagged;
    }
    const keys = ownKeys(value as object);
    for (let at = 0; at < keys.length; at++) {
      const key = keys[at] as string;
      if (!isEnumerable(value, key)) continue;
      tagged[tagged.length] = visit(key, undefined, depth);
      tagged[tagged.length] = visit((value as Record<string, unknown>)[key], value, depth + 1);
    }
    return tagged;
  }
  return visit(root, undefined, 0);
}

/** `root` is a fresh clone, so it holds nothing of the other world. The page may have forged it all the same. */
export function decode(root: unknown, resolve: References["resolve"]): unknown {
  if (!isArray(root)) return root;
  const seen = newMap<Tagged, unknown>();

  function whole(tagged: Tagged): unknown {
    const { 0: kind, 1: content } = tagged;
    if (kind === "clone") return content;
    if (kind === "error") return new native.Error(content as string);
    if (kind === "registered") return symbolFor(content as string);
    return kind === "well-known" ? wellKnown.get(content) : resolve(tagged);
  }

  function visit(tagged: unknown): unknown {
    if (!isArray(tagged)) return tagged;
    if (seen.has(tagged)) return seen.get(tagged);
    const isList = tagged[0] === "array";
    if (!isList && tagged[0] !== "object") return seen.set(tagged, whole(tagged)).get(tagged);
    // While the copy has no prototype, "__proto__" is a key like any other.
    const copy = bare(isList ? [] : {}) as Record<PropertyKey, unknown>;
    seen.set(tagged, copy);
    for (let at = 1; at < tagged.length; at++)
      copy[isList ? at - 1 : (visit(tagged[at++]) as string)] = visit(tagged[at]);
    setPrototypeOf(copy, isList ? ARRAY : OBJECT);
    return copy;
  }
  return visit(root);
}
