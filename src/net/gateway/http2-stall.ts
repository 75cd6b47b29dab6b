import type { ServerHttp2Session } from "node:http2";

const CHECK_INTERVAL = 250;
const CHECKS_FOR_A_PING = 4;
const NGHTTP2_ERR_PROTO = -505;

/**
 * Calls `onStall` when a request with a header of more than 64 KiB, such as a long URL, has stopped a session. Node 20
 * emits no event for that. The sign is a stream that nghttp2 began and Node never announced, followed by a ping that
 * goes unanswered. Later versions of Node end the session with a protocol error, which Chromium causes in no other way.
 */
export function watchForHttp2Stall(session: ServerHttp2Session, onStall: () => void): void {
  let announced = 0;
  let unanswered = 0;
  session.on("stream", (stream) => {
    announced = Math.max(announced, stream.id ?? 0);
  });
  const timer = setInterval(() => {
    // A session that is closing ignores new streams by design, so those are no sign of a stall.
    const begun = session.destroyed || session.closed ? 0 : (session.state.lastProcStreamID ?? 0);
    if (begun <= announced) unanswered = 0;
    else if (++unanswered > CHECKS_FOR_A_PING) onStall();
    else if (unanswered === 1)
      session.ping((error) => {
        if (!error) announced = Math.max(announced, begun);
      });
  }, CHECK_INTERVAL).unref();
  session
    .on("error", ({ errno }: NodeJS.ErrnoException) => errno === NGHTTP2_ERR_PROTO && onStall())
    .on("close", () => clearInterval(timer));
}
