import { deferred } from "../../base/async.ts";
import { ignore } from "../../base/errors.ts";
import { KiB } from "../../base/limits.ts";
import { type Reply, remake } from "../../http/response.ts";
import { lazyStream } from "../../http/streams.ts";

/** A body is read ahead for at most this many milliseconds. */
const LONGEST_LOOK = 10;
/** A body that gives less than this in that time is taken for a stream of events, which stays small. */
const TRICKLE = 16 * KiB;

interface Start {
  /** This has the same bytes as the given reply. If the body has ended, they are in one piece. */
  reply: Reply;
  /** How many bytes have come. */
  size: number;
}

/** Reads a body until it ends, until more than `most` bytes have come, or until `late` resolves. */
async function readStart(reply: Reply, most: number, late: Promise<undefined>): Promise<Start> {
  const reader = (reply.body as ReadableStream<Uint8Array>).getReader();
  const start: Uint8Array[] = [];
  let size = 0;
  let next = reader.read();
  for (;;) {
    // A failure stays in `next`, and so comes after the bytes before it.
    const result = await Promise.race([next.catch(ignore), late]);
    if (result?.done)
      return { reply: remake(reply, reply.headers, start.length === 1 ? start[0] : Buffer.concat(start)), size };
    if (!(result?.value instanceof Uint8Array)) break;
    size += result.value.length;
    if (size > most) break;
    start.push(result.value);
    next = reader.read();
  }
  async function* all(): AsyncGenerator<Uint8Array> {
    yield* start.splice(0);
    for (let result = await next; !result.done; result = await reader.read()) yield result.value;
  }
  const rest = lazyStream(all, (reason) => reader.cancel(reason));
  return { reply: remake(reply, reply.headers, rest), size };
}

/** Reads what a stream has ready, which is all of it if it was made from a string or a buffer. This delays no head. */
export function readReady(reply: Reply): Promise<Start> {
  return readStart(reply, TRICKLE, new Promise((resolve) => void setImmediate(resolve, undefined)));
}

/**
 * Reads the start of a stream of unknown length. The size is Infinity if it has more than `most` bytes, or looks as if it
 * will. It is `most` for one that only trickles.
 */
export async function estimateSize(given: Reply, most: number): Promise<Start> {
  const late = deferred<undefined>();
  const timer = setTimeout(late.resolve, LONGEST_LOOK, undefined);
  const { reply, size } = await readStart(given, most, late.promise);
  clearTimeout(timer);
  return { reply, size: reply.body instanceof Uint8Array ? size : size < TRICKLE ? most : Infinity };
}
