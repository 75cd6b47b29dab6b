import type { Rect } from "../../../api/common.ts";
import type { DragRegion } from "../../native-windows.ts";
import { gdi32, RGN } from "./gdi32.ts";
import { clientBounds, edgesOf, place } from "./geometry.ts";
import { type Handle, HWND, restack, user32, WM, WS, WS_EX } from "./user32.ts";
import type { WindowClass } from "./window-class.ts";

/** Windows' names for the parts of a frame, such as HTTOPLEFT, by row and column. The middle one is HTCAPTION. */
const PARTS = [
  [13, 12, 14],
  [10, 2, 11],
  [16, 15, 17],
];

/**
 * The mouse messages over a page go to Chromium. So a window that draws nothing lies over the drag regions and the
 * edges of a frameless window, and hands each press to that window as one on its frame.
 */
export class DragHandles {
  readonly #holder: Handle;
  readonly #window: Handle;
  #edge = 0;
  #shape = "";

  constructor(windows: WindowClass, holder: Handle) {
    this.#holder = holder;
    this.#window = windows.create(holder, WS.CHILD | WS.VISIBLE, WS_EX.TRANSPARENT, (message, w, l) => {
      if (message === WM.NCHITTEST) return this.#partAt((Number(l) << 16) >> 16, Number(l) >> 16);
      const isPress = message === WM.NCLBUTTONDOWN || message === WM.NCLBUTTONDBLCLK;
      return isPress ? user32.SendMessageW(holder, message, w, l) : undefined;
    });
  }

  /** `edge` is the width of the border that resizes the window. */
  update(regions: DragRegion[], edge: number): void {
    const { width, height } = clientBounds(this.#holder);
    restack(this.#window, HWND.TOP);
    const shape = JSON.stringify([regions, edge, width, height]);
    if (shape === this.#shape) return;
    [this.#shape, this.#edge] = [shape, edge];
    const region = gdi32.CreateRectRgn(0, 0, 0, 0);
    const combine = (rect: Rect, mode: number): void => {
      const part = gdi32.CreateRectRgn(...edgesOf(rect));
      gdi32.CombineRgn(region, region, part, mode);
      gdi32.DeleteObject(part);
    };
    for (const each of regions) combine(each, each.draggable ? RGN.OR : RGN.DIFF);
    for (const x of [0, width - edge]) combine({ x, y: 0, width: edge, height }, RGN.OR);
    for (const y of [0, height - edge]) combine({ x: 0, y, width, height: edge }, RGN.OR);
    place(this.#window, { x: 0, y: 0, width, height });
    // The window takes over the region.
    user32.SetWindowRgn(this.#window, region, 0);
  }

  #partAt(x: number, y: number): number | undefined {
    const bounds = clientBounds(this.#holder);
    const third = (at: number, size: number): number => (at < this.#edge ? 0 : at < size - this.#edge ? 1 : 2);
    return PARTS[third(y - bounds.y, bounds.height)]?.[third(x - bounds.x, bounds.width)];
  }
}
