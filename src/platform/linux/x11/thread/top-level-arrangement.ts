import type { Rect } from "../../../../api/common.ts";
import type { WindowState } from "../../../../api/view.ts";
import { Scope } from "../../../../base/scope.ts";
import type { WindowReport, WindowStyle } from "../../../native-windows.ts";
import type { Arrangement } from "./arrangement.ts";
import type { XConnection } from "./connection.ts";
import { relayDrops } from "./drop-relay.ts";
import type { Slot } from "./slot.ts";
import type { TopLevel } from "./top-level.ts";
import { bringToCurrentDesktop, STATE_ATOMS } from "./window-state.ts";

/** A view that fills a top-level window of its own. */
export class TopLevelArrangement implements Arrangement {
  readonly handle: number;
  readonly created: Promise<void>;
  readonly #x: XConnection;
  readonly topLevel: TopLevel;
  readonly #slot: Slot;
  readonly #scope: Scope;
  /** While the page is in full screen, this is the state that the window goes back to. */
  #stateBeforeFullscreen: WindowState | undefined;
  #lastState: WindowState = "normal";

  constructor(x: XConnection, slot: Slot, topLevel: TopLevel) {
    this.#x = x;
    this.#slot = slot;
    this.topLevel = topLevel;
    this.handle = topLevel.window;
    this.created = topLevel.created;
    slot.setStates([]);
    slot.moveInto(topLevel, undefined);
    slot.setVisible(true);
    topLevel.restack();
    this.#scope = new Scope(
      topLevel,
      relayDrops(x, topLevel.window),
      // Chromium then closes the view as it would its own window, by way of `beforeunload`.
      topLevel.closeRequested.on(
        ({ data }) => topLevel.style.closable && x.tellOwner(slot.pageWindow, "WM_PROTOCOLS", data),
      ),
      topLevel.changed.on(() => this.#mirrorState()),
    );
  }

  /** A window that was opened minimized stays so, and one that was shown inactive waits for the user. */
  get mayActivate(): boolean {
    return this.#slot.hasBeenShown && !this.topLevel.isInactive;
  }

  setOwner(owner: TopLevel | undefined): void {
    this.topLevel.setOwner(owner);
  }

  async show(_raise: boolean, isInactive: boolean): Promise<void> {
    if (this.#slot.hasBeenShown) await bringToCurrentDesktop(this.#x, this.handle);
    await this.topLevel.show(isInactive);
  }

  hide(): Promise<void> {
    return this.topLevel.hide();
  }

  setStyle(style: WindowStyle): Promise<void> {
    return this.topLevel.setStyle(style);
  }

  setPageIcon(icon: Buffer | undefined): void {
    this.topLevel.setPageIcon(icon);
  }

  setBounds(bounds: Partial<Rect>): Promise<void> {
    return this.topLevel.setBounds(bounds);
  }

  setState(state: WindowState): Promise<void> {
    return this.topLevel.setState(state);
  }

  requestBounds(asked: Partial<Rect>): void {
    const bounds = this.topLevel.style.resizable ? asked : { x: asked.x, y: asked.y };
    const moved = this.topLevel.state === "normal" ? this.topLevel.setBounds(bounds) : Promise.resolve();
    void moved.then(() => this.#slot.refuseBounds());
  }

  requestFullscreen(isOn: boolean): void {
    const before = this.#stateBeforeFullscreen;
    this.#stateBeforeFullscreen = isOn ? (before ?? this.topLevel.state) : undefined;
    this.#tellChromium();
    if (isOn || before) void this.topLevel.setState(isOn ? "fullscreen" : (before ?? "normal"));
  }

  async report(): Promise<WindowReport> {
    const report = await this.topLevel.report();
    return {
      ...report,
      lasting: { bounds: this.topLevel.normalBounds, state: this.#stateBeforeFullscreen ?? report.state },
    };
  }

  blur(): void {
    this.topLevel.lower();
  }

  [Symbol.dispose](): void {
    this.#scope[Symbol.dispose]();
  }

  #mirrorState(): void {
    const [before, { state }] = [this.#lastState, this.topLevel];
    if (state === before) return;
    this.#lastState = state;
    // When the window manager ends the full screen, the page must leave it too.
    if (before === "fullscreen" && state !== "minimized") this.#stateBeforeFullscreen = undefined;
    this.#tellChromium();
  }

  /** Chromium is told of a full screen only if the page asked for it. Otherwise it would show a notice of its own. */
  #tellChromium(): void {
    const { state } = this.topLevel;
    const own = state === "fullscreen" ? [] : STATE_ATOMS[state];
    this.#slot.setStates(this.#stateBeforeFullscreen ? STATE_ATOMS.fullscreen : own);
  }
}
