import type { Rect } from "../api/common.ts";
import type { Paint } from "../api/paint.ts";

export type PixelFormat = "bgra" | "rgba";

export interface Shape {
  width: number;
  height: number;
  format: PixelFormat;
}

/** What has to be done to a source's pixels. */
export interface RowFormat {
  order: PixelFormat;
  alpha: "premultiplied" | "straight" | "none";
}

const OPAQUE = 0xff000000 | 0;
/** More than this are joined into one. */
const MOST_RECTS = 32;

function premultiply(pixel: number): number {
  const alpha = pixel >>> 24;
  const times = (shift: number): number => Math.round((((pixel >> shift) & 255) * alpha) / 255) << shift;
  return (pixel & OPAQUE) | times(16) | times(8) | times(0);
}

export function union(a: Rect, b: Rect): Rect {
  const [x, y] = [Math.min(a.x, b.x), Math.min(a.y, b.y)];
  return {
    x,
    y,
    width: Math.max(a.x + a.width, b.x + b.width) - x,
    height: Math.max(a.y + a.height, b.y + b.height) - y,
  };
}

/** A view's pixels. Sources write rows into it, and it notes which pixels truly changed. */
export class Picture {
  readonly shape: Shape;
  readonly #words: Int32Array;
  #dirty: Rect[];

  constructor(shape: Shape) {
    this.shape = shape;
    this.#words = new Int32Array(shape.width * shape.height);
    this.#dirty = [{ x: 0, y: 0, width: shape.width, height: shape.height }];
  }

  get isDirty(): boolean {
    return this.#dirty.length > 0;
  }

  /** Writes `count` pixels at x and y, from `source` at `from`. */
  write(x: number, y: number, source: Int32Array, from: number, count: number, { order, alpha }: RowFormat): void {
    const words = this.#words;
    const start = y * this.shape.width + x;
    const swaps = order !== this.shape.format;
    const fill = alpha === "none" ? OPAQUE : 0;
    const isStraight = alpha === "straight";
    let first = -1;
    let last = -1;
    for (let at = 0; at < count; at++) {
      let pixel = (source[from + at] as number) | fill;
      if (swaps) pixel = (pixel & 0xff00ff00) | ((pixel & 255) << 16) | ((pixel >> 16) & 255);
      if (isStraight && pixel >> 24 !== -1) pixel = premultiply(pixel);
      if (words[start + at] === pixel) continue;
      words[start + at] = pixel;
      if (first < 0) first = at;
      last = at;
    }
    if (first >= 0) this.#mark({ x: x + first, y, width: last + 1 - first, height: 1 });
  }

  /** The picture itself, not a copy, with what has changed since it was last taken. */
  take(): Paint {
    const { width, height } = this.shape;
    return { pixels: new Uint8Array(this.#words.buffer), width, height, dirty: this.#dirty.splice(0) };
  }

  #mark(row: Rect): void {
    const index = this.#dirty.findLastIndex((rect) => row.y >= rect.y - 1 && row.y <= rect.y + rect.height);
    if (index >= 0) this.#dirty[index] = union(this.#dirty[index] as Rect, row);
    else if (this.#dirty.push(row) > MOST_RECTS) this.#dirty = [this.#dirty.reduce(union)];
  }
}

export function copyOf(paint: Paint): Paint {
  return { ...paint, pixels: paint.pixels.slice() };
}
