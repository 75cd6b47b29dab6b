import type { MessagePort } from "node:worker_threads";

/** What stands in a message for a value that cannot be cloned. */
export type Reference =
  | { kind: "function"; id: number }
  /** `methods` holds names with spaces between them. That of an async method ends in "*". */
  | { kind: "object"; id: number; methods: string }
  | { kind: "promise"; id: number }
  /** A function or an object that goes back to the thread that has it. */
  | { kind: "returned"; id: number }
  | { kind: "rebuilt"; type: string; parts: unknown };

/**
 * A value on its way to the other thread. References are listed apart from it, and a clone keeps the identity of
 * objects, so no data from a page can pass for one.
 */
export type Packed = [value: unknown, references?: Set<Reference>];

export interface Request {
  kind: "call" | "get" | "set";
  /** The id of the answer. */
  id: number;
  target: number;
  name: string | undefined;
  args: Packed;
  /** The answer is sent when the call's promise has settled, and not when the call returns. */
  awaits: boolean;
}

export type Message =
  | Request
  | { kind: "answer"; id: number; isError: boolean; value: Packed }
  | { kind: "release"; id: number; count: number }
  | { kind: "end" };

/** One thread's end of a link. */
export interface Channel {
  port: MessagePort;
  /** The host counts its messages here, so that the app's thread can sleep until the next. */
  posted: Int32Array;
}
