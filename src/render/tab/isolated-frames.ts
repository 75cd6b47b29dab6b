import { ProtocolError } from "../../cdp/errors.ts";
import type { Page } from "../../view/page.ts";

/** Whether a frame that has a process of its own, such as one from another site, takes up room in the page. */
export async function showsIsolatedFrame({ session, sessions }: Page): Promise<boolean> {
  async function isShown(frameId: string): Promise<boolean> {
    const { backendNodeId } = await session.send("DOM.getFrameOwner", { frameId });
    const { model } = await session.send("DOM.getBoxModel", { backendNodeId });
    const [left = 0, top = 0, , , right = 0, bottom = 0] = model.content;
    return Math.hypot(right - left, bottom - top) >= 2;
  }
  // Chromium refuses for a frame that has no box, and for one inside another isolated frame, which then decides.
  const unlessRefused = (error: unknown): unknown => (error instanceof ProtocolError ? false : Promise.reject(error));
  const frames = [...sessions].filter(({ target }) => target.type === "iframe");
  return (await Promise.all(frames.map(({ target }) => isShown(target.targetId).catch(unlessRefused)))).includes(true);
}
