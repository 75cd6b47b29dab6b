import type { Writable } from "node:stream";
import { limitError, limitOf } from "../base/limits.ts";
import { contentLength, toNodeHeaders } from "../resources/headers.ts";
import type { Incoming } from "../resources/incoming.ts";
import { NetworkError } from "../resources/network-error.ts";
import { hasNoBody, plainStatus } from "../resources/responses.ts";
import { discard, pump } from "../resources/streams.ts";
import { type TakeOver, takeOverOf } from "../resources/upgrade.ts";
import type { Failures } from "./failures.ts";

/** Where a response goes: the same few steps for HTTP/1 and HTTP/2. */
export interface Outlet {
  sink: Writable;
  head(response: Response, headers: Record<string, string | string[]>, hasBody: boolean): void;
  /** Makes the page see a network error. */
  fail(): void;
  upgrade?(takeOver: TakeOver): unknown;
}

export type Answerer = (request: Incoming, outlet: Outlet) => Promise<void>;

function checkedHeaders(response: Response): Record<string, string | string[]> {
  const headers = toNodeHeaders(response.headers);
  let total = 0;
  for (const name in headers) {
    for (const value of [headers[name] ?? []].flat()) {
      if (value.length > limitOf("header")) throw limitError("header");
      total += name.length + value.length + 32;
    }
  }
  if (total > limitOf("headers")) throw limitError("headers");
  return headers;
}

async function send(request: Incoming, response: Response, outlet: Outlet): Promise<void> {
  const takeOver = takeOverOf(response);
  if (takeOver && outlet.upgrade) return void (await outlet.upgrade(takeOver));
  const headers = checkedHeaders(response);
  const expectsBody = request.method !== "HEAD" && !hasNoBody(response.status);
  const body = expectsBody ? response.body : null;
  if (body?.locked)
    throw new TypeError(`The Response for ${request.url} was already read. Make a new one for each request.`);
  if (expectsBody && !body) headers["content-length"] = "0";
  outlet.head(response, headers, body !== null);
  if (body) await pump(body, outlet.sink, contentLength(response.headers));
}

/** Runs requests through `handle` and sends what it answers. The result never rejects. */
export function createAnswerer(
  handle: (request: Incoming) => Promise<Response>,
  failures: Failures,
  report: (error: unknown) => void,
): Answerer {
  async function respond(request: Incoming): Promise<Response> {
    if (request.url.length > limitOf("url")) return plainStatus(414, limitError("url").message);
    const response = await handle(request);
    if (response.status !== 407) return response;
    // Chromium would take it for the gateway's own, and forget the secret.
    discard(response);
    return plainStatus(502, "The server answered 407 Proxy Authentication Required.");
  }

  return async (request, outlet) => {
    let response: Response | undefined;
    try {
      failures.forget(request.url);
      response = await respond(request);
      if (!request.signal.aborted) await send(request, response, outlet);
    } catch (error) {
      if (!request.signal.aborted) {
        failures.record(request.url, error);
        if (!(error instanceof NetworkError)) report(error);
      }
      outlet.fail();
    } finally {
      if (response && !response.bodyUsed) discard(response);
      // Chromium reads no answer until its upload has been taken.
      if (!request.body?.locked) discard(request);
    }
  };
}
