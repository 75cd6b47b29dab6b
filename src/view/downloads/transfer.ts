import { createReadStream } from "node:fs";
import { stat } from "node:fs/promises";
import { createGzip } from "node:zlib";
import type { SaveTarget } from "../../api/downloads.ts";
import { abortable } from "../../base/async.ts";
import { BezelError, ignore } from "../../base/errors.ts";
import { decode, isDecodedByChromium } from "../../http/decode/decode.ts";
import { contentLength } from "../../http/headers.ts";
import { through } from "../../http/node-streams.ts";
import { bodyStream, type Reply } from "../../http/response.ts";
import { CHUNK_SIZE, derive, discard, lazyStream } from "../../http/streams.ts";
import type { ChromiumDownload } from "./arrival/chromium-download.ts";
import type { Offer } from "./offer.ts";
import { ifSameContent } from "./original-bytes.ts";
import type { PartialFile } from "./partial-file.ts";

/** Lets a download watch its transfer, pause it and end it. */
export interface Controls {
  signal: AbortSignal;
  progress(received: number, total: number | undefined): void;
  /** Returns a promise for the end of the pause, or undefined if the download is not paused. */
  resumed(): Promise<void> | undefined;
  /** Resolves when the download is first paused. */
  paused(): Promise<void>;
}

type Bytes = ReadableStream<Uint8Array>;

const fileBytes = (path: string): Bytes => lazyStream(() => createReadStream(path, { highWaterMark: CHUNK_SIZE }));

const wrongLength = (size: number, length: number): Error => new Error(`the body has ${size} of its ${length} bytes`);

function counted(reply: Reply, controls: Controls, before = 0): Bytes {
  const length = contentLength(reply.headers);
  return derive(bodyStream(reply) ?? lazyStream(() => []), async function* (chunks) {
    let received = 0;
    for await (const chunk of chunks) {
      await controls.resumed();
      received += chunk.length;
      controls.progress(before + received, length === undefined ? undefined : before + length);
      yield chunk;
    }
    if (length !== undefined && received !== length) throw wrongLength(received, length);
  });
}

/** Repeats the request, and checks that it gives the same file: a link that worked once may now give an error page. */
async function askAgain(offer: Offer, headers: Record<string, string>, { signal }: Controls): Promise<Reply> {
  const reply = await (offer.again as NonNullable<Offer["again"]>)(headers, signal);
  const kindOf = (each: Reply["headers"]): string => `${each.get("content-type")} ${each.has("content-disposition")}`;
  if (reply.status === 206 || (reply.status === 200 && kindOf(reply.headers) === kindOf(offer.headers))) return reply;
  discard(reply);
  throw new Error(
    `the server answered ${reply.status === 200 ? "with another file" : reply.status} when it was asked again`,
  );
}

/** Resolves to whether the server would send the rest of the file. Chromium may have used a password that bezel lacks. */
async function canResume(offer: Offer, validator: string, controls: Controls): Promise<boolean> {
  const reply = await askAgain(offer, rangeOf("0-0", validator), controls).catch(ignore);
  if (reply) discard(reply);
  return reply?.status === 206;
}

function rangeOf(bytes: string, validator: string): Record<string, string> {
  return { range: `bytes=${bytes}`, "if-range": validator, "accept-encoding": "identity" };
}

/** Goes on from the bytes that a paused download has, or starts again if the file has changed. */
async function resume(offer: Offer, kept: string, validator: string, controls: Controls): Promise<Bytes> {
  await controls.resumed();
  const have = Math.max(0, (await stat(kept)).size - 1);
  const reply = await askAgain(offer, rangeOf(`${have}-`, validator), controls);
  if (reply.status === 200) return decode(counted(reply, controls), reply.headers.get("content-encoding") ?? "");
  if (!reply.headers.get("content-range")?.startsWith(`bytes ${have}-`))
    throw new Error("the server sent another range than was asked for");
  return derive(counted(reply, controls, have), async function* (rest) {
    if (have > 0) yield* createReadStream(kept, { end: have - 1, highWaterMark: CHUNK_SIZE });
    yield* rest;
  });
}

