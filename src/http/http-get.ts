import { once, setMaxListeners } from "node:events";
import http, { type IncomingMessage } from "node:http";
import https from "node:https";
import type { SecureContextOptions } from "node:tls";
import { abortable } from "../base/async.ts";
import { codeOf } from "../base/errors.ts";

const MOST_REDIRECTS = 20;

export interface GetOptions {
  /** The request fails when nothing has arrived for this many milliseconds. */
  stallTimeout?: number;
  /** With these TLS settings, the request goes past any proxy. */
  direct?: SecureContextOptions;
  /** `total` is NaN if the server does not give the length. */
  onProgress?: ((received: number, total: number) => void) | undefined;
}

/** A URL as errors show it, which is without its password. */
export const shown = (url: URL): string => url.origin + url.pathname;

async function responseFrom(first: URL, options: { agent: http.Agent; signal: AbortSignal }): Promise<IncomingMessage> {
  for (let url = first, redirects = 0; redirects <= MOST_REDIRECTS; redirects++) {
    const request = (url.protocol === "https:" ? https : http).get(url, options);
    const [response] = (await once(request, "response")) as [IncomingMessage];
    // From here on, a failure of the connection is reported by the response.
    request.on("error", (error) => response.destroy(error));
    const { statusCode = 0, headers } = response;
    if (statusCode === 200) return response;
    response.destroy();
    if (statusCode < 300 || statusCode >= 400 || !headers.location)
      throw new Error(`${shown(url)} answered with status ${statusCode}`);
    url = new URL(headers.location, url);
  }
  throw new Error(`${shown(first)} redirects more than ${MOST_REDIRECTS} times`);
}

/** Yields the body at a URL. Unlike Node 20's `fetch`, it goes through the proxy that the environment names. */
export async function* httpGet(
  url: URL,
  { stallTimeout = 30_000, direct, onProgress }: GetOptions = {},
): AsyncGenerator<Buffer> {
  const { ProxyAgent } = await import("proxy-agent");
  const stop = new AbortController();
  const { signal } = stop;
  // Each redirect adds listeners, which Node would soon report as a leak.
  setMaxListeners(0, signal);
  const stall = setTimeout(
    () => stop.abort(new Error(`${shown(url)} sent nothing for ${stallTimeout / 1000} seconds`)),
    stallTimeout,
  );
  // The agent needs the signal too, because a connection that waits for the proxy's answer is not yet the request's.
  const agent = new ProxyAgent({ signal, ...(direct && { ...direct, getProxyForUrl: () => "" }) });
  let response: IncomingMessage | undefined;
  try {
    response = await abortable(responseFrom(url, { agent, signal }), signal);
    const total = Number(response.headers["content-length"]);
    let received = 0;
    for await (const chunk of response as AsyncIterable<Buffer>) {
      stall.refresh();
      received += chunk.length;
      onProgress?.(received, total);
      yield chunk;
    }
    // A body of unknown length ends without an error when its connection is closed.
    signal.throwIfAborted();
  } catch (cause) {
    signal.throwIfAborted();
    throw response && codeOf(cause) === "ECONNRESET" ? new Error(`${shown(url)} was cut short`, { cause }) : cause;
  } finally {
    clearTimeout(stall);
    agent.destroy();
  }
}
