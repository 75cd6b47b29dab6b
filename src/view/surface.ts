import type { Rect } from "../api/common.ts";
import type { Paint, PaintSource } from "../api/paint.ts";
import type { ViewOptions, WindowState } from "../api/view.ts";
import { Queue } from "../base/async.ts";
import { check, checkKinds, checkOneOf } from "../base/check.ts";
import { BezelError } from "../base/errors.ts";
import { checkLimit } from "../base/limits.ts";
import type { Placement } from "../engine/page-source.ts";
import type { ViewCore } from "./core.ts";

const STATES = ["normal", "minimized", "maximized", "fullscreen"] as const;

export function checkSize(width: number, height: number, scale: number): void {
  check(typeof scale === "number" && scale >= 0.1 && scale <= 10, "scale", "a number from 0.1 to 10", scale);
  for (const [name, side] of Object.entries({ width, height })) {
    check(Number.isInteger(side) && side > 0, name, "a whole number of pixels above zero", side);
    checkLimit("viewSide", Math.max(side, side * scale));
  }
}

/** Checks a view's options, and fills in its size. */
export function placementOf(options: ViewOptions): Placement {
  checkKinds(options, { signal: "signal", transparent: "boolean" });
  const { width = 1280, height = 720, scale = 1, x, y, state } = options;
  checkSize(width, height, scale);
  for (const [name, place] of Object.entries({ x, y }))
    check(place === undefined || Number.isInteger(place), name, "a whole number", place);
  checkOneOf("state", state, STATES);
  checkOneOf("pixelFormat", options.pixelFormat, ["bgra", "rgba"]);
  const { frameRate = 60 } = options;
  check(typeof frameRate === "number" && frameRate > 0, "frameRate", "a number above zero", frameRate);
  return { width, height, x, y, state };
}

/** Where a page is shown: in a window, or nowhere. Changes are checked here, and take effect in the order asked. */
export abstract class Surface {
  /** The protocol's input coordinates for each CSS pixel. */
  inputScale = 1;
  protected readonly core: ViewCore;
  readonly #changes = new Queue();

  constructor(core: ViewCore) {
    this.core = core;
  }

  readonly window = {
    bounds: (): Promise<Rect> => this.exclusively(() => this.bounds()),
    setBounds: (bounds: Partial<Rect>): Promise<void> =>
      this.exclusively(() => {
        placementOf(bounds);
        return this.applyBounds(bounds);
      }),
    setState: (state: WindowState): Promise<void> =>
      this.exclusively(() => {
        checkOneOf<unknown>("state", state ?? null, STATES);
        return this.applyState(state);
      }),
  };

  resize(width: number, height: number, scale: number | undefined): Promise<void> {
    return this.exclusively(() => {
      checkSize(width, height, scale ?? 1);
      return this.applySize(width, height, scale);
    });
  }

  setZoom(factor: number): Promise<void> {
    return this.exclusively(() => {
      check(typeof factor === "number" && factor >= 0.25 && factor <= 5, "The zoom", "a factor from 0.25 to 5", factor);
      return this.applyZoom(factor);
    });
  }

  /** A capture also changes the page's size for a moment, so it waits its turn here. */
  exclusively<T>(work: () => Promise<T>): Promise<T> {
    return this.#changes.run(() => {
      this.core.session.assertOpen();
      return work();
    });
  }

  get paintSource(): PaintSource | undefined {
    return undefined;
  }

  async paint(_elapsed: number): Promise<Paint> {
    throw new BezelError(
      "unsupported",
      "Only an off-screen view paints. Use screenshot(), or a context with { offscreen: true }.",
    );
  }

  /** Sees to it that the page draws the frames that `work` waits for. */
  withFrames<T>(work: Promise<T>): Promise<T> {
    return work;
  }

  /** Sees to it that the page loads and runs what `work` waits for. */
  withTasks<T>(work: Promise<T>): Promise<T> {
    return work;
  }

  /** Runs a screenshot or a print. */
  capture<T>(work: () => Promise<T>): Promise<T> {
    return this.exclusively(work);
  }

  /** Gives a new page, or a popup, what its options ask for. */
  abstract shape(options: ViewOptions): void;
  abstract focus(focused: boolean): Promise<void>;
  protected abstract bounds(): Promise<Rect>;
  protected abstract applyBounds(bounds: Partial<Rect>): Promise<void>;
  protected abstract applyState(state: WindowState): Promise<void>;
  protected abstract applySize(width: number, height: number, scale: number | undefined): Promise<void>;
  protected abstract applyZoom(factor: number): Promise<void>;
}
