import { types } from "node:util";
import type { Packed, Reference } from "./messages.ts";
import { REBUILDERS } from "./rebuilt.ts";

/** A structured clone carries these as they are. */
const CLONED = /^(\w+Array|ArrayBuffer|DataView|Date|RegExp|Map|Set|Blob|File)$/;

/** Turns what cannot be copied into references, and back. */
export interface Referrer {
  /** `isData` says that the value is a list or a plain object. Returns undefined for a value that is to be copied. */
  refer(value: object, isData: boolean): Reference | undefined;
  resolve(reference: Exclude<Reference, { kind: "rebuilt" }>): unknown;
}

function isData(value: object): boolean {
  const prototype = Object.getPrototypeOf(value);
  return Array.isArray(value) || prototype === Object.prototype || prototype === null;
}

const typeOf = (value: object): string =>
  value instanceof Error ? "Error" : Object.prototype.toString.call(value).slice("[object ".length, -1);

const isPrimitive = (value: unknown): boolean => Object(value) !== value;

function put(target: object, key: string, value: unknown): void {
  // An assignment is far quicker, but that of "__proto__" would change the prototype.
  if (key !== "__proto__") (target as Record<string, unknown>)[key] = value;
  else Object.defineProperty(target, key, { value, enumerable: true, writable: true, configurable: true });
}

export function pack(root: unknown, referrer: Referrer): Packed {
  if (isPrimitive(root)) return [root];
  if (Array.isArray(root) && root.every(isPrimitive)) return [root.slice()];
  const references = new Set<Reference>();
  const seen = new Map<object, unknown>();
  function referenceTo(value: object): Reference | undefined {
    if (types.isProxy(value) || isData(value)) return referrer.refer(value, !types.isProxy(value));
    const type = typeOf(value);
    if (!Object.hasOwn(REBUILDERS, type)) return CLONED.test(type) ? undefined : referrer.refer(value, false);
    return { kind: "rebuilt", type, parts: visit(REBUILDERS[type]?.split(value as never)) };
  }
  function visit(given: unknown): unknown {
    if (isPrimitive(given)) return given;
    const value = given as object;
    if (seen.has(value)) return seen.get(value);
    const reference = referenceTo(value);
    if (reference) references.add(reference);
    const copy = !reference && isData(value) ? (Array.isArray(value) ? [] : {}) : undefined;
    seen.set(value, reference ?? copy ?? value);
    if (copy) for (const [key, member] of Object.entries(value)) put(copy, key, visit(member));
    return seen.get(value);
  }
  const value = visit(root);
  return references.size > 0 ? [value, references] : [value];
}

export function unpack([root, references]: Packed, referrer: Referrer): unknown {
  if (!references) return root;
  const seen = new Map<object, unknown>();
  const resolve = (reference: Reference): unknown =>
    reference.kind === "rebuilt"
      ? REBUILDERS[reference.type]?.build(visit(reference.parts) as never)
      : referrer.resolve(reference);
  function visit(value: unknown): unknown {
    if (typeof value !== "object" || value === null || !isData(value)) return value;
    if (seen.has(value)) return seen.get(value);
    const isReference = !!references?.has(value as Reference);
    seen.set(value, isReference ? resolve(value as Reference) : value);
    if (!isReference) for (const [key, member] of Object.entries(value)) put(value, key, visit(member));
    return seen.get(value);
  }
  return visit(root);
}
