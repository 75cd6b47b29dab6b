import type { Writable } from "node:stream";
import { check } from "../../base/check.ts";
import { isHeaderValue } from "../../base/header-value.ts";
import { limitError, limitOf } from "../../base/limits.ts";
import { challengeHeadersOf } from "../../http/challenge.ts";
import { recyclerOf } from "../../http/chunk-pool.ts";
import { contentLength, type NodeHeaders, toNodeHeaders } from "../../http/headers.ts";
import { NetworkError } from "../../http/network-error.ts";
import { pump } from "../../http/node-streams.ts";
import { addDate } from "../../http/own-answers.ts";
import { partRepeatedHeaders } from "../../http/repeated-headers.ts";
import type { Incoming } from "../../http/request.ts";
import { bodyStream, hasNoBody, plainStatus, type Reply } from "../../http/response.ts";
import { CHUNK_SIZE, discard } from "../../http/streams.ts";
import { type TakeOver, takeOverOf } from "../../http/upgrade.ts";
import type { Failures } from "./failures.ts";
import type { PageRequest } from "./page-request.ts";
import { isUsedOnce, unstoredIfLarge } from "./unstored.ts";

/** Writes one response to Chromium. HTTP/1 and HTTP/2 each implement it. */
export interface ResponseWriter {
  readonly sink: Writable;
  /** If the body cannot be sent yet, this returns a promise for the reply to send then, perhaps to another `sink`. */
  makeRoom?(reply: Reply): Promise<Reply> | undefined;
  head(reply: Reply, headers: NodeHeaders, hasBody: boolean): void;
  /** Makes the page see a network error. */
  fail(): void;
  upgrade?(takeOver: TakeOver): ReturnType<TakeOver>;
}

/**
 * Chromium would take a server's 407 for the gateway's own, and would forget the secret. With no proxy it fails such a
 * request with this error.
 */
export const unexpected407 = (): NetworkError =>
  new NetworkError("ERR_UNEXPECTED_PROXY_AUTH", "the server answered 407, which only a proxy may do");

export type Answerer = (request: PageRequest, writer: ResponseWriter) => Promise<void>;

function checkHead({ headers, statusText = "" }: Reply): void {
  check(isHeaderValue(statusText), "A status text", "one line of bytes", statusText);
  let total = 0;
  for (const [name, value] of headers) {
    if (value.length > limitOf("header")) throw limitError("header");
    if (!isHeaderValue(value)) check(false, `The header ${name}`, "one line of characters from 0 to 255", value);
    total += name.length + value.length + 32;
  }
  if (total > limitOf("headers")) throw limitError("headers");
}

function expectsBody({ method }: Incoming, { status }: Reply): boolean {
  return method !== "HEAD" && !hasNoBody(status);
}

/** Whether an answer means that its upload will not be read. Only the program's answers are of the class Response. */
function refusesUpload(reply: Reply): boolean {
  return reply.status === 404 || reply.status === 413 || (reply.status >= 400 && !(reply instanceof Response));
}

async function send(request: Incoming, reply: Reply, writer: ResponseWriter): Promise<void> {
  if (reply.status === 407) throw unexpected407();
  checkHead(reply);
  const headers = toNodeHeaders(reply.headers);
  partRepeatedHeaders(request, headers);
  const challenges = reply.status === 401 && challengeHeadersOf(reply);
  if (challenges) headers["www-authenticate"] = challenges;
  addDate(request, headers);
  const isExpected = expectsBody(request, reply);
  const body = isExpected ? reply.body : null;
  if (isExpected && !body) headers["content-length"] = "0";
  writer.head(reply, headers, body !== null);
  if (body instanceof Uint8Array && body.length <= CHUNK_SIZE) return void writer.sink.end(body);
  const stream = bodyStream({ body });
  if (stream) await pump(stream, writer.sink, contentLength(reply.headers), recyclerOf(stream));
}

/** Makes a function that runs a request through `handle` and sends the response. That function never rejects. */
export function createAnswerer(
  handle: (request: Incoming) => Promise<Reply>,
  failures: Failures,
  report: (error: unknown) => void,
): Answerer {
  return async (request, writer) => {
    let reply: Reply | undefined;
    let mayBeReadLater = false;
    try {
      failures.forget(request.url);
      reply = request.url.length > limitOf("url") ? plainStatus(414, limitError("url").message) : await handle(request);
      if (isUsedOnce(request, reply)) reply = await unstoredIfLarge(reply);
      if (request.abandoned) return;
      request.upload?.spoolWhenIdle();
      const delayed = reply.body && expectsBody(request, reply) && writer.makeRoom?.(reply);
      if (delayed) reply = await delayed;
      if (request.abandoned) return;
      const takeOver = takeOverOf(reply);
      if (takeOver && writer.upgrade) await writer.upgrade(takeOver)?.catch(report);
      else await send(request, reply, writer);
      mayBeReadLater = request.body?.locked === false && !refusesUpload(reply);
    } catch (error) {
      if (!request.abandoned) {
        failures.record(request.url, error);
        if (!(error instanceof NetworkError)) report(error);
      }
      writer.fail();
    } finally {
      if (reply) discard(reply);
      if (mayBeReadLater) request.upload?.spool();
      else discard(request);
    }
  };
}
