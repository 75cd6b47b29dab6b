import type { XEvent } from "x11";
import type { Rect } from "../../../../api/common.ts";
import { Topic } from "../../../../base/topic.ts";
import { MASK, type XConnection } from "./connection.ts";

/** The bits of a ConfigureRequest's mask that say which of its fields are asked for. */
const REQUEST_FIELDS = { x: 1, y: 2, width: 4, height: 8 };

/**
 * One of Chromium's browser windows, taken out of the window manager's hands. Its parent is always a window of bezel's
 * that redirects its requests, so bezel plays the window manager for it.
 */
export class ChromiumWindow {
  readonly id: number;
  readonly pid: number;
  readonly destroyed = new Topic();
  /** Fires when Chromium asks to move or resize the window. */
  readonly boundsRequested = new Topic<Partial<Rect>>();
  /** Where on the screen Chromium last wanted the window. */
  askedPlace: Partial<Rect> = {};
  readonly #x: XConnection;
  readonly #listener: Disposable;
  #parent: number;
  #isGone = false;
  /** Whether Chromium had mapped the window before it was caught. The first event about its mapping tells. */
  #wasCaughtLate: boolean | undefined;

  constructor(x: XConnection, id: number, pid: number, parent: number) {
    this.#x = x;
    this.id = id;
    this.pid = pid;
    this.#parent = parent;
    this.#listener = x.on(id, (event) => this.#handle(event));
    x.client.ChangeWindowAttributes(id, { eventMask: MASK.StructureNotify | MASK.PropertyChange | MASK.FocusChange });
    x.client.ReparentWindow(id, parent, 0, 0);
  }

  get parent(): number {
    return this.#parent;
  }

  get isGone(): boolean {
    return this.#isGone;
  }

  moveInto(parent: number): void {
    this.#parent = parent;
    if (!this.#isGone) this.#x.client.ReparentWindow(this.id, parent, 0, 0);
  }

  /** Gives the window back to the window manager. */
  release(bounds: Partial<Rect>): void {
    const { client, root } = this.#x;
    this.#listener[Symbol.dispose]();
    client.ChangeWindowAttributes(this.id, { eventMask: 0 });
    client.UnmapWindow(this.id);
    client.ReparentWindow(this.id, root, 0, 0);
    this.#x.configure(this.id, bounds);
    client.MapWindow(this.id);
  }

  #handle(event: XEvent): void {
    if (event.name === "MapRequest") {
      this.#wasCaughtLate ??= false;
      this.#x.client.MapWindow(this.id);
    } else if (event.name === "UnmapNotify") {
      this.#wasCaughtLate ??= true;
      if (this.#wasCaughtLate) void this.#mapAgain();
    } else if (event.name === "ConfigureRequest") {
      const asked = Object.entries(REQUEST_FIELDS).filter(([, bit]) => event.mask & bit);
      this.boundsRequested.emit(Object.fromEntries(asked.map(([name]) => [name, event[name as keyof Rect]])));
    } else if (event.name === "ReparentNotify" && event.parent !== this.#parent) {
      this.#wasCaughtLate ??= true;
      void this.#takeBack();
    } else if (event.name === "DestroyNotify") {
      this.#isGone = true;
      this.#listener[Symbol.dispose]();
      this.destroyed.emit();
    }
  }

  /** A window manager that lets go of the window may unmap it where it now is, which would leave the view blank. */
  async #mapAgain(): Promise<void> {
    if ((await this.#x.parentOf(this.id)) === this.#parent) this.#x.client.MapWindow(this.id);
  }

  /**
   * If Chromium mapped the window before it was caught, the window manager puts it into a frame. Once withdrawn, it is
   * put back on the root, and can be taken from there.
   */
  async #takeBack(): Promise<void> {
    const x = this.#x;
    const wanted = this.#parent;
    const parent = await x.parentOf(this.id);
    if (parent === undefined || parent === wanted || wanted !== this.#parent) return;
    if (parent !== x.root) return x.withdraw(this.id);
    this.moveInto(wanted);
    x.client.MapWindow(this.id);
  }
}
