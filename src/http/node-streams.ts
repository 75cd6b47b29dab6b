import { type Duplex, pipeline, Readable, type Transform, type Writable } from "node:stream";
import { ignore } from "../base/errors.ts";
import { CHUNK_SIZE, toBytes } from "./streams.ts";

/**
 * Writes a body and ends the sink. If the sink closes first, the body is cancelled. If the body fails, this rejects.
 * `onSent` is called with each piece that the sink no longer needs.
 */
export async function pump(
  body: ReadableStream<Uint8Array>,
  sink: Writable,
  length?: number,
  onSent?: (piece: Uint8Array) => void,
): Promise<void> {
  const reader = body.getReader();
  let closed = sink.destroyed;
  let wake: () => void = ignore;
  sink.on("drain", () => wake());
  sink.once("close", () => {
    closed = true;
    reader.cancel().catch(ignore);
    wake();
  });
  try {
    let sent = 0;
    while (!closed) {
      const { done, value } = await reader.read();
      if (done) break;
      const bytes = toBytes(value);
      sent += bytes.length;
      // An HTTP/1 client takes the last byte as success, so that byte is held back until the body has ended without an
      // error.
      while (sent === length) {
        const after = await reader.read();
        if (after.done) break;
        sent += toBytes(after.value).length;
      }
      if (length !== undefined && sent > length)
        throw new Error(`A body is longer than its Content-Length of ${length}.`);
      for (let at = 0; at < bytes.length && !closed; at += CHUNK_SIZE) {
        // Waiting before a write, not after it, lets the next chunk be made while this one is sent.
        if (sink.writableNeedDrain)
          await new Promise<void>((resolve) => {
            wake = resolve;
          });
        const piece = bytes.subarray(at, at + CHUNK_SIZE);
        if (!closed) sink.write(piece, onSent && ((error) => error || onSent(piece)));
      }
    }
    if (closed) return;
    if (length !== undefined && sent < length)
      throw new Error(`A body ended after ${sent} of the ${length} bytes in its Content-Length.`);
    sink.end();
  } finally {
    reader.cancel().catch(ignore);
  }
}

/** Joins two connections until either ends. What one sent before a clean end still reaches the other. */
export function splice(a: Duplex, b: Duplex): void {
  for (const [from, to] of [
    [a, b],
    [b, a],
  ] as const) {
    const follow = (): unknown => (from.readableEnded ? to.end(() => to.destroy()) : to.destroy());
    from.on("error", () => to.destroy()).on("close", follow);
    if (from.destroyed) follow();
    else from.pipe(to);
  }
}

/**
 * Runs chunks through a Node transform with back-pressure, which DecompressionStream and `Duplex.toWeb` lack in Node
 * 20.
 */
export function through(
  chunks: AsyncIterable<Uint8Array> | Iterable<Uint8Array>,
  transform: Transform,
): AsyncIterable<Uint8Array> {
  return pipeline(Readable.from(chunks, { highWaterMark: 1 }), transform, ignore);
}
