import type { Rect } from "../../../../api/common.ts";
import { dispose } from "../../../../base/scope.ts";
import type { WindowCommands, WindowEvent, WindowId, WindowPlace } from "../../../native-windows.ts";
import type { Arrangement } from "./arrangement.ts";
import { Catcher } from "./catcher.ts";
import type { XConnection } from "./connection.ts";
import { Covers } from "./covers.ts";
import { EmbeddedView } from "./embedded-view.ts";
import { dragFiles } from "./file-drag.ts";
import { ForeignWindow } from "./foreign-window.ts";
import { NestedArrangement } from "./nested-arrangement.ts";
import { TopLevel } from "./top-level.ts";
import { TopLevelArrangement } from "./top-level-arrangement.ts";

export interface XCommands extends WindowCommands {
  /** From now on, keeps every browser window of this Chromium off the screen. */
  catchWindowsOf(pid: number, chromiumClass: string): Promise<void>;
  /** Stops that, and with `release` gives the windows that are still held to the desktop. */
  stopCatching(pid: number, release: boolean): void;
  /** Resolves to the held window that Chromium has tried to move to `x`, or to undefined if none does so in time. */
  findMovedTo(pid: number, x: number, milliseconds: number): Promise<WindowId | undefined>;
  /** Lets a held window appear as it would without bezel. */
  release(id: WindowId, bounds: Partial<Rect>): void;
  /** Whether a window manager runs that keeps no window on top. Such a one, sway for example, also places them itself. */
  isManagerStrict(): Promise<boolean>;
}

const ownerIn = (place: WindowPlace): WindowId | undefined => (place.kind === "top-level" ? place.owner : undefined);

