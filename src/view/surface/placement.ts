import type { ViewOptions, WindowState } from "../../api/view.ts";
import { check, checkOneOf } from "../../base/check.ts";
import { checkLimit } from "../../base/limits.ts";
import { checkViewOptions, checkWindowOptions } from "./window-options.ts";

/** A window's size, position and state. */
export interface Placement {
  width: number;
  height: number;
  x?: number | undefined;
  y?: number | undefined;
  state?: WindowState | undefined;
}

export const DEFAULT_SIZE = { width: 1280, height: 720 };
export const STATES = ["normal", "minimized", "maximized", "fullscreen"] as const;

export function checkSize(width: number, height: number, scale: number): void {
  check(typeof scale === "number" && scale >= 0.1 && scale <= 10, "scale", "a number from 0.1 to 10", scale);
  for (const [name, side] of Object.entries({ width, height })) {
    check(Number.isInteger(side) && side > 0, name, "a whole number of pixels above zero", side);
    checkLimit("viewSide", Math.max(side, side * scale));
  }
}

/** Checks a view's options, and fills in its size. */
export function placementOf(options: ViewOptions): Placement {
  checkViewOptions(options);
  checkWindowOptions(options);
  const { width = DEFAULT_SIZE.width, height = DEFAULT_SIZE.height, scale = 1, x, y, state } = options;
  checkSize(width, height, scale);
  for (const [name, place] of Object.entries({ x, y }))
    check(place === undefined || Number.isInteger(place), name, "a whole number", place);
  checkOneOf("state", state, STATES);
  checkOneOf("pixelFormat", options.pixelFormat, ["bgra", "rgba"]);
  const { frameRate = 60 } = options;
  check(typeof frameRate === "number" && frameRate > 0, "frameRate", "a number above zero", frameRate);
  return { width, height, x, y, state };
}
