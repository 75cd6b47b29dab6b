import { setTimeout as delay } from "node:timers/promises";
import type { Paint } from "../api/paint.ts";
import { dispose } from "../base/scope.ts";
import { Picture, type Shape } from "./picture.ts";
import type { FrameSource, OpenSource } from "./source.ts";

/** Frames come with some jitter, and one that is a little early must not wait for the next turn. */
const SLACK = 0.25;

/** Hands a view's pictures to its handlers. The picture is drawn on only between their calls, so nothing is copied or queued. */
export class Painter implements Disposable {
  readonly #interval: number;
  readonly #deliver: (paint: Paint) => Promise<void>;
  readonly #onError: (error: unknown) => void;
  #current: { picture: Picture; source: FrameSource } | undefined;
  #isStale = false;
  #isRunning = false;
  #due = 0;

  constructor(frameRate: number, deliver: (paint: Paint) => Promise<void>, onError: (error: unknown) => void) {
    this.#interval = 1000 / frameRate;
    this.#deliver = deliver;
    this.#onError = onError;
  }

  /** Starts afresh, with a whole picture. */
  show(shape: Shape, open: OpenSource): void {
    dispose(this);
    const picture = new Picture(shape);
    this.#current = { picture, source: open(picture, this.#changed) };
    this.#changed();
  }

  [Symbol.dispose](): void {
    dispose(this.#current?.source);
    this.#current = undefined;
  }

  readonly #changed = (): void => {
    this.#isStale = true;
    if (this.#isRunning) return;
    this.#isRunning = true;
    // The other rectangles of the same frame are in the same packet.
    queueMicrotask(() => void this.#run());
  };

  async #run(): Promise<void> {
    while (this.#isStale && this.#current) {
      const early = this.#due - performance.now() - this.#interval * SLACK;
      if (early > 0) await delay(early, undefined, { ref: false });
      const current = this.#current;
      this.#isStale = false;
      try {
        if (!current || !(await current.source.draw()) || current !== this.#current || !current.picture.isDirty)
          continue;
        this.#due = Math.max(this.#due, performance.now() - this.#interval * SLACK) + this.#interval;
        await this.#deliver(current.picture.take());
      } catch (error) {
        this.#onError(error);
      }
    }
    this.#isRunning = false;
  }
}
