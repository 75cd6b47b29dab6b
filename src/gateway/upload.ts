import type { Readable } from "node:stream";
import { isRead } from "../resources/incoming.ts";
import { fromNode } from "../resources/streams.ts";

/** A request's body. Cancelling it drops the rest, and leaves the connection for the answer. */
export function uploadOf(source: Readable, method: string, isWhole: () => boolean): ReadableStream<Uint8Array> | null {
  if (isRead({ method })) return null;
  return fromNode(source, {
    isWhole,
    cancel: () => source.resume(),
    failure: () => new DOMException("The page gave up in the middle of its upload.", "AbortError"),
  });
}
