import type { Picture } from "./picture.ts";

/** Draws frames into one picture. When a view is resized, it gets a new picture and a new source. */
export interface FrameSource extends Disposable {
  /** Brings the picture up to date. The result is false while there is no whole frame to show. */
  draw(): Promise<boolean> | boolean;
}

/** The source calls `changed` whenever there may be something new to draw. */
export type OpenSource = (picture: Picture, changed: () => void) => FrameSource;
