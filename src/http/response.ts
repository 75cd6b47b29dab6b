import { STATUS_CODES } from "node:http";
import zlib from "node:zlib";
import { copyHeaders, type HeaderView, locationIn, PlainHeaders } from "./headers.ts";
import { lazyStream } from "./streams.ts";

/**
 * The parts of a response that the gateway sends. A `Response` has them, but files and the network give plain objects,
 * which are cheaper.
 */
export interface Reply {
  readonly status: number;
  readonly statusText?: string | undefined;
  readonly headers: HeaderView;
  readonly body: ReadableStream<Uint8Array> | Uint8Array | null;
  /** Whether this is a package's file, just as its provider gave it. A copy with changes lacks this. */
  readonly isSealed?: boolean | undefined;
}

export function hasNoBody(status: number): boolean {
  return status === 101 || status === 204 || status === 205 || status === 304;
}

export function phraseOf(status: number): string {
  return STATUS_CODES[status] ?? "Unknown";
}

/** Returns where a redirect leads, as the server spelled it, or undefined for any other response. */
export function redirectLocation({ status, headers }: Pick<Reply, "status" | "headers">): string | undefined {
  return ([301, 302, 303, 307, 308].includes(status) && locationIn(headers)) || undefined;
}

/** Returns the URL that a redirect leads to, or undefined for any other response and for a malformed URL. */
export function redirectTarget(reply: Pick<Reply, "status" | "headers">, base: string): string | undefined {
  const location = redirectLocation(reply);
  return location && URL.parse(location, base)?.href;
}

export function bodyStream({ body }: Pick<Reply, "body">): ReadableStream<Uint8Array> | null {
  return body instanceof Uint8Array ? lazyStream(() => [body]) : body;
}

/** Makes a `Response`, even with a status that the constructor refuses but a real server may send. */
export function toResponse(reply: Reply): Response {
  if (reply instanceof Response) return reply;
  const { status } = reply;
  const usual = status >= 200 && status <= 599;
  const statusText = /^[\t -~\x80-\xff]*$/.test(reply.statusText ?? "") ? reply.statusText : "";
  const response = new Response(hasNoBody(status) ? null : bodyStream(reply), {
    status: usual ? status : 500,
    statusText,
    headers: [...reply.headers],
  });
  return usual ? response : Object.defineProperty(response, "status", { value: status });
}

/** Copies a reply with other headers, and optionally another body. */
export function remake(reply: Reply, headers: HeaderView, body = reply.body): Reply {
  return { status: reply.status, statusText: reply.statusText, headers, body };
}

/**
 * Makes a reply that only states its status. It has a body, because Chromium would otherwise show an error page of its
 * own.
 */
export function plainStatus(status: number, text = phraseOf(status)): Reply {
  const headers = new PlainHeaders().set("content-type", "text/plain; charset=utf-8").set("cache-control", "no-store");
  return { status, headers, body: Buffer.from(text) };
}

const [major = 0, minor = 0] = (process.versions.undici ?? "").split(".").map(Number);

function isDecodedByFetch(coding: string): boolean {
  if (coding === "zstd") return (major > 7 || (major === 7 && minor >= 11)) && "createZstdDecompress" in zlib;
  return ["gzip", "x-gzip", "deflate", "br"].includes(coding);
}

/** Node's `fetch` decodes a body but keeps the headers that describe the compressed one. This removes those headers. */
export function withoutStaleEncoding(response: Response): Reply {
  const codings = response.type === "default" ? null : response.headers.get("content-encoding");
  const decoded = codings?.split(",").every((coding) => isDecodedByFetch(coding.trim().toLowerCase()));
  return decoded ? remake(response, copyHeaders(response.headers, "content-encoding", "content-length")) : response;
}
