import type { Rect } from "../../api/common.ts";
import { dispose, registration } from "../../base/scope.ts";
import { type Shape, union } from "./picture.ts";
import { makeOpaque, swapRedAndBlue } from "./pixels.ts";
import type { OpenSource } from "./source.ts";
import { SCREEN, type XServer } from "./x-server.ts";

/** The place at the top of the screen for windows whose pixels nobody reads. Chromium also opens new windows there. */
export const PARKING: Rect = { x: 0, y: 0, width: 400, height: 300 };
const FIRST_ROW = 512;
/** Chromium makes no window narrower or lower than this many pixels. */
const SMALLEST = 200;

function intersection(a: Rect, b: Rect): Rect | undefined {
  const [x, y] = [Math.max(a.x, b.x), Math.max(a.y, b.y)];
  const [width, height] = [Math.min(a.x + a.width, b.x + b.width) - x, Math.min(a.y + a.height, b.y + b.height) - y];
  return width > 0 && height > 0 ? { x, y, width, height } : undefined;
}

/** Gives each painting window a part of the X screen that no other covers. */
export class Tiles {
  readonly server: XServer;
  readonly #taken = new Set<Rect>();

  constructor(server: XServer) {
    this.server = server;
  }

  /** Reserves a part of the screen until the result is disposed. Returns undefined if there is no room. */
  take(shape: Shape): (Disposable & { place: Rect }) | undefined {
    const size = { width: Math.max(shape.width, SMALLEST), height: Math.max(shape.height, SMALLEST) };
    const taken = [...this.#taken];
    const place = [FIRST_ROW, ...taken.map((tile) => tile.y + tile.height)]
      .sort((a, b) => a - b)
      .flatMap((y) => [0, ...taken.map((tile) => tile.x + tile.width)].map((x) => ({ x, y, ...size })))
      .find(
        (tile) =>
          tile.x + tile.width < SCREEN.width &&
          tile.y + tile.height <= SCREEN.height &&
          !taken.some((other) => intersection(tile, other)),
      );
    if (!place) return undefined;
    this.#taken.add(place);
    return { place, ...registration(() => this.#taken.delete(place)) };
  }
}

/**
 * A frame source that copies the rectangles that X reports as drawn straight from the X server's screen, with no
 * encoding.
 */
export function framebuffer(server: XServer, place: Rect): OpenSource {
  return (picture, changed) => {
    const { width, height, format } = picture.shape;
    const area = { x: place.x, y: place.y, width, height };
    const row = new Int32Array(width);
    let damaged: Rect[] = [area];
    const watch = server.damaged.on((rect) => {
      const part = intersection(rect, area);
      if (!part) return;
      if (damaged.push(part) > 16) damaged = [damaged.reduce(union)];
      changed();
    });
    return {
      draw() {
        const rects = damaged.splice(0);
        const whole =
          rects.length > 1 && rects.reduce((sum, rect) => sum + rect.width * rect.height, 0) > width * height;
        for (const rect of whole ? [rects.reduce(union)] : rects) {
          const span = row.subarray(0, rect.width);
          for (let y = rect.y; y < rect.y + rect.height; y++) {
            server.readSpan(rect.x, y, span);
            makeOpaque(span);
            if (format === "rgba") swapRedAndBlue(span);
            picture.write(rect.x - area.x, y - area.y, span);
          }
        }
        return true;
      },
      [Symbol.dispose]: () => dispose(watch),
    };
  };
}
