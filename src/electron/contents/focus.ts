import { eventWith } from "../events.ts";
import { ownerOf } from "../windows/registry.ts";
import { fromHost } from "./listeners.ts";
import type { Contents } from "./registry.ts";

/** Follows whether one WebContents has the keyboard, and emits its "focus" and "blur". */
export class Focus {
  readonly #contents: Contents;
  readonly #recheck: () => void;
  #pageHasFocus = false;
  #isAnnounced = false;

  constructor(contents: Contents) {
    this.#contents = contents;
    this.#recheck = fromHost(contents, () => this.notePageFocus(this.#pageHasFocus));
  }

  /** A page believes that it has the focus even in a window that has never been shown. */
  get isHeld(): boolean {
    return this.#pageHasFocus && !!ownerOf(this.#contents)?.isFocused();
  }

  notePageFocus(pageHasFocus: boolean): void {
    this.#pageHasFocus = pageHasFocus;
    const { isHeld } = this;
    const owner = ownerOf(this.#contents)?.off("focus", this.#recheck);
    // The window may hear of the focus after its page.
    if (pageHasFocus && !isHeld) owner?.once("focus", this.#recheck);
    if (isHeld === this.#isAnnounced) return;
    this.#isAnnounced = isHeld;
    this.#contents.emit(isHeld ? "focus" : "blur", eventWith({}));
  }
}
