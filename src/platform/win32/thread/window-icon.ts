import type { Icon, IconImage } from "../../native-windows.ts";
import { ask, type Handle, user32, WM } from "./user32.ts";

/** The sides of a window's small icon and its big one, at a scale of 1. The index is ICON_SMALL or ICON_BIG. */
const SIDES = [16, 32];

function createIcon({ side, pixels }: IconImage): number {
  // The pixels have their own alpha, so the mask, whose rows are padded to 16 bits, stays empty.
  return user32.CreateIcon(0, side, side, 1, 32, new Uint8Array(Math.ceil(side / 16) * 2 * side), pixels);
}

/** Keeps an icon on a window, though Chromium sets its own whenever the page's changes. */
export class WindowIcon implements Disposable {
  readonly #window: Handle;
  readonly #chromiums = [0, 0];
  #id: string | undefined;
  #own: number[] = [];

  constructor(window: Handle) {
    this.#window = window;
  }

  /** Undefined puts back what the window had. */
  set(icon: Icon | undefined, scale: number): void {
    if (icon?.id === this.#id) return;
    this.keep();
    const old = this.#own;
    const images = icon?.images.toSorted((a, b) => a.side - b.side) ?? [];
    this.#id = icon?.id;
    this.#own = SIDES.flatMap((side) => images.find((each) => each.side >= side * scale) ?? images.at(-1) ?? []).map(
      createIcon,
    );
    for (const [size, handle] of (icon ? this.#own : this.#chromiums).entries()) {
      const replaced = ask(this.#window, WM.GETICON, size, 0);
      if (old.length === 0) this.#chromiums[size] = replaced ?? 0;
      ask(this.#window, WM.SETICON, size, handle);
    }
    for (const handle of old) user32.DestroyIcon(handle);
  }

  keep(): void {
    for (const [size, handle] of this.#own.entries()) {
      const shown = ask(this.#window, WM.GETICON, size, 0) ?? handle;
      // Only the lower half of a handle counts, and the upper half may come back as zeros or as ones.
      if ((shown | 0) === (handle | 0)) continue;
      this.#chromiums[size] = shown;
      ask(this.#window, WM.SETICON, size, handle);
    }
  }

  [Symbol.dispose](): void {
    for (const handle of this.#own.splice(0)) user32.DestroyIcon(handle);
  }
}