/** Carries out the commands of the program's thread on one X connection. */
export function createCommands(x: XConnection, emit: (event: WindowEvent) => void): XCommands {
  const views = new Map<WindowId, EmbeddedView>();
  const covers = new Covers(x);

  function topLevelOf(id: WindowId | undefined): TopLevel | undefined {
    const root = id === undefined ? undefined : views.get(id)?.slot.root;
    return root instanceof TopLevel ? root : undefined;
  }
  const catcher = new Catcher(x, (id) => topLevelOf(id)?.window);

  /** Does the part of arranging that must wait for the server, and returns the rest, which changes the view in one step. */
  async function prepare(place: WindowPlace): Promise<(view: EmbeddedView, asked?: Partial<Rect>) => Arrangement> {
    if (place.kind === "foreign") {
      const foreign = await ForeignWindow.open(x, place.handle);
      return ({ slot, style }) => new NestedArrangement(x, slot, style, foreign, place.bounds, foreign);
    }
    if (place.kind === "nested") {
      const parent = views.get(place.parent)?.slot;
      if (!parent) throw new Error("The parent's window has gone.");
      return ({ slot, style }) => new NestedArrangement(x, slot, style, parent, place.bounds);
    }
    return ({ slot, style }, asked) => {
      const topLevel = new TopLevel(
        x,
        style,
        { ...place.bounds, x: place.bounds.x ?? asked?.x, y: place.bounds.y ?? asked?.y },
        place.modal,
      );
      topLevel.closeRequested.on(() => emit({ kind: "close-button", id: slot.pageWindow }));
      topLevel.focusChanged.on((hasFocus) => emit({ kind: hasFocus ? "focused" : "blurred", id: slot.pageWindow }));
      return new TopLevelArrangement(x, slot, topLevel);
    };
  }

  /** A view that has moved takes its nested views along, and any of them may be an owner. */
  function linkOwners(moved: EmbeddedView, owner: WindowId | undefined): void {
    moved.owner = owner;
    for (const view of views.values()) view.arrangement.setOwner?.(topLevelOf(view.owner));
  }

  /** A view that is put into one of bezel's own windows by its handle could end up inside itself. */
  async function isForeign(window: number): Promise<boolean> {
    const parent = x.owns(window) ? undefined : await x.parentOf(window);
    return parent !== undefined && (parent === x.root || (await isForeign(parent)));
  }

  /** A view that is shown over a blanked page gets its keys, which would otherwise press Chromium's unseen buttons. */
  async function show({ arrangement, slot }: EmbeddedView, raise: boolean, isInactive: boolean): Promise<void> {
    await arrangement.show(raise, isInactive);
    const { root } = slot;
    const active = [...views.values()].find((each) => each.slot === root.active)?.slot;
    if (!active || active === slot || !covers.isBlanked(active.pageWindow)) return;
    root.active = slot;
    if (active.hasFocus) slot.takeFocus();
  }

  /** Runs a command on a view, and resolves once the server has carried out all that it sent. */
  async function withView<T>(id: WindowId, work: (view: EmbeddedView) => T | Promise<T>): Promise<T | undefined> {
    const view = views.get(id);
    const result = view && (await work(view));
    await x.client.sync();
    return result;
  }

  return {
    catchWindowsOf: (pid, chromiumClass) => catcher.catchWindowsOf(pid, chromiumClass),
    stopCatching: (pid, release) => catcher.stopCatching(pid, release),
    findMovedTo: (...search) => catcher.findMovedTo(...search),
    release: (id, bounds) => catcher.take(id)?.release(bounds),
    isManagerStrict: async () =>
      (await x.hasWindowManager()) &&
      !(await x.numbers(x.root, "_NET_SUPPORTED")).includes(x.atoms._NET_WM_STATE_ABOVE),
    isWindow: async (handle) =>
      handle < 2 ** 29 && handle !== x.root && !!(await x.geometry(handle))?.depth && (await isForeign(handle)),

    async embed(id, style, place) {
      const arrange = await prepare(place);
      const page = catcher.take(id);
      if (!page) throw new Error("Chromium's window has gone.");
      const view = new EmbeddedView(x, page, catcher.holder, style, emit);
      try {
        view.arrange(arrange(view, place.kind === "top-level" && place.isPopup ? page.askedPlace : undefined));
        await Promise.all([view.slot.created, view.arrangement.created]);
        if (page.isGone) throw new Error("Chromium's window has gone.");
      } catch (error) {
        dispose(view);
        catcher.hold(page);
        throw error;
      }
      views.set(id, view);
      linkOwners(view, ownerIn(place));
      page.destroyed.on(() => {
        views.delete(id);
        dispose(view);
        emit({ kind: "destroyed", id });
      });
    },
    async move(id, place) {
      const arrange = await prepare(place);
      await withView(id, (view) => {
        view.arrange(arrange(view));
        linkOwners(view, ownerIn(place));
      });
    },
    setOwner: (id, owner) => withView(id, (view) => linkOwners(view, owner)),
    setStyle: (id, style) => withView(id, (view) => view.setStyle(style)),
    setBounds: (id, bounds) => withView(id, (view) => view.arrangement.setBounds(bounds)),
    follow: (id, bounds) => withView(id, (view) => view.arrangement.follow?.(bounds)),
    uncover: (id, isOn) => withView(id, (view) => view.slot.uncover(isOn)),
    setState: (id, state) => withView(id, (view) => view.arrangement.setState(state)),
    setDragRegions: (id, regions) => withView(id, (view) => view.setDragRegions(regions)),
    takePageIcon: (id, hasOne) => withView(id, (view) => view.takePageIcon(hasOne)),
    showPage: (id) => withView(id, (view) => view.slot.showPage()),
    show: (id, raise, isInactive = false) => withView(id, (view) => show(view, raise, isInactive)),
    hide: (id) => withView(id, (view) => view.arrangement.hide()),
    focus: (id, focused) => withView(id, (view) => (focused ? view.activate() : view.arrangement.blur())),
    report: (id) => withView(id, (view) => view.arrangement.report()),
    boundsOnScreen: (id) => withView(id, (view) => x.boundsOf(view.slot.root.window)),
    viewOnScreen: (id) => withView(id, (view) => x.boundsOf(view.slot.window)),
    setMenuBar: (id, style) =>
      withView(id, async ({ menus, arrangement, slot }) => {
        await menus.setBar(arrangement.topLevel, style);
        return slot.size.width;
      }),
    holdMenuInput: (id, isOn) => withView(id, (view) => view.menus.holdInput(isOn)),
    showMenus: (id, bar, menus) => withView(id, (view) => view.menus.show(bar, menus)),
    cover: (id, keepsPicture) => withView(id, (view) => covers.add(id, view.style.background, keepsPicture)),
    paintCover: (cover, picture) => covers.paint(cover, picture),
    removeCover: async (cover) => covers.remove(cover),
    hideNotices: (id, isOn) => covers.hideNotices(id, isOn),
    handle: (id) => withView(id, (view) => view.arrangement.handle),
    pointer: () => x.pointer(),
    readScreen: (area) => x.readScreen(area),
    dragFiles: (urls) => dragFiles(x, urls),
  };
}
