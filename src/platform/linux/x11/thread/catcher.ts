import { Scope } from "../../../../base/scope.ts";
import { ChromiumWindow } from "./chromium-window.ts";
import { MASK, type XConnection } from "./connection.ts";

/** Chromium gives its browser windows one of these roles, and its dialogs, menus and bubbles none of them. */
const BROWSER_ROLES = ["browser", "pop-up"];
/** How far, in pixels, scaling may have rounded the position that Chromium was asked to move a window to. */
const ROUNDING = 4;
const HOLDER_PLACE = -3000;

/**
 * Catches the browser windows of bezel's Chromiums between their creation and their mapping, and holds them in a window
 * that is never shown. A window is touched only if both its process id and its class are ours, or if it
 * names one of ours as its owner.
 */
export class Catcher {
  readonly holder: number;
  readonly #x: XConnection;
  readonly #classes = new Map<number, string>();
  readonly #held = new Map<number, { window: ChromiumWindow; movedTo: number | undefined; scope: Scope }>();
  readonly #topLevelOf: (chromiumWindow: number) => number | undefined;

  constructor(x: XConnection, topLevelOf: (chromiumWindow: number) => number | undefined) {
    this.#x = x;
    this.#topLevelOf = topLevelOf;
    // Chromium corrects its idea of a window's place only when the real place changes, so none may equal this one.
    const place = { x: HOLDER_PLACE, y: HOLDER_PLACE, width: 1, height: 1 };
    this.holder = x.createWindow(x.root, place, { overrideRedirect: 1, eventMask: MASK.SubstructureRedirect }).window;
    x.client.ChangeWindowAttributes(x.root, { eventMask: MASK.SubstructureNotify });
    x.events.on(({ name, parent, wid, overrideRedirect, x: left, y: top }) => {
      if (name === "CreateNotify" && parent === x.root && !overrideRedirect && !x.owns(wid))
        this.#examine(wid, { x: left, y: top });
      // The portal shows the dialog of a page's file input from a process of its own.
      if (name === "ReparentNotify" && !x.owns(wid))
        void x.numbers(wid, "WM_TRANSIENT_FOR").then(([owner]) => this.#correctOwner(wid, owner));
    });
  }

  async catchWindowsOf(pid: number, chromiumClass: string): Promise<void> {
    this.#classes.set(pid, chromiumClass);
    // The server reports new windows only once it has read the request to do so.
    await this.#x.client.sync();
  }

  stopCatching(pid: number, release: boolean): void {
    this.#classes.delete(pid);
    for (const [id, { window }] of this.#held) if (release && window.pid === pid) this.take(id)?.release({});
  }

  async findMovedTo(pid: number, x: number, milliseconds: number): Promise<number | undefined> {
    const find = (): number | undefined =>
      [...this.#held.values()].find(
        ({ window, movedTo }) => window.pid === pid && Math.abs((movedTo ?? NaN) - x) <= ROUNDING,
      )?.window.id;
    await this.#x.until(() => find() !== undefined, milliseconds);
    return find();
  }

  hold(window: ChromiumWindow): void {
    const held = { window, movedTo: undefined as number | undefined, scope: new Scope() };
    this.#held.set(window.id, held);
    held.scope.add(window.destroyed.on(() => this.take(window.id)));
    held.scope.add(
      window.boundsRequested.on(({ x, y, width, height }) => {
        if (x !== undefined && y !== undefined && Math.min(x, y) > HOLDER_PLACE / 2) window.askedPlace = { x, y };
        held.movedTo = x ?? held.movedTo;
        this.#x.configure(window.id, { width, height });
      }),
    );
  }

  /** Hands a held window over to the caller. */
  take(id: number): ChromiumWindow | undefined {
    const held = this.#held.get(id);
    this.#held.delete(id);
    held?.scope[Symbol.dispose]();
    return held?.window;
  }

  /** A dialog names Chromium's window as its owner, which the window manager does not know. */
  #correctOwner(dialog: number, owner: number | undefined): void {
    const topLevel = owner === undefined ? undefined : this.#topLevelOf(owner);
    if (topLevel) this.#x.setNumbers(dialog, "WM_TRANSIENT_FOR", "WINDOW", [topLevel]);
  }

  /** Chromium sets the properties that identify a window just after creating it, so they are read again at each change. */
  #examine(id: number, place: { x: number; y: number }): void {
    const x = this.#x;
    const { atoms } = x;
    const telling = [atoms._NET_WM_PID, atoms.WM_CLASS, atoms.WM_WINDOW_ROLE, atoms.WM_TRANSIENT_FOR];
    const watching = new Scope(
      x.on(id, ({ name, atom }) => {
        if (name === "DestroyNotify") watching[Symbol.dispose]();
        else if (name === "PropertyNotify" && telling.includes(atom)) void identify();
      }),
    );
    const identify = async (): Promise<void> => {
      const [[pid], windowClass, role, [owner]] = await Promise.all([
        x.numbers(id, "_NET_WM_PID"),
        x.bytes(id, "WM_CLASS"),
        x.bytes(id, "WM_WINDOW_ROLE"),
        x.numbers(id, "WM_TRANSIENT_FOR"),
      ]);
      if (watching.disposed || pid === undefined) return;
      const chromiumClass = this.#classes.get(pid);
      if (chromiumClass === undefined) {
        watching[Symbol.dispose]();
        x.client.ChangeWindowAttributes(id, { eventMask: 0 });
      } else if (BROWSER_ROLES.includes(role.toString()) && windowClass.toString().split("\0")[1] === chromiumClass) {
        watching[Symbol.dispose]();
        this.hold(Object.assign(new ChromiumWindow(x, id, pid, this.holder), { askedPlace: place }));
      } else {
        this.#correctOwner(id, owner);
      }
    };
    x.client.ChangeWindowAttributes(id, { eventMask: MASK.PropertyChange | MASK.StructureNotify });
    void identify();
  }
}
