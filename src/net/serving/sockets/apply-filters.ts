import type { Awaitable } from "../../../api/common.ts";
import type { SocketDetails, SocketFilter } from "../../../api/resources.ts";
import { asBuffer } from "../../../base/bytes.ts";
import { check } from "../../../base/check.ts";
import { type Frame, OPCODE } from "./frames.ts";

/**
 * Runs a message through the filters, and returns the frame to send, or undefined if one of them drops it. It returns a
 * promise only if a filter does, so that a batch of small messages needs none.
 */
export function applyFilters(
  filters: readonly SocketFilter[],
  frame: Frame,
  details: SocketDetails,
): Awaitable<Frame | undefined> {
  const [filter, ...rest] = filters;
  const { opcode, data } = frame;
  if (!filter || (opcode !== OPCODE.text && opcode !== OPCODE.binary)) return frame;
  const proceed = (result: unknown): Awaitable<Frame | undefined> => {
    const next = result === undefined ? frame : frameOf(result, details);
    return next && applyFilters(rest, next, details);
  };
  // A filter gets a copy, because the bytes share their buffer with other messages.
  const result = filter(opcode === OPCODE.text ? data.toString() : new Uint8Array(data), details);
  return isThenable(result) ? Promise.resolve(result).then(proceed) : proceed(result);
}

function isThenable(value: unknown): boolean {
  return typeof (value as PromiseLike<unknown> | undefined)?.then === "function";
}

function frameOf(result: unknown, { url }: SocketDetails): Frame | undefined {
  if (typeof result === "string") return { opcode: OPCODE.text, data: Buffer.from(result) };
  if (result instanceof Uint8Array) return { opcode: OPCODE.binary, data: asBuffer(result) };
  check(
    (result as { drop?: unknown } | null)?.drop === true,
    `A filter's result for ${url}`,
    "a string, a Uint8Array, { drop: true } or undefined",
    result,
  );
  return undefined;
}
