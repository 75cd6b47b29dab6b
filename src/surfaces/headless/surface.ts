import type { PaintSource } from "../../api/paint.ts";
import { screencast } from "../../view/paint/screencast.ts";
import type { OpenSource } from "../../view/paint/source.ts";
import type { SurfaceParts } from "../../view/surface/surface.ts";
import { StreamingSurface } from "../offscreen/streaming-surface.ts";
import { setWindowBounds } from "../window-bounds.ts";

/** The surface of a headless page, whose frames come from the protocol's screencast. */
export class HeadlessSurface extends StreamingSurface {
  readonly #browserVersion: string;

  constructor(parts: SurfaceParts, browserVersion: string) {
    super(parts);
    this.#browserVersion = browserVersion;
  }

  override get paintSource(): PaintSource {
    return "screencast";
  }

  override async focus(focused: boolean): Promise<void> {
    // A headless window counts as active for as long as it is not minimized.
    await setWindowBounds(this.page.session, { windowState: focused ? "normal" : "minimized" });
    await super.focus(focused);
  }

  protected frameSource(): OpenSource {
    return screencast(this.page.session, this.#browserVersion);
  }
}
