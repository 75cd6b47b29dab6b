import type { Protocol } from "devtools-protocol";
import type { Session } from "../cdp/session.ts";

/** Changes the bounds or the state of the window that Chromium has for a page. */
export async function setWindowBounds(session: Session, bounds: Protocol.Browser.Bounds): Promise<void> {
  const { windowId } = await session.send("Browser.getWindowForTarget", {});
  await session.send("Browser.setWindowBounds", { windowId, bounds });
}
