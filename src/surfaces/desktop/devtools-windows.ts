import { setTimeout as delay } from "node:timers/promises";
import type { Protocol } from "devtools-protocol";
import { ignore } from "../../base/errors.ts";
import type { Session } from "../../cdp/session.ts";
import type { WindowSource } from "../../platform/native-windows.ts";
import { readScreens } from "./screens.ts";
import type { WindowFinder } from "./window-finder.ts";

const POLL_INTERVAL = 50;

/** DevTools opens in a browser window, which is caught like any other. This gives each such window to the desktop. */
export function releaseDevToolsWindows(browser: Session, source: WindowSource, finder: WindowFinder): void {
  const open = new Set<string>();

  async function release(targetId: string): Promise<void> {
    // Chromium makes the window only once the page in it has loaded.
    while (!(await browser.send("Browser.getWindowForTarget", { targetId }).catch(ignore))) {
      if (!open.has(targetId) || browser.state !== "open") return;
      await delay(POLL_INTERVAL);
    }
    const [{ scale = 1, workArea: { x = 0, y = 0 } = {} } = {}] = await readScreens(browser);
    await source.release(await finder.find(targetId, scale), { x: x * scale, y: y * scale });
  }

  function notice({ targetInfo: { targetId, url } }: { targetInfo: Protocol.Target.TargetInfo }): void {
    if (!url.startsWith("devtools://") || open.has(targetId)) return;
    open.add(targetId);
    release(targetId).catch(ignore);
  }

  browser.on("Target.targetCreated", notice);
  browser.on("Target.targetInfoChanged", notice);
  browser.on("Target.targetDestroyed", ({ targetId }) => open.delete(targetId));
}
