/**
 * Gives each frame a time, in milliseconds. Chromium cuts it to whole microseconds, and never answers a frame that is
 * no later than the last. Sums of 0.001 are not exact enough for that, so whole microseconds are counted.
 */
export class FrameTimes {
  #last = 0;

  next(wanted: number): number {
    this.#last = Math.max(this.#last + 1, Math.round(wanted * 1000));
    return (this.#last + 0.25) / 1000;
  }
}
