import type { Rect } from "./common.ts";
import type { Notify } from "./handlers.ts";
import type { DragData } from "./input.ts";

/** A whole picture in device pixels: top left first, premultiplied, BGRA unless `pixelFormat` says otherwise. */
export interface Paint {
  /** In `onPaint` it is the handler's to read until that returns, or its promise settles. `when` and `paint` give a copy. */
  pixels: Uint8Array;
  width: number;
  height: number;
  /** Covers all that has changed since the last picture. */
  dirty: Rect[];
}

export type PaintSource = "framebuffer" | "screencast" | "stepped";

export interface PaintNotifications {
  /** An off-screen view's picture has changed. While a handler is busy, changes are merged and nothing queues. */
  onPaint?: Notify<Paint>;
  /** The CSS name of the cursor under the pointer, never "auto". */
  onCursorChange?: Notify<{ cursor: string }>;
  onScrollOffsetChange?: Notify<{ x: number; y: number }>;
  onTextSelectionChange?: Notify<{ text: string }>;
  /** Where the text being composed is, in CSS pixels: a rectangle for each character, or one for a whole form field. */
  onCompositionChange?: Notify<{ bounds: Rect[] }>;
  /** A dropdown opened (its rectangle, in CSS pixels) or closed. It is drawn into the picture either way. */
  onPopupWidget?: Notify<{ rect: Rect | undefined }>;
  /** The page began a drag, which the program is now to carry on with `input.drag`. */
  onStartDragging?: Notify<{ data: DragData }>;
}
