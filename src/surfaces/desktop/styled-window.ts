import type { Rect } from "../../api/common.ts";
import type { ViewOptions, WindowState } from "../../api/view.ts";
import type { DesktopWindow } from "./desktop-window.ts";
import { OwnWindow, type OwnWindowParts } from "./own-window.ts";

/**
 * A view that stays in Chromium's window, which bezel changes from outside. Full screen is left to Chromium, because it
 * takes its title bar away only in a full screen of its own making.
 */
export class StyledWindow extends OwnWindow {
  readonly #chromiums: DesktopWindow;

  /** `chromiums` is Chromium's own control of the same window. */
  constructor(parts: OwnWindowParts, chromiums: DesktopWindow) {
    super(parts);
    this.#chromiums = chromiums;
  }

  override async open(options: ViewOptions): Promise<void> {
    await this.#leaveFullscreen();
    await super.open(options);
  }

  override async setBounds(bounds: Partial<Rect>): Promise<void> {
    await this.#leaveFullscreen();
    await super.setBounds(bounds);
  }

  override async setState(state: WindowState): Promise<void> {
    if (state === "fullscreen") return await this.#chromiums.setState(state);
    await this.#leaveFullscreen();
    await super.setState(state);
  }

  async #leaveFullscreen(): Promise<void> {
    if ((await this.#chromiums.read()).state === "fullscreen") await this.#chromiums.setState("normal");
  }
}
