import type { Rect } from "../../../../api/common.ts";
import type { WindowState } from "../../../../api/view.ts";
import type { WindowReport, WindowStyle } from "../../../native-windows.ts";
import type { TopLevel } from "./top-level.ts";

/** How a view is shown: alone in a top-level window, or nested in another window. Moving a view gives it a new one. */
export interface Arrangement extends Disposable {
  /** The window that `window.handle()` names. */
  readonly handle: number;
  /** The window that the view has to itself, unless it is nested. */
  readonly topLevel?: TopLevel;
  /** Rejects if the server has refused the window. */
  readonly created: Promise<void>;
  show(raise: boolean, isInactive: boolean): Promise<void>;
  hide(): Promise<void>;
  setStyle(style: WindowStyle): void | Promise<void>;
  setPageIcon?(icon: Buffer | undefined): void;
  setBounds(bounds: Partial<Rect>): Promise<void>;
  setState(state: WindowState): Promise<void>;
  /** Handles Chromium's wish to move or resize its window, as after the page's `resizeTo`. */
  requestBounds(bounds: Partial<Rect>): void;
  /** Handles the page's entering or leaving full screen. */
  requestFullscreen(isOn: boolean): void;
  /** Whether Chromium's own wish for the keyboard is granted. It also has that wish whenever a page loads. */
  readonly mayActivate: boolean;
  /** Moves a nested view along with its element, whatever its state. */
  follow?(bounds: Rect): void;
  setOwner?(owner: TopLevel | undefined): void;
  report(): Promise<WindowReport>;
  blur(): void;
}
