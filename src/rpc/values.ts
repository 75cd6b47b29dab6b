import { DevalueError, parse, stringify } from "devalue";
import { describeError, reviveError } from "./error-values.ts";
import { CANNOT_CROSS } from "./errors.ts";
import { isInstance, tagOf } from "./value-kinds.ts";

const VIEWS = [
  "Int8Array",
  "Uint8Array",
  "Uint8ClampedArray",
  "Int16Array",
  "Uint16Array",
  "Int32Array",
  "Uint32Array",
  "Float16Array",
  "Float32Array",
  "Float64Array",
  "BigInt64Array",
  "BigUint64Array",
  "DataView",
];
const LONE_SURROGATE = /\p{Surrogate}/gu;

export type Callback = (...args: unknown[]) => unknown;

/** A packet is an encoded value. Binary data is kept apart from the text, so that it need not become base64. */
export interface Packet {
  text: string;
  blobs: Uint8Array[];
  /** Whether only the start of the text is here, because the whole was too large to read. */
  isCut?: boolean;
}

export function sizeOf({ text, blobs }: Packet): number {
  return blobs.reduce((sum, blob) => sum + blob.length, text.length);
}

export interface Message {
  arguments?: unknown[];
  result?: unknown;
}

/** An instance of a class is sent as its own fields. A built-in such as DOMRect has none, so its `toJSON` is used. */
function fieldsOf(value: unknown): object | undefined {
  if (!isInstance(value)) return undefined;
  const tag = tagOf(value);
  if (tag === "Object") return { ...value };
  const { toJSON } = value as { toJSON?: () => unknown };
  const described = typeof toJSON === "function" && !Array.isArray(value) && toJSON.call(value);
  return described && typeof described === "object" ? described : undefined;
}

/** Whether the value survives JSON unchanged. */
function isPlain(value: unknown): boolean {
  return typeof value === "number"
    ? Number.isFinite(value) && !Object.is(value, -0)
    : typeof value === "string" || typeof value === "boolean" || value === null;
}

/** Only a string needs escaping. */
function plainJson(value: unknown): string {
  return typeof value === "string" ? JSON.stringify(value) : `${value}`;
}

/** Writes a JSON array item by item, because a page may have added `toJSON` to `Array.prototype`. */
export function plainList(values: unknown[]): string {
  let items = "";
  for (const value of values) items += (items && ",") + plainJson(value);
  return `[${items}]`;
}

/**
 * Most calls carry a few plain values. Those are written as JSON, because devalue would cost more than the rest of the
 * call.
 */
function plainText({ arguments: list, result }: Message): string | undefined {
  if (list) return list.every(isPlain) ? `{"arguments":${plainList(list)}}` : undefined;
  if (result === undefined) return "{}";
  return isPlain(result) ? `{"result":${plainJson(result)}}` : undefined;
}

/** devalue refuses a plain object that has a symbol or `__proto__` as a key. */
function hasForbiddenKey(value: unknown): boolean {
  if (typeof value !== "object" || value === null || isInstance(value)) return false;
  return Reflect.ownKeys(value).some((key) => typeof key === "symbol" || key === "__proto__");
}

/** Throws a TypeError that names any part which cannot cross. */
export function encode(value: Message, lend: (callback: Callback) => number): Packet {
  const plain = plainText(value);
  if (plain) return { text: plain, blobs: [] };
  const blobs: Uint8Array[] = [];
  const reducers = {
    Function: (thing: unknown) => typeof thing === "function" && [lend(thing as Callback)],
    Bytes(thing: unknown) {
      if (typeof thing !== "object" || !(ArrayBuffer.isView(thing) || tagOf(thing) === "ArrayBuffer")) return undefined;
      // Only the view's own bytes are copied. The caller may change them later, and the rest of a pooled Buffer may
      // hold secrets.
      const bytes = ArrayBuffer.isView(thing)
        ? new Uint8Array(thing.buffer, thing.byteOffset, thing.byteLength)
        : new Uint8Array(thing as ArrayBuffer);
      return `${tagOf(thing)} ${blobs.push(bytes.slice()) - 1}`;
    },
    Error: describeError,
    Fields: fieldsOf,
  };
  try {
    const text = stringify(value, reducers);
    return { text: text.replace(LONE_SURROGATE, (unit) => `\\u${unit.charCodeAt(0).toString(16)}`), blobs };
  } catch (error) {
    if (!(error instanceof DevalueError)) throw error;
    const kind = hasForbiddenKey(error.value)
      ? "An object with a symbol or __proto__ as a key"
      : `A value of type ${tagOf(error.value)}`;
    const place = error.path.replace(/^\.?/, "") || "the top";
    throw Object.assign(new TypeError(`${kind} cannot cross between the page and the program (at ${place}).`), {
      code: CANNOT_CROSS,
    });
  }
}

export function decode({ text, blobs }: Packet, borrow: (id: number) => Callback): unknown {
  // devalue's output never starts with a brace, so this is JSON from `plainText`.
  if (text[0] === "{") return JSON.parse(text);
  return parse(text, {
    Function: ([id]: [unknown]) => borrow(Number(id)),
    Bytes(reference: string) {
      const [kind = "", index] = reference.split(" ");
      const bytes = blobs[Number(index)];
      if (!bytes) throw new TypeError("Its binary data is missing.");
      const buffer = bytes.byteLength === bytes.buffer.byteLength ? bytes.buffer : new Uint8Array(bytes).buffer;
      // The copy is kept, because a forged message could name one blob any number of times.
      blobs[Number(index)] = new Uint8Array(buffer);
      if (kind === "ArrayBuffer") return buffer;
      const View =
        VIEWS.includes(kind) &&
        (globalThis as unknown as Record<string, new (buffer: ArrayBufferLike) => unknown>)[kind];
      if (!View) throw new TypeError(`A ${kind.slice(0, 40)} does not exist on this side.`);
      return new View(buffer);
    },
    Error: reviveError,
    Fields: (fields: object) => fields,
  });
}
