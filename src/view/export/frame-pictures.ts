import { ProtocolError } from "../../cdp/errors.ts";
import { framePicture } from "../../page/bundled.ts";
import type { Page } from "../page.ts";

/** Resolves to the elements of the frames that have a process of their own, such as another site's, and take up room. */
export async function isolatedFramesOf({ session, sessions }: Page): Promise<number[]> {
  async function shownOwnerOf(frameId: string): Promise<number[]> {
    const { backendNodeId } = await session.send("DOM.getFrameOwner", { frameId });
    const { model } = await session.send("DOM.getBoxModel", { backendNodeId });
    const [left = 0, top = 0, , , right = 0, bottom = 0] = model.content;
    return Math.min(right - left, bottom - top) >= 2 ? [backendNodeId] : [];
  }
  // Chromium refuses for a frame that has no box, and for one inside another isolated frame, which then decides.
  const unlessRefused = (error: unknown): Promise<number[]> =>
    error instanceof ProtocolError ? Promise.resolve([]) : Promise.reject(error);
  const frames = [...sessions].filter(({ target }) => target.type === "iframe");
  return (await Promise.all(frames.map(({ target }) => shownOwnerOf(target.targetId).catch(unlessRefused)))).flat();
}

/**
 * The headless shell prints an isolated frame as an empty box, so this puts a picture in the place of each. It resolves
 * to the function that brings the frames back.
 */
export async function pictureIsolatedFrames(page: Page): Promise<() => Promise<void>> {
  const { session } = page;
  const frames = await isolatedFramesOf(page);
  const isNeeded = frames.length > 0 && (await session.send("Browser.getVersion")).product.startsWith("Headless");
  const pictured: string[] = [];
  const call = (objectId: string, step: string, value?: string): Promise<unknown> =>
    session.send("Runtime.callFunctionOn", {
      objectId,
      functionDeclaration: `function (...args) { return ${framePicture}(this, ...args) }`,
      arguments: [{ value: step }, { value }],
      awaitPromise: true,
    });
  async function restore(): Promise<void> {
    for (const objectId of pictured.reverse()) {
      await call(objectId, "restore");
      session.tell("Runtime.releaseObject", { objectId });
    }
  }
  try {
    for (const backendNodeId of isNeeded ? frames : []) {
      const { objectId = "" } = (await session.send("DOM.resolveNode", { backendNodeId })).object;
      pictured.push(objectId);
      await call(objectId, "show");
      await call(objectId, "replace", await pictureOf(page, backendNodeId));
    }
  } catch (error) {
    await restore().catch(session.note);
    throw error;
  }
  return restore;
}

async function pictureOf({ session }: Page, backendNodeId: number): Promise<string> {
  const { model } = await session.send("DOM.getBoxModel", { backendNodeId });
  const { pageX, pageY } = (await session.send("Page.getLayoutMetrics")).cssVisualViewport;
  const [left = 0, top = 0, , , right = 0, bottom = 0] = model.content;
  const clip = { x: left + pageX, y: top + pageY, width: right - left, height: bottom - top, scale: 1 };
  return (await session.send("Page.captureScreenshot", { clip, captureBeyondViewport: true })).data;
}
