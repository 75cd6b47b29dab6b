import type { Picture } from "./picture.ts";

/** Where one picture's frames come from. A new size has a new one. */
export interface FrameSource extends Disposable {
  /** Brings the picture up to date. False while there is no whole frame to show. */
  draw(): Promise<boolean> | boolean;
}

/** The source calls `changed` whenever there may be something new to draw. */
export type OpenSource = (picture: Picture, changed: () => void) => FrameSource;
