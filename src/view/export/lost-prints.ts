import type { Cdp } from "../../api/view.ts";
import { deferred, settlesWithin } from "../../base/async.ts";
import { BezelError } from "../../base/errors.ts";
import { watchdog } from "../../base/watchdog.ts";
import type { Session } from "../../cdp/session.ts";

/** A print counts as lost when no process has worked on it for this many milliseconds. */
const LONGEST_IDLE = 10_000;

/**
 * Chromium lays a PDF out in the renderer, and puts it together in a process called the print compositor. If that one
 * dies, the print is never answered. So this rejects once there is no compositor and the renderer has nothing to do.
 */
export async function unlessLost<T>(print: Promise<T>, page: Pick<Cdp, "send">, browser: Session): Promise<T> {
  const lost = deferred<never>();
  async function findWorker(): Promise<void> {
    const { processInfo } = await browser.send("SystemInfo.getProcessInfo");
    if (processInfo.some(({ type }) => type.includes("PrintCompositor"))) return;
    if (await settlesWithin(page.send("Runtime.evaluate", { expression: "0" }), 1000))
      throw new Error("The renderer is idle.");
  }
  const message = "The process that puts the PDF together has died. Try again.";
  using _watch = watchdog(LONGEST_IDLE, findWorker, () => lost.reject(new BezelError("crashed", message)));
  return await Promise.race([print, lost.promise]);
}
