import { STATUS_CODES } from "node:http";
import zlib from "node:zlib";
import { without } from "./headers.ts";

export function hasNoBody(status: number): boolean {
  return status === 101 || status === 204 || status === 205 || status === 304;
}

/** As `new Response`, for every status that a real server may send. */
export function makeResponse(
  body: ReadableStream<Uint8Array> | null,
  init: { status: number; statusText?: string | undefined; headers: Headers },
): Response {
  const { status, headers } = init;
  const usual = status >= 200 && status <= 599;
  const statusText = /^[\t -~]*$/.test(init.statusText ?? "") ? init.statusText : "";
  const response = new Response(hasNoBody(status) ? null : body, { status: usual ? status : 500, statusText, headers });
  return usual ? response : Object.defineProperty(response, "status", { value: status });
}

/** The response with other headers, or another body. */
export function remake(response: Response, headers: Headers, body = response.body): Response {
  return makeResponse(body, { status: response.status, statusText: response.statusText, headers });
}

/** An answer that says nothing but its status. It has a body, or Chromium would show a page of its own. */
export function plainStatus(status: number, text = STATUS_CODES[status]): Response {
  return new Response(text, {
    status,
    headers: { "content-type": "text/plain; charset=utf-8", "cache-control": "no-store" },
  });
}

const [major = 0, minor = 0] = (process.versions.undici ?? "").split(".").map(Number);
const fetchKnowsZstd = "createZstdDecompress" in zlib && (major > 7 || (major === 7 && minor >= 11));
const DECODED_BY_FETCH = ["gzip", "x-gzip", "deflate", "br", ...(fetchKnowsZstd ? ["zstd"] : [])];

/** Node's `fetch` decodes a body and leaves the headers that describe the coded one. */
export function withTrueCoding(response: Response): Response {
  const codings = response.type === "default" ? null : response.headers.get("content-encoding");
  const decoded = codings?.split(",").every((coding) => DECODED_BY_FETCH.includes(coding.trim().toLowerCase()));
  return decoded ? remake(response, without(response.headers, "content-encoding", "content-length")) : response;
}
