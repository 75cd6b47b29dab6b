import type { WindowId, WindowPlace, WindowStyle } from "../../native-windows.ts";
import type { Arrangement } from "./arrangement.ts";
import type { ChromiumWindow } from "./chromium-window.ts";
import { withChanges } from "./geometry.ts";
import { Holder, type HolderParts } from "./holder.ts";
import { Nested } from "./nested.ts";
import { TopLevel } from "./top-level.ts";
import { GA, type Handle, user32 } from "./user32.ts";

/** The windows of one view: Chromium's, and perhaps a holder around it. */
export class ManagedView implements Disposable {
  readonly page: ChromiumWindow;
  arrangement: Arrangement;
  holder: Holder | undefined;
  owner: WindowId | undefined;
  isModal = false;
  readonly #holderParts: HolderParts | undefined;
  #style: WindowStyle;

  /** Without `holderParts` the view stays in Chromium's own window. `parent` is the window that `place` names. */
  constructor(
    page: ChromiumWindow,
    holderParts: HolderParts | undefined,
    style: WindowStyle,
    place: WindowPlace,
    parent: Handle | undefined,
  ) {
    this.page = page;
    this.#holderParts = holderParts;
    this.#style = style;
    this.arrangement = this.#arrange(place, parent);
  }

  /** The top-level window that the view is in. */
  get root(): Handle {
    return user32.GetAncestor(this.arrangement.window, GA.ROOT);
  }

  /** Puts the page into a new holder, and takes the views that are nested in it along. */
  move(place: WindowPlace, parent: Handle | undefined, nested: ManagedView[]): void {
    const { holder, arrangement } = this;
    this.arrangement = this.#arrange(place, parent);
    for (const view of nested) user32.SetParent(view.arrangement.window, this.arrangement.window);
    arrangement[Symbol.dispose]?.();
    if (!holder || !this.holder) return;
    this.holder.dragRegions = holder.dragRegions;
    user32.DestroyWindow(holder.handle);
  }

  setStyle(style: WindowStyle): void {
    this.#style = style;
    this.holder?.setStyle(style);
    this.arrangement.setStyle?.(style);
  }

  keep(): void {
    this.arrangement.keep();
    this.holder?.keep();
  }

  [Symbol.dispose](): void {
    this.arrangement[Symbol.dispose]?.();
    if (this.holder) user32.DestroyWindow(this.holder.handle);
  }

  #arrange(place: WindowPlace, parent: Handle | undefined): Arrangement {
    // A window that is given no position stays where Chromium has put it.
    const bounds = withChanges(this.page.pageBounds(), place.bounds ?? {});
    const holder = this.#holderParts && new Holder(this.#holderParts, this.#style, parent);
    holder?.takePage();
    this.holder = holder;
    this.owner = place.kind === "top-level" ? place.owner : undefined;
    this.isModal = place.kind === "top-level" && place.modal;
    if (place.kind === "top-level") return new TopLevel(holder ?? this.page, this.#style, bounds);
    if (!holder) throw new Error("A window of Chromium's own cannot be nested");
    return new Nested(holder.handle, place.bounds);
  }
}
