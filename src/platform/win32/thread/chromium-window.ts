import type { Rect } from "../../../api/common.ts";
import { clientBounds, outerBounds } from "./geometry.ts";
import { GW_OWNER, type Handle, hasStyle, pidOf, user32, WS } from "./user32.ts";

const BROWSER_CLASS = "Chrome_WidgetWin_1";
/** Chromium keeps a child window of this class over the page, for screen readers. A hidden page has none. */
const PAGE_CLASS = "Chrome_RenderWidgetHostHWND";

/** Lists the browser windows of one process. Its menus, bubbles and dialogs have the same class, and are left out. */
export function browserWindowsOf(pid: number): Handle[] {
  const found: Handle[] = [];
  const next = (after: Handle): Handle => user32.FindWindowExW(0, after, BROWSER_CLASS, null);
  for (let window = next(0); window && !found.includes(window); window = next(window)) {
    const isBrowser =
      hasStyle(window, WS.SYSMENU) && !hasStyle(window, WS.POPUP) && !user32.GetWindow(window, GW_OWNER);
    if (isBrowser && pidOf(window) === pid) found.push(window);
  }
  return found;
}

/** The window that Chromium has made for a page. */
export class ChromiumWindow {
  readonly handle: Handle;
  readonly #pid: number;
  #titleBarHeight = 0;

  constructor(handle: Handle) {
    this.handle = handle;
    this.#pid = pidOf(handle);
  }

  /** Windows uses a handle again, perhaps for a window of the user's own browser. */
  get isGone(): boolean {
    return this.#pid === 0 || pidOf(this.handle) !== this.#pid;
  }

  /**
   * Returns the page's place on the screen. Chromium draws its title bar inside the client area. Only that bar is
   * measured by the page's child window, because the child's size lags behind during a resize.
   */
  pageBounds(): Rect {
    const client = clientBounds(this.handle);
    const child = user32.FindWindowExW(this.handle, 0, PAGE_CLASS, null);
    const page = child && !hasStyle(this.handle, WS.MINIMIZE) ? outerBounds(child) : undefined;
    if (page?.height) this.#titleBarHeight = page.y - client.y;
    return { ...client, y: client.y + this.#titleBarHeight, height: client.height - this.#titleBarHeight };
  }
}
