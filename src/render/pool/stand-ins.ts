/**
 * Counts the tabs that are kept beyond the concurrency. Clearing a tab mostly waits for the browser, so under a steady
 * load there is a tab more for every two places, which takes the next job meanwhile.
 */
export class StandIns {
  /** The most that have been needed at once. */
  kept = 0;
  readonly #most: number;
  #busy = 0;

  constructor(concurrency: number) {
    this.#most = Math.floor(concurrency / 2);
  }

  /** Has one stand in until `cleared` settles, and returns false if all are busy. */
  cover(cleared: Promise<void>): boolean {
    if (this.#busy === this.#most) return false;
    this.kept = Math.max(this.kept, ++this.#busy);
    void cleared.finally(() => this.#busy--);
    return true;
  }
}
