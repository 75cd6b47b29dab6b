import { setTimeout as delay } from "node:timers/promises";
import { BezelError, type View } from "../index.ts";

const POLL_INTERVAL = 100;
const VIEWER_STATE = 'document.querySelector("pdf-viewer")?.loadState_';

/** Chromium's PDF viewer draws long after the load event, and announces nothing. Does nothing for other documents. */
export async function waitForPdfViewer(view: View): Promise<void> {
  if ((await view.evaluate("document.contentType")) !== "application/pdf") return;
  for (let state: unknown; state !== "success"; await delay(POLL_INTERVAL)) {
    await view.evaluate("0");
    const viewer = view.frames.find((frame) => frame.url.startsWith("chrome-extension://"));
    state = await viewer?.evaluate(VIEWER_STATE).catch(() => "still loading");
    if (state === "failed")
      throw new BezelError("load-failed", "The PDF cannot be shown: it is damaged, or it has a password.");
  }
  // Its pages are drawn one by one after that.
  for (let last: Uint8Array | undefined, same = 0; same < 2; await delay(POLL_INTERVAL)) {
    const picture = await view.screenshot();
    same = last && Buffer.compare(last, picture) === 0 ? same + 1 : 0;
    last = picture;
  }
}
