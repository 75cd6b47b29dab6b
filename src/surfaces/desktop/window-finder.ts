import type { Protocol } from "devtools-protocol";
import { Queue } from "../../base/async.ts";
import type { Session } from "../../cdp/session.ts";
import type { WindowId, WindowSource } from "../../platform/native-windows.ts";

/** A window that is on the screen already is moved by only this many pixels. */
const NUDGE = 2;

/** Pairs a page with the system's window that Chromium has made for it, one page at a time. */
export class WindowFinder {
  readonly #browser: Session;
  readonly #source: WindowSource;
  readonly #searches = new Queue();

  constructor(browser: Session, source: WindowSource) {
    this.#browser = browser;
    this.#source = source;
  }

  find(targetId: string, scale: number): Promise<WindowId> {
    return this.#searches.run(async () => {
      const { windowId, bounds } = await this.#browser.send("Browser.getWindowForTarget", { targetId });
      const id = await this.#source.acquire({
        scale,
        moveTo: (left) => this.#setBounds(windowId, { left }),
        nudge: () => this.#nudge(windowId, bounds),
      });
      if (id === undefined) throw new Error("Chromium's window was not found on the desktop");
      return id;
    });
  }

  /** Only a normal window can be moved, and any other moves by becoming normal. */
  async #nudge(windowId: number, { left = 0, windowState }: Protocol.Browser.Bounds): Promise<AsyncDisposable> {
    const isNormal = windowState === "normal";
    await this.#setBounds(windowId, isNormal ? { left: left + NUDGE } : { windowState: "normal" });
    return { [Symbol.asyncDispose]: async () => void (isNormal && (await this.#setBounds(windowId, { left }))) };
  }

  #setBounds(windowId: number, bounds: Protocol.Browser.Bounds): Promise<unknown> {
    return this.#browser.send("Browser.setWindowBounds", { windowId, bounds });
  }
}
