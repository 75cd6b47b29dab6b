import type { LaunchOptions, View } from "../../index.ts";
import type { TimeLimits } from "./time-limits.ts";

export interface Scene {
  /** A blank view. */
  view: View;
  /** Loads the target into the view. */
  load(): Promise<void>;
  /** How many frames the video has. */
  count: number;
  fps: number;
  limits: TimeLimits;
  /** `fraction` runs from 0 to 1 for each step: a live recording, and then the encoding. */
  onProgress(fraction: number, label: string): void;
}

/** A file of 32-bit floats, in which the channels alternate. */
export interface Sound {
  path: string;
  sampleRate: number;
  channelCount: number;
}

export interface Footage extends AsyncDisposable {
  width: number;
  height: number;
  sound?: Sound;
  /** Gives a frame in BGRA, which is valid until the next call. Frames are asked for in order. */
  frame(index: number): Promise<Uint8Array>;
}

/** One way of turning a page into frames. */
export interface Camera {
  launchOptions: LaunchOptions;
  film(scene: Scene): Promise<Footage>;
}
