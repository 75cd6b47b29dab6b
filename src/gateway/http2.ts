import { constants, type IncomingHttpHeaders, type ServerHttp2Stream, type ServerOptions } from "node:http2";
import { ignore } from "../base/errors.ts";
import { limitOf, MiB } from "../base/limits.ts";
import { fromRawHeaders } from "../resources/headers.ts";
import type { Answerer } from "./answer.ts";
import { uploadOf } from "./upload.ts";

/** Node's defaults protect a public server. This one has a single, trusted client. */
export const HTTP2_OPTIONS = {
  maxSessionMemory: 4096,
  maxHeaderListPairs: 8192,
  maxSendHeaderBlockLength: 2 * limitOf("headers"),
  maxSessionRejectedStreams: 2 ** 30,
  maxSessionInvalidFrames: 2 ** 30,
  streamResetBurst: 2 ** 30,
  streamResetRate: 2 ** 30,
  settings: {
    maxConcurrentStreams: 256,
    initialWindowSize: 4 * MiB,
    maxHeaderListSize: limitOf("headers") + limitOf("url"),
  },
} as ServerOptions;

export function answerHttp2(
  answer: Answerer,
  stream: ServerHttp2Stream,
  pseudo: IncomingHttpHeaders,
  flags: number,
  raw: string[],
): void {
  const leaving = new AbortController();
  stream.on("error", ignore).once("close", () => {
    if (stream.aborted || stream.rstCode || !stream.writableFinished) leaving.abort();
  });
  const method = pseudo[":method"] ?? "GET";
  const body =
    flags & constants.NGHTTP2_FLAG_END_STREAM
      ? null
      : uploadOf(stream, method, () => !stream.aborted && !stream.rstCode);
  const url = `https://${pseudo[":authority"]}${pseudo[":path"]}`;

  void answer(
    { url, method, headers: fromRawHeaders(raw), body, signal: leaving.signal },
    {
      sink: stream,
      head({ status }, outgoing, hasBody) {
        if (stream.closed || stream.destroyed) return;
        // Node's HTTP/2 cannot send the statuses above 599 that some sites make up.
        stream.respond({ ...outgoing, ":status": status > 599 ? 502 : status }, { endStream: !hasBody });
      },
      // Without an error, the page would see a clean end.
      fail: () => stream.destroy(new Error("The response failed.")),
    },
  );
}
