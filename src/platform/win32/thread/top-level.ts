import type { Rect } from "../../../api/common.ts";
import type { WindowState } from "../../../api/view.ts";
import type { WindowReport, WindowStyle } from "../../native-windows.ts";
import { markAsAppWindow } from "../app-windows.ts";
import { loadKoffi } from "../win32.ts";
import type { Arrangement } from "./arrangement.ts";
import { boundsAround, isBeingDragged, isSameRect, monitorNear, outerBounds, place, withChanges } from "./geometry.ts";
import { setTaskbarIdentity } from "./taskbar-identity.ts";
import { ask, changeStyle, GWL, type Handle, HWND, hasStyle, restack, SW, user32, WM, WS, WS_EX } from "./user32.ts";
import { WindowIcon } from "./window-icon.ts";

const RESIZABLE = WS.THICKFRAME | WS.MAXIMIZEBOX;
const FRAME = WS.CAPTION | WS.THICKFRAME;

/** A top-level window, which is either Chromium's or bezel's. */
export interface Frame {
  readonly handle: Handle;
  pageBounds(): Rect;
}

/** Keeps a top-level window as its view's options say. Its bounds are always those of the page. */
export class TopLevel implements Arrangement {
  readonly window: Handle;
  isShown: boolean;
  readonly #frame: Frame;
  readonly #icon: WindowIcon;
  #style: WindowStyle;
  /** Windows shows a window whose state is set, so the state of a hidden one waits here. */
  #stateOnShow: WindowState | undefined;
  #lasting: { bounds: Rect; state: WindowState };
  #lastBounds: Rect;
  #hasCoveredMonitor = false;

