import type { Protocol } from "devtools-protocol";
import { Queue } from "../../base/async.ts";
import type { Session } from "../../cdp/session.ts";
import type { NativeWindows, WindowId } from "../../platform/native-windows.ts";

/** The marks lie far to the left of every screen, where nothing else asks for a window to be. */
const [FIRST_MARK, MARK_STEP, MARKS] = [-4000, -20, 100];
/** A window that is on the screen already is moved by only this many pixels. */
const NUDGE = 2;

/**
 * Pairs a page with the system's window that Chromium has made for it, which the protocol does not name. Chromium is
 * asked to move the page's window to a mark, and the window system sees which of the held windows then asks to go there.
 */
export class WindowFinder {
  readonly #browser: Session;
  readonly #native: NativeWindows;
  readonly #pid: number;
  readonly #searches = new Queue();
  #count = 0;

  constructor(browser: Session, native: NativeWindows, pid: number) {
    this.#browser = browser;
    this.#native = native;
    this.#pid = pid;
  }

  find(targetId: string, scale: number): Promise<WindowId> {
    return this.#searches.run(async () => {
      const { windowId, bounds } = await this.#browser.send("Browser.getWindowForTarget", { targetId });
      const id = await (this.#native.findShown
        ? this.#native.findShown(this.#pid, () => this.#nudge(windowId, bounds))
        : this.#findHeld(windowId, scale));
      if (id === undefined) throw new Error("Chromium's window was not found on the desktop");
      return id;
    });
  }

  async #findHeld(windowId: number, scale: number): Promise<WindowId | undefined> {
    const left = FIRST_MARK + MARK_STEP * (this.#count++ % MARKS);
    await this.#setBounds(windowId, { left });
    return await this.#native.send("findMovedTo", this.#pid, Math.round(left * scale));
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
