import type { Rect } from "../../../api/common.ts";
import type { WindowState } from "../../../api/view.ts";
import type { WindowReport } from "../../native-windows.ts";
import type { Arrangement } from "./arrangement.ts";
import { clientBounds, isSameRect, outerBounds, place, withChanges } from "./geometry.ts";
import { GA, type Handle, HWND, hasStyle, restack, SW, user32, WS } from "./user32.ts";

/** Places a view inside another view, or inside another program's window. Without bounds it fills its parent. */
export class Nested implements Arrangement {
  readonly window: Handle;
  isShown = false;
  #bounds: Rect | undefined;
  #state: WindowState = "normal";

  constructor(window: Handle, bounds: Rect | undefined) {
    this.window = window;
    this.#bounds = bounds;
    restack(window, HWND.TOP);
    this.keep();
  }

  report(): WindowReport {
    const [own, parent] = [outerBounds(this.window), this.#parentBounds()];
    return { bounds: { ...own, x: own.x - parent.x, y: own.y - parent.y }, state: this.#state };
  }

  setBounds(bounds: Partial<Rect>): void {
    this.#state = "normal";
    this.follow(withChanges(this.#bounds ?? this.report().bounds, bounds));
  }

  follow(bounds: Rect): void {
    this.#bounds = bounds;
    this.keep();
  }

  setState(state: WindowState): void {
    this.#state = state;
    this.keep();
  }

  show(raise: boolean): void {
    this.isShown = true;
    if (raise && this.#state === "minimized") this.#state = "normal";
    if (raise) restack(this.window, HWND.TOP);
    this.keep();
  }

  hide(): void {
    this.isShown = false;
    this.keep();
  }

  keep(): void {
    const isFilling = this.#state === "maximized" || this.#state === "fullscreen";
    const wanted = (isFilling ? undefined : this.#bounds) ?? { ...this.#parentBounds(), x: 0, y: 0 };
    // A minimized parent has no size.
    if (wanted.width > 0 && !isSameRect(wanted, this.report().bounds)) place(this.window, wanted);
    const isVisible = this.isShown && this.#state !== "minimized";
    if (isVisible !== hasStyle(this.window, WS.VISIBLE))
      user32.ShowWindow(this.window, isVisible ? SW.SHOWNA : SW.HIDE);
  }

  #parentBounds(): Rect {
    return clientBounds(user32.GetAncestor(this.window, GA.PARENT));
  }
}
