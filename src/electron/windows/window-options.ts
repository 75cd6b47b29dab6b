import type { Rect, ViewOptions, WindowOptions } from "../../index.ts";
import type { ButtonsStyle } from "../host/window-buttons.ts";
import type { NativeImage } from "../images/native-image.ts";
import { below, centredIn, changedRect, type Size } from "./rectangles.ts";
import { displayMatching, primaryWorkArea } from "./screen.ts";

/** The window manager adds its title bar above the bounds. The usual ones fit in this height. */
const TITLE_BAR_HEIGHT = 40;

export interface BaseWindowOptions extends Partial<Rect>, Partial<Limits> {
  useContentSize?: boolean;
  center?: boolean;
  show?: boolean;
  paintWhenInitiallyHidden?: boolean;
  frame?: boolean;
  titleBarStyle?: string;
  titleBarOverlay?: boolean | ButtonsStyle;
  parent?: object | null;
  modal?: boolean;
  title?: string;
  icon?: NativeImage | string;
  backgroundColor?: string;
  resizable?: boolean;
  alwaysOnTop?: boolean;
  skipTaskbar?: boolean;
  opacity?: number;
  fullscreen?: boolean;
  fullscreenable?: boolean;
  kiosk?: boolean;
  autoHideMenuBar?: boolean;
  name?: string;
  windowStatePersistence?: unknown;
}

/** The limits of a window's size, with its menu bar. Zero is no limit. */
export type Limits = Record<"minWidth" | "minHeight" | "maxWidth" | "maxHeight", number>;

export const pixels = (size: number | undefined): number => Math.max(0, Math.round(size ?? 0) || 0);
export const share = (value: number): number => Math.min(Math.max(value, 0), 1) || 0;

export function limitsOf(options: BaseWindowOptions, barHeight: number): Limits {
  const height = (given: number | undefined): number =>
    pixels(given) && pixels(given) + (options.useContentSize ? barHeight : 0);
  return {
    minWidth: pixels(options.minWidth),
    minHeight: height(options.minHeight),
    maxWidth: pixels(options.maxWidth),
    maxHeight: height(options.maxHeight),
  };
}

export function withinLimits({ width, height }: Size, { minWidth, minHeight, maxWidth, maxHeight }: Limits): Size {
  return {
    width: Math.max(Math.min(width, maxWidth || Infinity), minWidth, 1),
    height: Math.max(Math.min(height, maxHeight || Infinity), minHeight, 1),
  };
}

/** bezel's limits are those of the page, and it refuses a greatest size that is below the least. */
export function pageLimits({ minWidth, minHeight, maxWidth, maxHeight }: Limits, barHeight: number): WindowOptions {
  const ofPage = (height: number): number => Math.max(height - barHeight, 1);
  return {
    minWidth: minWidth || undefined,
    maxWidth: maxWidth ? Math.max(maxWidth, minWidth) : undefined,
    minHeight: minHeight ? ofPage(minHeight) : undefined,
    maxHeight: maxHeight ? ofPage(Math.max(maxHeight, minHeight)) : undefined,
  };
}

/** A window that is given no place is centred on its parent, or else on the screen. */
export function firstBounds(options: BaseWindowOptions, limits: Limits, barHeight: number, parent?: Rect): Rect {
  const { x, y, useContentSize, center } = options;
  const height = (pixels(options.height) || 600) + (useContentSize ? barHeight : 0);
  const size = withinLimits({ width: pixels(options.width) || 800, height }, limits);
  if (Number.isFinite(x) && Number.isFinite(y)) return changedRect({ x: 0, y: 0, ...size }, { x, y });
  const area = parent ? displayMatching(parent).workArea : primaryWorkArea();
  const room = below(area, options.frame ? TITLE_BAR_HEIGHT : 0);
  const fitted = { width: Math.min(size.width, room.width), height: Math.min(size.height, room.height) };
  const centred = centredIn(parent && !center ? parent : area, withinLimits(fitted, limits));
  return { ...centred, x: Math.max(centred.x, room.x), y: Math.max(centred.y, room.y) };
}

/**
 * Only the window manager knows how high its title bar is. So a window that `firstBounds` has shortened for that opens with
 * no place, for the manager to fit. One that waits hidden keeps its bounds, from which the app may work out others.
 */
export function fittingByManager(options: BaseWindowOptions, bounds: Rect, barHeight: number): ViewOptions {
  const { x, y, frame, parent, show = true, resizable = true, maxHeight } = options;
  if (!frame || parent || !show || !resizable || maxHeight || (Number.isFinite(x) && Number.isFinite(y))) return {};
  const asked = pixels(options.height) - (options.useContentSize ? 0 : barHeight);
  if (asked <= bounds.height - barHeight) return {};
  return { x: undefined, y: undefined, height: Math.min(asked, primaryWorkArea().height - barHeight) };
}