/** Rejects if Chromium has taken a body for whole that is not. */
async function checkWhole({ headers, codingVerdict }: Offer, path: string, { signal }: Controls): Promise<void> {
  const error = await abortable(codingVerdict, signal);
  if (error) throw error;
  if (isDecodedByChromium(headers.get("content-encoding") ?? "") || headers.has("transfer-encoding")) return;
  // Chromium does not hold an HTTP/2 response to its Content-Length.
  const [{ size }, length = 0] = [await stat(path), contentLength(headers)];
  if (size < length) throw wrongLength(size, length);
}

/** Resolves to the path of the file that Chromium has received, or to a stream if bezel took the transfer over at a pause. */
async function receive(offer: Offer, chromium: ChromiumDownload, controls: Controls): Promise<string | Bytes> {
  const { headers } = offer;
  const total = headers.has("content-encoding") ? undefined : contentLength(headers);
  const tell = (): void => void (controls.resumed() ?? controls.progress(chromium.received, total));
  using _watch = chromium.progressed.on(tell);
  tell();
  const validator = [headers.get("etag"), headers.get("last-modified")].find(
    (value) => value && !value.startsWith("W/"),
  );
  if (offer.again && validator && total && headers.get("accept-ranges") === "bytes") {
    const shouldStop = await abortable(
      Promise.race([
        chromium.done.then(() => false),
        controls.paused().then(() => canResume(offer, validator, controls)),
      ]),
      controls.signal,
    );
    const kept = shouldStop ? await chromium.interrupt() : undefined;
    if (kept) return resume(offer, kept, validator, controls);
  }
  const path = await abortable(chromium.done, controls.signal);
  if (!path)
    throw new Error(
      offer.cause?.() ?? "the transfer broke off, its coding is corrupt, or the temporary folder is full",
    );
  await checkWhole(offer, path, controls);
  await controls.resumed();
  tell();
  return path;
}

/** Gets a download's bytes into `file`, with the coding that `target` asks for. */
export async function transfer(offer: Offer, target: SaveTarget, file: PartialFile, controls: Controls): Promise<void> {
  const write = (bytes: Bytes, coding: string): Promise<void> =>
    file.write(decode(bytes, coding).pipeThrough(new TransformStream(), controls), controls.signal);
  const sent = offer.headers.get("content-encoding") ?? "";
  const isPacked = /^(x-)?gzip$/i.test(sent.trim()) && /\.t?gz$/i.test(offer.name) && target.encoding === undefined;
  const toUndo = target.keepEncoding || isPacked ? "" : (target.encoding ?? sent);
  if (!offer.chromium) return write(counted(offer.reply as Reply, controls), toUndo);

  const undone = isDecodedByChromium(sent) ? sent : "";
  const needsOriginal = undone !== "" && undone !== toUndo;
  const mayRepack = isPacked && !target.keepEncoding;
  if (needsOriginal && !mayRepack && !offer.again) {
    throw new BezelError(
      "unsupported",
      `The bytes of ${offer.name} cannot be had as they were sent without repeating its POST. Save it with the encoding undone.`,
    );
  }
  const result = await receive(offer, offer.chromium, controls);
  const bytes = typeof result === "string" ? fileBytes(result) : result;
  // Chromium has unpacked a .gz file, so it is packed again.
  if (needsOriginal && mayRepack) return file.write(through(bytes, createGzip()), controls.signal);
  if (needsOriginal) {
    const second = counted(await askAgain(offer, {}, controls), controls);
    return write(
      derive(second, (chunks) => ifSameContent(bytes, chunks, sent, controls.signal)),
      toUndo,
    );
  }
  const left = undone ? "" : toUndo;
  if (typeof result !== "string" || left !== "" || !(await file.takeOver(result))) await write(bytes, left);
}
