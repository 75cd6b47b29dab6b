import type { ServerHttp2Stream, ServerStreamResponseOptions } from "node:http2";
import { contentLength, type NodeHeaders } from "../../http/headers.ts";
import { trimBlanks } from "../../http/http1/head.ts";
import type { Reply } from "../../http/response.ts";
import type { ResponseWriter } from "./answer.ts";
import { estimateSize } from "./body-size.ts";
import type { Http2Moves, Place } from "./http2-moves.ts";
import { LARGEST_SMALL_BODY } from "./http2-window.ts";
import type { PageRequest } from "./page-request.ts";

const CONTROL_BYTES = /[^\t -~\x80-\xff]/g;
/** Node's HTTP/2 refuses to send one of these headers twice, so their copies stay joined. */
const NEVER_REPEATED = new Set(
  `access-control-allow-credentials access-control-max-age access-control-request-method age authorization
  content-encoding content-language content-location content-md5 content-range content-type date dnt etag
  expires from if-match if-modified-since if-none-match if-range if-unmodified-since last-modified max-forwards
  range referer retry-after tk upgrade-insecure-requests user-agent x-content-type-options`.split(/\s+/),
);

/**
 * Chromium accepts control bytes in a header over HTTP/1, but fails the whole response for one over HTTP/2. They become
 * spaces. A cookie that has one is left out, since Chromium would not have stored it.
 */
function replaceControlBytes(headers: NodeHeaders): void {
  const isClean = (value: string): boolean => value.search(CONTROL_BYTES) < 0;
  const cleaned = (value: string): string => (isClean(value) ? value : trimBlanks(value.replace(CONTROL_BYTES, " ")));
  for (const name in headers) {
    const value = headers[name] as string | string[];
    if (typeof value === "string") headers[name] = cleaned(value);
    else if (name === "set-cookie") headers[name] = value.filter(isClean);
    else if (name === "content-length") headers[name] = String(Number.parseInt(String(value), 10));
    else if (name === "location") headers[name] = cleaned(value[0] as string);
    else headers[name] = NEVER_REPEATED.has(name) ? cleaned(value.join(", ")) : value.map(cleaned);
  }
}

export function isWhole(stream: ServerHttp2Stream): boolean {
  return !stream.aborted && !stream.rstCode;
}

/** Writes a response to its request's stream, or to that of the request's retry if the first session has no room. */
export class Http2Writer implements ResponseWriter {
  sink: ServerHttp2Stream;
  readonly #request: PageRequest;
  readonly #first: Place;
  readonly #moves: Http2Moves;
  readonly #keyOf: () => string;

  constructor(request: PageRequest, place: Place, moves: Http2Moves, keyOf: () => string) {
    this.#request = request;
    this.#first = place;
    this.#moves = moves;
    this.#keyOf = keyOf;
    this.sink = place.stream.on("close", this.#onClose);
  }

  makeRoom(reply: Reply): Promise<Reply> | undefined {
    const { stream, window } = this.#first;
    const size = reply.body instanceof Uint8Array ? reply.body.length : (contentLength(reply.headers) ?? Infinity);
    const mayStart = !(size === Infinity && window.hasLargeBody) && window.hasRoomFor(size);
    // Chromium cannot send a streamed upload again, so only a request with no body is moved.
    if (stream.endAfterHeaders && !mayStart) return this.#findRoom(reply, size);
    window.reserve(stream, size);
    return undefined;
  }

  head({ status }: Reply, outgoing: NodeHeaders, hasBody: boolean): void {
    if (this.sink.closed || this.sink.destroyed) return;
    replaceControlBytes(outgoing);
    // Node's HTTP/2 cannot send the statuses outside this range that some sites make up.
    outgoing[":status"] = String(status < 200 || status > 599 ? 502 : status);
    this.sink.respond(outgoing, { endStream: !hasBody, sendDate: false } as ServerStreamResponseOptions);
  }

  /** The stream is destroyed with an error, because the page would otherwise see a response that ended normally. */
  fail(): void {
    this.sink.destroy(new Error("The response failed."));
  }

  readonly #onClose = (): void => {
    if (!isWhole(this.sink) || !this.sink.writableFinished) this.#request.abandon();
  };

  async #findRoom(given: Reply, known: number): Promise<Reply> {
    const { stream, window } = this.#first;
    const { reply, size } =
      known === Infinity ? await estimateSize(given, LARGEST_SMALL_BODY) : { reply: given, size: known };
    if (await window.whenRoomFor(size, () => window.reserve(stream, size))) return reply;
    const place = await this.#moves.move(this.#first, this.#keyOf(), size, () => stream.off("close", this.#onClose));
    if (!place || place.stream.destroyed) this.#request.abandon();
    else if (place.stream !== stream) this.sink = place.stream.on("close", this.#onClose);
    return reply;
  }
}
