import type { XEvent } from "x11";
import { dispose, Scope } from "../../../../base/scope.ts";
import type { DragRegion, WindowEvent, WindowId, WindowStyle } from "../../../native-windows.ts";
import type { Arrangement } from "./arrangement.ts";
import type { ChromiumWindow } from "./chromium-window.ts";
import type { XConnection } from "./connection.ts";
import { MoveHandle } from "./drag-handles.ts";
import { ViewMenus } from "./menus/view-menus.ts";
import { Slot } from "./slot.ts";
import { TopLevel } from "./top-level.ts";

/** A window that is being dragged changes many times a second. It is reported at most once in this many milliseconds. */
const REPORT_INTERVAL = 30;

/** One view on the X server: Chromium's window, the slot that holds it, and the arrangement that shows it. */
export class EmbeddedView implements Disposable {
  readonly slot: Slot;
  readonly menus: ViewMenus;
  style: WindowStyle;
  /** The view whose window owns this one's. */
  owner: WindowId | undefined;
  readonly #x: XConnection;
  readonly #page: ChromiumWindow;
  readonly #scope = new Scope();
  readonly #emit: (event: WindowEvent) => void;
  #arrangement: Arrangement | undefined;
  #moveHandle: MoveHandle | undefined;
  #pageIcon: Buffer | undefined;
  #reportTimer: NodeJS.Timeout | undefined;
  #lastReport = "";

  constructor(
    x: XConnection,
    page: ChromiumWindow,
    holder: number,
    style: WindowStyle,
    emit: (event: WindowEvent) => void,
  ) {
    this.#x = x;
    this.#page = page;
    this.#emit = emit;
    this.style = style;
    this.slot = new Slot(x, page, holder, style);
    this.menus = new ViewMenus(x, this.slot, emit);
    this.#scope.add(x.on(page.id, (event) => this.#handle(event)));
    this.#scope.add(page.boundsRequested.on((bounds) => this.#arrangement?.requestBounds(bounds)));
    this.#scope.add(this.slot.changed.on(() => this.reportSoon()));
    this.#scope.add(this.slot.leftFullscreen.on(() => emit({ kind: "left-fullscreen", id: page.id })));
    this.#scope.defer(() => clearTimeout(this.#reportTimer));
    x.setBackground(page.id, style.background);
  }

  /** A view is arranged as soon as it is made. */
  get arrangement(): Arrangement {
    return this.#arrangement as Arrangement;
  }

  /** The old arrangement is disposed last, because destroying a window destroys all that is still in it. */
  arrange(next: Arrangement): void {
    const before = this.#arrangement;
    this.#arrangement = next;
    next.setPageIcon?.(this.#pageIcon);
    dispose(before);
  }

  async setStyle(style: WindowStyle): Promise<void> {
    if (style.background !== this.style.background) {
      this.#x.setBackground(this.slot.window, style.background);
      this.#x.client.ChangeWindowAttributes(this.#page.id, { backgroundPixel: style.background });
    }
    // A style is copied on its way from the program's thread, so an icon that is the same is a new object.
    const isSameIcon = style.icon?.id === this.style.icon?.id;
    this.style = isSameIcon ? { ...style, icon: this.style.icon } : style;
    await this.arrangement.setStyle(this.style);
  }

  /** Copies the icon of Chromium's window, or with `false` drops it. */
  async takePageIcon(hasOne: boolean): Promise<void> {
    const icon = hasOne ? await this.#x.bytes(this.#page.id, "_NET_WM_ICON") : undefined;
    this.#pageIcon = icon?.length ? icon : undefined;
    if (!this.#scope.disposed) this.#arrangement?.setPageIcon?.(this.#pageIcon);
  }

  setDragRegions(regions: DragRegion[]): void {
    if (regions.length === 0) {
      dispose(this.#moveHandle);
      this.#moveHandle = undefined;
      return;
    }
    const topLevel = (): TopLevel | undefined => (this.slot.root instanceof TopLevel ? this.slot.root : undefined);
    this.#moveHandle ??= new MoveHandle(this.#x, this.slot.window, this.#page.id, topLevel);
    this.#moveHandle.setRegions(regions);
  }

  /** Gives the view the keyboard, and brings its window to the front. */
  activate(): void {
    const { root } = this.slot;
    root.active = this.slot;
    root.activate();
  }

  reportSoon(): void {
    this.#reportTimer ??= setTimeout(async () => {
      this.#reportTimer = undefined;
      const report = await this.arrangement.report();
      if (JSON.stringify(report) !== this.#lastReport) this.#emit({ kind: "changed", id: this.#page.id, report });
      this.#lastReport = JSON.stringify(report);
    }, REPORT_INTERVAL);
  }

  [Symbol.dispose](): void {
    dispose(new Scope(this.#arrangement, this.slot, this.#moveHandle, this.menus, this.#scope));
  }

  /** Chromium sends its wishes to the root window, for a window manager that does not know Chromium's window. */
  #handle({ name, atom, message_type: type, data }: XEvent): void {
    const { atoms } = this.#x;
    if (name === "PropertyNotify" && atom === atoms._NET_WM_ICON)
      this.#emit({ kind: "icon-changed", id: this.#page.id });
    if (name !== "ClientMessage" || !this.#arrangement) return;
    const [action, state] = data;
    if (type === atoms._NET_ACTIVE_WINDOW && this.arrangement.mayActivate) this.activate();
    else if (type === atoms.WM_CHANGE_STATE) void this.arrangement.setState("minimized");
    else if (type !== atoms._NET_WM_STATE) return;
    else if (state === atoms._NET_WM_STATE_FULLSCREEN) this.arrangement.requestFullscreen(action === 1);
    else if (state === atoms._NET_WM_STATE_MAXIMIZED_VERT)
      void this.arrangement.setState(action === 1 ? "maximized" : "normal");
  }
}
