import type { PaintSource } from "../../api/paint.ts";
import { settlesWithin } from "../../base/async.ts";
import { dispose } from "../../base/scope.ts";
import { framebuffer, PARKING, type Tiles } from "../../view/paint/framebuffer.ts";
import { screencast } from "../../view/paint/screencast.ts";
import type { OpenSource } from "../../view/paint/source.ts";
import type { SurfaceParts } from "../../view/surface/surface.ts";
import { StreamingSurface } from "../offscreen/streaming-surface.ts";
import { setWindowBounds } from "../window-bounds.ts";

const THREE_FRAMES = "(async () => { for (let n = 0; n < 3; n++) await new Promise(requestAnimationFrame) })()";

/**
 * The surface of a page in a window on a private X server. While it is painted, its window has a tile of the screen to
 * itself. The screencast stands in if the screen is full, and for a transparent page, since the screen has no alpha.
 */
export class FramebufferSurface extends StreamingSurface {
  readonly #tiles: Tiles;
  readonly #browserVersion: string;
  #tile: ReturnType<Tiles["take"]>;

  constructor(parts: SurfaceParts, tiles: Tiles, browserVersion: string) {
    super(parts);
    this.#tiles = tiles;
    this.#browserVersion = browserVersion;
    this.scope.defer(() => dispose(this.#tile));
  }

  override get paintSource(): PaintSource {
    return !this.options.transparent && (this.#tile || !this.isEnlarged) ? "framebuffer" : "screencast";
  }

  protected override async arrange(isPainted: boolean): Promise<void> {
    const { session } = this.page;
    dispose(this.#tile);
    this.#tile = isPainted && !this.options.transparent ? this.#tiles.take(this.shape) : undefined;
    const { x: left, y: top, width, height } = this.#tile?.place ?? PARKING;
    await setWindowBounds(session, { left, top, width, height });
    await super.arrange(isPainted);
    // Until the page has drawn at its new place, the screen still shows whatever was there before.
    if (this.#tile)
      await settlesWithin(session.send("Runtime.evaluate", { expression: THREE_FRAMES, awaitPromise: true }), 1000);
  }

  protected frameSource(): OpenSource {
    return this.#tile
      ? framebuffer(this.#tiles.server, this.#tile.place)
      : screencast(this.page.session, this.#browserVersion);
  }

  protected override onAbandoned(): void {
    dispose(this.#tile);
  }
}
