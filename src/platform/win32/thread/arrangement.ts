import type { Rect } from "../../../api/common.ts";
import type { WindowState } from "../../../api/view.ts";
import type { WindowReport, WindowStyle } from "../../native-windows.ts";
import type { Handle } from "./user32.ts";

/** How the outermost window of a view is placed: on the desktop, or inside another window. */
export interface Arrangement {
  readonly window: Handle;
  readonly isShown: boolean;
  report(): WindowReport;
  setStyle?(style: WindowStyle): void;
  setBounds(bounds: Partial<Rect>): void;
  follow?(bounds: Rect): void;
  setState(state: WindowState): void;
  show(raise: boolean): void;
  hide(): void;
  /** Puts right whatever Chromium, the user or a parent has changed against the view's options. */
  keep(): void;
  [Symbol.dispose]?(): void;
}
