import { BezelError, ignore } from "../../../base/errors.ts";
import { schemeAndHostOf } from "../../../base/url-text.ts";
import { callInPage, NODE_AS_OBJECT, type Page, type PageFrame } from "../../../internal.ts";
import { insertedStyles, menuTarget } from "../../../page/bundled.ts";
import type { MenuTarget } from "../../../page/menu-target.ts";
import { isStillAt } from "../same-origin.ts";

/** Runs the app's scripts in the frames of one page. */
export class PageScripts {
  readonly #page: Page;

  constructor(page: Page) {
    this.#page = page;
  }

  async run(frameId: string, code: string, hasGesture: boolean): Promise<unknown> {
    const frame = this.#frame(frameId);
    if (hasGesture) await this.activate(frameId);
    return await frame.evaluate(code as never, NODE_AS_OBJECT);
  }

  /** Runs code that is meant for the document at `url`, which the frame may have left since the app last heard of it. */
  async runAt(url: string, frameId: string, code: string, hasGesture: boolean): Promise<unknown> {
    // A frame that has been empty so far has no origin to leave.
    if (schemeAndHostOf(url) && !isStillAt(url, this.#frame(frameId).url))
      throw new BezelError("closed", "The frame has gone on to a page of another origin.");
    return await this.run(frameId, code, hasGesture);
  }

  /** Makes a frame act for a few seconds as though the user had clicked in it. */
  async activate(frameId: string): Promise<void> {
    await (await this.#page.realmOf(this.#frame(frameId))).evaluate({ expression: "0", userGesture: true });
  }

  /** Resolves to the value of the last script, as JSON can carry it. */
  async runInWorld(worldName: string, scripts: string[], userGesture: boolean): Promise<unknown> {
    const { frames, realms } = this.#page;
    const frameId = frames.main.id;
    const main = await this.#page.realmOf(frames.main);
    if (!realms.inFrame(frameId, worldName))
      await main.session.send("Page.createIsolatedWorld", { frameId, worldName });
    const realm = realms.inFrame(frameId, worldName);
    if (!realm) throw main.failure();
    let value: unknown;
    for (const expression of scripts) {
      const request = { expression, userGesture, awaitPromise: true, returnByValue: true };
      const { result, exceptionDetails } = await realm.evaluate(request);
      if (exceptionDetails) throw new Error(result.description ?? String(result.value));
      value = result.value;
    }
    return value;
  }

  /** Adds a style sheet to the present document under a key, or without `css` removes it. */
  async setStyle(key: string, css?: string): Promise<void> {
    await callInPage(this.#page, this.#page.frames.main, insertedStyles, key, css);
  }

  /** Resolves to the innermost frame that holds the focus. */
  async focusedFrame(from = this.#page.frames.main.id): Promise<string> {
    const { realms, frames } = this.#page;
    const realm = realms.inFrame(from);
    const { objectId } = (await realm?.evaluate({ expression: "document.activeElement" }).catch(ignore))?.result ?? {};
    if (!realm || !objectId) return from;
    const described = await realm.session.send("DOM.describeNode", { objectId }).catch(ignore);
    realm.session.tell("Runtime.releaseObject", { objectId });
    const inner = frames.get(described?.node.frameId);
    return inner?.parent?.id === from ? await this.focusedFrame(inner.id) : from;
  }

  /** Describes what the user has opened a context menu on. The click has given its frame the focus. */
  async menuTargetAt(x: number, y: number): Promise<MenuTarget & { frameId: string }> {
    const frame = this.#frame(await this.focusedFrame());
    const place = await this.#page.frames.placeOf(frame);
    const target = await callInPage<MenuTarget>(this.#page, frame, menuTarget, x - place.x, y - place.y);
    return { ...target, frameId: frame.id };
  }

  #frame(id: string): PageFrame {
    const frame = this.#page.frames.get(id);
    if (!frame) throw new BezelError("closed", "The frame is no longer in its page.");
    return frame;
  }
}
