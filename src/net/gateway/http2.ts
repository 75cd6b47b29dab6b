import type { IncomingHttpHeaders, ServerOptions } from "node:http2";
import { limitOf, MiB } from "../../base/limits.ts";
import { fromRawHeaders } from "../../http/headers.ts";
import type { Answerer } from "./answer.ts";
import type { Http2Moves, Place } from "./http2-moves.ts";
import { Http2Writer, isWhole } from "./http2-writer.ts";
import { PageRequest } from "./page-request.ts";

/**
 * Node's default limits protect a public server. They are raised here, because the only client is a trusted Chromium.
 */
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
  moves: Http2Moves,
  place: Place,
  pseudo: IncomingHttpHeaders,
  raw: string[],
): void {
  const { stream } = place;
  const keyOf = (): string => raw.join("\n");
  if (stream.endAfterHeaders && moves.claim(place, keyOf)) return;
  const request = new PageRequest(
    `https://${pseudo[":authority"]}${pseudo[":path"]}`,
    pseudo[":method"],
    fromRawHeaders(raw),
  );
  if (!stream.endAfterHeaders) request.readBodyFrom(stream, () => isWhole(stream));
  void answer(request, new Http2Writer(request, place, moves, keyOf));
}
