import type { Rect } from "../api/common.ts";
import type { ViewOptions } from "../api/view.ts";
import { checkSize, placementOf, Surface } from "./surface.ts";

/** A page with no window. Its size, screen and zoom are emulated, and its place is only remembered. */
export class OffscreenSurface extends Surface {
  #bounds: Rect = { x: 0, y: 0, width: 0, height: 0 };
  #scale = 1;
  #zoom = 1;

  shape(options: ViewOptions): void {
    const { session } = this.core;
    const { width, height, x = 0, y = 0 } = placementOf(options);
    this.#bounds = { x, y, width, height };
    this.#scale = options.scale ?? 1;
    session.backlog.add(this.#emulate());
    session.setUp("Emulation.setFocusEmulationEnabled", { enabled: true });
    if (options.transparent)
      session.setUp("Emulation.setDefaultBackgroundColorOverride", { color: { r: 0, g: 0, b: 0, a: 0 } });
  }

  async focus(focused: boolean): Promise<void> {
    const { session } = this.core;
    // Its unseen window counts as active for as long as it is not minimized.
    const { windowId } = await session.send("Browser.getWindowForTarget", {});
    await session.send("Browser.setWindowBounds", {
      windowId,
      bounds: { windowState: focused ? "normal" : "minimized" },
    });
    await session.send("Emulation.setFocusEmulationEnabled", { enabled: focused });
  }

  protected async bounds(): Promise<Rect> {
    return { ...this.#bounds };
  }

  protected async applyBounds({
    x = this.#bounds.x,
    y = this.#bounds.y,
    width = this.#bounds.width,
    height = this.#bounds.height,
  }: Partial<Rect>): Promise<void> {
    await this.applySize(width, height, undefined);
    this.#bounds = { x, y, width, height };
  }

  /** It fills its own screen already. */
  protected async applyState(): Promise<void> {}

  protected async applySize(width: number, height: number, scale = this.#scale): Promise<void> {
    checkSize(width, height, scale);
    this.#bounds = { ...this.#bounds, width, height };
    this.#scale = scale;
    await this.#emulate();
  }

  protected async applyZoom(factor: number): Promise<void> {
    this.#zoom = factor;
    await this.#emulate();
  }

  /** Zoom is fewer CSS pixels, each of them larger. */
  async #emulate(): Promise<void> {
    const [width, height] = [this.#bounds.width, this.#bounds.height].map((side) =>
      Math.max(1, Math.round(side / this.#zoom)),
    ) as [number, number];
    const deviceScaleFactor = this.#scale * this.#zoom;
    await this.core.session.send("Emulation.setDeviceMetricsOverride", {
      width,
      height,
      screenWidth: width,
      screenHeight: height,
      deviceScaleFactor,
      mobile: false,
    });
  }
}
