import { ignore } from "../../base/errors.ts";
import { KiB } from "../../base/limits.ts";
import { type Reply, remake } from "../../http/response.ts";
import { lazyStream } from "../../http/streams.ts";

/** A body is read ahead for at most this many milliseconds. */
const LONGEST_LOOK = 10;
/** A body that gives less than this in that time is taken for a stream of events, which stays small. */
const TRICKLE = 16 * KiB;

/**
 * Reads the start of a body of unknown length, and returns a reply with the same bytes. The size is Infinity if the body
 * has more than `most` bytes, or looks as if it will. It is `most` for one that only trickles.
 */
export async function estimateSize(
  reply: Reply,
  body: ReadableStream<Uint8Array>,
  most: number,
): Promise<{ reply: Reply; size: number }> {
  const reader = body.getReader();
  const start: Uint8Array[] = [];
  let timer: NodeJS.Timeout | undefined;
  const late = new Promise<undefined>((resolve) => {
    timer = setTimeout(resolve, LONGEST_LOOK, undefined);
  });
  let size = 0;
  let next = reader.read();
  for (;;) {
    // A failure stays in `next`, and so comes after the bytes before it.
    const result = await Promise.race([next.catch(ignore), late]);
    if (result?.done) {
      clearTimeout(timer);
      return { reply: remake(reply, reply.headers, start.length === 1 ? start[0] : Buffer.concat(start)), size };
    }
    if (!(result?.value instanceof Uint8Array)) break;
    size += result.value.length;
    if (size > most) break;
    start.push(result.value);
    next = reader.read();
  }
  clearTimeout(timer);
  async function* all(): AsyncGenerator<Uint8Array> {
    yield* start.splice(0);
    for (let result = await next; !result.done; result = await reader.read()) yield result.value;
  }
  const rest = lazyStream(all, (reason) => reader.cancel(reason));
  return { reply: remake(reply, reply.headers, rest), size: size < TRICKLE ? most : Infinity };
}
