/**
 * Gives each frame a time, in milliseconds. Chromium truncates the time to whole microseconds, and never answers a
 * request for a frame that is no later than the last one. Adding 0.001 in floating point is not exact enough to ensure
 * that, so this class counts whole microseconds.
 */
export class FrameTimes {
  #last = 0;

  next(wanted: number): number {
    this.#last = Math.max(this.#last + 1, Math.round(wanted * 1000));
    return (this.#last + 0.25) / 1000;
  }
}
