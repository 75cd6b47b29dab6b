import type { Http2Stream, ServerHttp2Session } from "node:http2";
import { ignore } from "../base/errors.ts";
import { MiB } from "../base/limits.ts";

/** Chromium lets 15 MiB go unread in a session, and 6 MiB in a stream. */
const LOW_WINDOW = 4 * MiB;
/** Chromium opens at most 256 streams in a session, and queues the rest behind them. */
const MANY_STREAMS = 200;
/** nghttp2 drops a session at 1,000 resets, and Node 20 cannot tell it not to. */
const MANY_RESETS = 400;
const CHECK_INTERVAL = 250;
const CHECKS_FOR_A_PING = 4;

/** Retires a session that is about to stall. Its open streams go on, and Chromium takes new ones to a new session. */
export function retireInTime(session: ServerHttp2Session): void {
  const open = new Set<Http2Stream>();
  let resets = 0;
  let crowded: NodeJS.Timeout | undefined;
  // Closing inside a stream's callback loses the requests of the same packet.
  const retire = (): unknown => session.closed || setImmediate(() => session.close());
  const checkWindow = (): unknown => (session.state.remoteWindowSize ?? Infinity) < LOW_WINDOW && retire();
  // A burst of short requests also fills a session, and is better left alone.
  const checkCrowd = (): void => {
    if (crowded || open.size < MANY_STREAMS) return;
    const present = [...open];
    crowded = setTimeout(() => {
      crowded = undefined;
      if (present.filter((stream) => open.has(stream)).length >= MANY_STREAMS - 20) retire();
      else checkCrowd();
    }, CHECK_INTERVAL).unref();
  };

  session.on("stream", (stream) => {
    open.add(stream);
    checkCrowd();
    stream.on("drain", checkWindow).once("close", () => {
      open.delete(stream);
      if (stream.rstCode && ++resets === MANY_RESETS) retire();
    });
  });
}

/**
 * A request with a header of more than 64 KiB, such as a long URL, stops a session dead, and Node tells nobody.
 * The sign is a stream that was begun and never announced. If a ping then goes unanswered, the session has frozen.
 */
export function watchForFreeze(session: ServerHttp2Session, onFrozen: () => void): void {
  let announced = 0;
  let unanswered = 0;
  session.on("stream", (stream) => {
    announced = Math.max(announced, stream.id ?? 0);
  });
  const timer = setInterval(() => {
    // A session that is closing passes over new streams by design.
    const begun = session.destroyed || session.closed ? 0 : (session.state.lastProcStreamID ?? 0);
    if (begun <= announced) unanswered = 0;
    else if (++unanswered > CHECKS_FOR_A_PING) onFrozen();
    else if (unanswered === 1)
      session.ping((error) => {
        if (!error) announced = Math.max(announced, begun);
      });
  }, CHECK_INTERVAL).unref();
  session.on("error", ignore).on("close", () => clearInterval(timer));
}
