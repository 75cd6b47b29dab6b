import { decode, encode } from "./values.ts";

/** Encoded values, which the threads on their way pass on unread. */
export type Clone = [text: string, blobs?: Uint8Array[]];

function refuseFunction(): never {
  throw new TypeError("A function cannot be cloned.");
}

/** Encodes values by the rules of a structured clone, and not by the bridge's, which lend functions. */
export function serialize(values: unknown[]): Clone {
  // Both sets of rules agree on primitives and typed arrays.
  const isSimple = values.every((value) => Object(value) !== value || ArrayBuffer.isView(value));
  const cloned = isSimple ? values : structuredClone(values);
  const { text, blobs } = encode({ arguments: cloned }, refuseFunction);
  return blobs.length > 0 ? [text, blobs] : [text];
}

export function deserialize([text, blobs = []]: Clone): unknown[] {
  return (decode({ text, blobs }, refuseFunction) as { arguments: unknown[] }).arguments;
}

/** Encodes what a call returns. A lone text is quicker to send than a list. */
export function serializeResult(value: unknown): Clone | string {
  const clone = serialize([value]);
  return clone[1] ? clone : clone[0];
}

export function resultOf(answer: unknown): unknown {
  return deserialize(typeof answer === "string" ? [answer] : (answer as Clone))[0];
}
