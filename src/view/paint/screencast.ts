import { dispose } from "../../base/scope.ts";
import type { Session } from "../../cdp/session.ts";
import { PngDrawer, readPng } from "./png.ts";
import type { OpenSource } from "./source.ts";

/** From this version on, Chromium sends the last frame of a burst of changes. An older one may drop it. */
const SENDS_LAST_FRAME = 156;
/** After this many milliseconds without a frame, an older Chromium is asked for the one that it may have dropped. */
const QUIET_TIME = 250;
/**
 * A frame that is older than the newest by less than this many seconds came out of order. A larger gap means that the
 * clock was set back.
 */
const OUT_OF_ORDER_WITHIN = 2;

/**
 * A frame source that receives PNGs over the DevTools pipe. It is lossless and works on every system. Only the newest
 * frame is decoded.
 */
export function screencast(session: Session, browserVersion: string): OpenSource {
  return (picture, changed) => {
    const drawer = new PngDrawer(picture, "premultiplied");
    let newest: { data: string; time: number } | undefined;
    let trailing: NodeJS.Timeout | undefined;
    let isRestarted = false;
    let isOver = false;
    let newestTime = 0;
    const start = (): void =>
      void session.setUpWith(async () => {
        if (!isOver)
          await session.send("Page.startScreencast", { format: "png", sendLastFrame: true, maxFramesInFlight: 2 });
      });
    // Restarting the screencast makes Chromium send a frame of the present state.
    const restart = (): void => {
      isRestarted = true;
      session.tell("Page.stopScreencast");
      start();
    };
    const frames = session.on("Page.screencastFrame", ({ data, metadata, sessionId }) => {
      session.tell("Page.screencastFrameAck", { sessionId });
      // Chromium encodes two frames at once, so a simple frame can arrive before an earlier, more detailed one.
      const time = metadata.monotonicTimestamp ?? metadata.timestamp ?? newestTime;
      if (time < newestTime && time > newestTime - OUT_OF_ORDER_WITHIN) return;
      newestTime = time;
      const age = metadata.timestamp === undefined ? 0 : Math.max(0, Date.now() - metadata.timestamp * 1000);
      newest = { data, time: performance.now() - age };
      changed();
      clearTimeout(trailing);
      if (!isRestarted && Number.parseInt(browserVersion, 10) < SENDS_LAST_FRAME)
        trailing = setTimeout(restart, QUIET_TIME);
      isRestarted = false;
    });
    start();
    return {
      async draw() {
        const frame = newest;
        newest = undefined;
        const png = frame && (await readPng(frame.data));
        // A frame from before a resize is skipped. The sizes may differ by one pixel through rounding.
        if (!png || Math.abs(png.width - picture.shape.width) > 1 || Math.abs(png.height - picture.shape.height) > 1)
          return false;
        drawer.draw(png);
        picture.time = Math.max(picture.time ?? 0, frame.time);
        return true;
      },
      [Symbol.dispose]() {
        isOver = true;
        clearTimeout(trailing);
        dispose(frames);
        session.tell("Page.stopScreencast");
      },
    };
  };
}
