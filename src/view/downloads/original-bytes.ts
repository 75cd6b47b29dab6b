import { createHash } from "node:crypto";
import { tmpdir } from "node:os";
import { decode } from "../../http/decode/decode.ts";
import { Spool } from "../../http/spool.ts";
import { lazyStream } from "../../http/streams.ts";

type Chunks = AsyncIterable<Uint8Array>;

async function digestOf(chunks: Chunks, signal: AbortSignal): Promise<string> {
  const hash = createHash("sha256");
  for await (const chunk of chunks) {
    signal.throwIfAborted();
    hash.update(chunk);
  }
  return hash.digest("hex");
}

/** Yields the coded bytes of a second answer, once it is certain that they hold the content of the first. */
export async function* ifSameContent(first: Chunks, second: Chunks, coding: string, signal: AbortSignal): Chunks {
  await using coded = new Spool(tmpdir());
  for await (const chunk of second) await coded.append(chunk);
  const content = decode(
    lazyStream(() => coded.read()),
    coding,
  );
  if ((await digestOf(content, signal)) !== (await digestOf(first, signal)))
    throw new Error("the server answered with another file when it was asked again. Save it with the encoding undone");
  yield* coded.read();
}