  constructor(frame: Frame, style: WindowStyle, bounds: Partial<Rect>) {
    this.window = frame.handle;
    this.isShown = hasStyle(this.window, WS.VISIBLE);
    this.#frame = frame;
    this.#icon = new WindowIcon(this.window);
    this.#style = style;
    this.#lastBounds = frame.pageBounds();
    this.#lasting = { bounds: this.#lastBounds, state: "normal" };
    setTaskbarIdentity(this.window, style.windowClass);
    markAsAppWindow(this.window, style.windowClass);
    this.setStyle(style);
    this.setBounds(bounds);
    // Windows lets a title bar be above the screen, where the user could not take hold of it.
    const outer = outerBounds(this.window);
    const top = monitorNear(outer).workArea.y;
    if (outer.y < top) this.setBounds({ y: this.#lastBounds.y + top - outer.y });
  }

  report(): WindowReport {
    const actual = this.#actualState();
    const state = this.#stateOnShow ?? actual;
    // Windows parks a minimized window far off the screen.
    if (actual !== "minimized") this.#lastBounds = this.#frame.pageBounds();
    if (actual === "normal") this.#lasting.bounds = this.#lastBounds;
    if (state !== "minimized") this.#lasting.state = state;
    return { bounds: this.#lastBounds, state, lasting: { ...this.#lasting } };
  }

  setStyle(style: WindowStyle): void {
    if (this.#style.alwaysOnTop && !style.alwaysOnTop) restack(this.window, HWND.NOTOPMOST);
    this.#style = style;
    this.#icon.set(style.icon, style.scale);
    this.keep();
  }

  setBounds(bounds: Partial<Rect>): void {
    this.#stateOnShow = undefined;
    this.#enter("normal");
    this.#placePage(withChanges(this.#frame.pageBounds(), bounds));
    this.report();
  }

  setState(state: WindowState): void {
    this.report();
    if (this.isShown) this.#enter(state);
    else this.#stateOnShow = state;
  }

  show(raise: boolean): void {
    const wasShown = this.isShown;
    this.isShown = true;
    const state = this.#stateOnShow ?? this.#actualState();
    this.#stateOnShow = undefined;
    this.#enter(raise && state === "minimized" ? this.#lasting.state : state);
    if (this.#actualState() === "minimized") user32.ShowWindow(this.window, SW.SHOWMINNOACTIVE);
    else if (raise || !wasShown) {
      user32.ShowWindow(this.window, SW.SHOW);
      user32.SetForegroundWindow(this.window);
    }
  }

  hide(): void {
    this.isShown = false;
    user32.ShowWindow(this.window, SW.HIDE);
  }

  keep(): void {
    const { window } = this;
    const { alwaysOnTop, windowClass } = this.#style;
    if (!this.isShown && hasStyle(window, WS.VISIBLE)) this.hide();
    this.#keepTitle();
    this.#icon.keep();
    setTaskbarIdentity(window, windowClass, true);
    if (alwaysOnTop && !hasStyle(window, WS_EX.TOPMOST, GWL.EXSTYLE)) restack(window, HWND.TOPMOST);
    const state = this.#actualState();
    // A window in full screen has no frame, and gets back the styles that it had when that ends.
    if (state === "fullscreen" || isBeingDragged(window)) return;
    const bounds = this.#frame.pageBounds();
    const hasNewFrame = [this.#keepResizable(), this.#keepTaskbarButton()].includes(true);
    // Only a window's own process can limit it during a drag, so Chromium's is put back afterwards. Any other is left
    // alone, because it may have moved since its bounds were read.
    if (state === "normal" && (hasNewFrame || !isSameRect(bounds, this.#withinLimits(bounds)))) this.#placePage(bounds);
  }

  [Symbol.dispose](): void {
    this.#icon[Symbol.dispose]();
  }

  #actualState(): WindowState {
    const { window } = this;
    if (hasStyle(window, WS.MINIMIZE)) return "minimized";
    // The size would not tell, because Chromium takes a pixel off a window in full screen while that is inactive.
    if (!hasStyle(window, WS.CAPTION)) return "fullscreen";
    return hasStyle(window, WS.MAXIMIZE) ? "maximized" : "normal";
  }

  /** Chromium's own window is put in and out of full screen by Chromium, since only then does its title bar go. */
  #enter(state: WindowState): void {
    const { window } = this;
    if (state === this.#actualState()) return;
    if (state === "minimized") return void user32.ShowWindow(window, SW.SHOWMINNOACTIVE);
    // A window that was maximized before it was minimized comes back maximized, and needs a second step.
    for (let step = 0; step < 2 && hasStyle(window, WS.MINIMIZE | WS.MAXIMIZE); step++) {
      user32.ShowWindow(window, SW.SHOWNOACTIVATE);
      if (this.isShown && state === this.#actualState()) return;
    }
    if (this.#hasCoveredMonitor) {
      this.#hasCoveredMonitor = false;
      changeStyle(window, FRAME, 0);
      this.#placePage(this.#lasting.bounds);
    }
    if (state === "maximized") user32.ShowWindow(window, SW.MAXIMIZE);
    if (state === "fullscreen") {
      this.#hasCoveredMonitor = true;
      changeStyle(window, 0, FRAME);
      place(window, monitorNear(outerBounds(window)).bounds);
    }
    if (!this.isShown) this.hide();
  }

  #withinLimits(wanted: Rect): Rect {
    const { minWidth = 1, minHeight = 1, maxWidth = Infinity, maxHeight = Infinity } = this.#style;
    const width = Math.min(Math.max(wanted.width, minWidth), maxWidth);
    const height = Math.min(Math.max(wanted.height, minHeight), maxHeight);
    return { ...wanted, width, height };
  }

  #placePage(wanted: Rect): void {
    const [now, limited] = [this.#frame.pageBounds(), this.#withinLimits(wanted)];
    if (!isSameRect(now, limited)) place(this.window, boundsAround(this.window, now, limited));
  }

  #keepTitle(): void {
    const { title } = this.#style;
    // There is room for one character more, so that a longer title is not taken for this one.
    const text = Buffer.alloc(2 * (title.length + 2));
    const length = user32.GetWindowTextW(this.window, text, text.length / 2);
    if (text.toString("utf16le", 0, 2 * length) === title) return;
    text.fill(0).write(title, "utf16le");
    ask(this.window, WM.SETTEXT, 0, loadKoffi().address(text));
  }

  /** Returns whether it has changed the frame. */
  #keepResizable(): boolean {
    const { resizable, maxWidth, maxHeight } = this.#style;
    const canMaximize = maxWidth === undefined && maxHeight === undefined;
    const wanted = resizable ? WS.THICKFRAME | (canMaximize ? WS.MAXIMIZEBOX : 0) : 0;
    const differs = (user32.GetWindowLongW(this.window, GWL.STYLE) & RESIZABLE) !== wanted;
    if (differs) changeStyle(this.window, wanted, RESIZABLE);
    return differs;
  }

  /** Returns whether it has changed the frame. The taskbar looks at a window's styles only when the window appears. */
  #keepTaskbarButton(): boolean {
    const { window } = this;
    const { skipTaskbar } = this.#style;
    if (skipTaskbar === hasStyle(window, WS_EX.TOOLWINDOW, GWL.EXSTYLE)) return false;
    user32.ShowWindow(window, SW.HIDE);
    changeStyle(window, skipTaskbar ? WS_EX.TOOLWINDOW : 0, WS_EX.TOOLWINDOW | WS_EX.APPWINDOW, GWL.EXSTYLE);
    if (this.isShown) user32.ShowWindow(window, SW.SHOWNA);
    return true;
  }
}
