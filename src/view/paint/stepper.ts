import type { Protocol } from "devtools-protocol";
import { deferred, Queue, settlesWithin } from "../../base/async.ts";
import { ignore } from "../../base/errors.ts";
import { Scope } from "../../base/scope.ts";
import type { Session } from "../../cdp/session.ts";
import { FrameTimes } from "./frame-times.ts";
import { type Png, readPng } from "./png.ts";

/** The smallest step by which a page's clock can move, in milliseconds. */
const SMALLEST_STEP = 0.001;
/** The shortest step that is checked, in milliseconds. A page's clock is too coarse to check a shorter one. */
const SHORTEST_CHECKED = 1;
/** After this many tasks, Chromium moves the clock on even if the page is still busy. */
const STARVATION_COUNT = 1000;

/** Holds a page's clock still, and makes its frames on demand. It needs the headless shell. */
export class Stepper {
  readonly #session: Session;
  readonly #frames: Queue;
  /**
   * Each renderer process has its own clock. A change of `base`, the time at which it started, reveals a new process.
   */
  #clock = { base: 0, elapsed: 0 };
  readonly #frameTimes = new FrameTimes();

  constructor(session: Session, opener: Stepper | undefined) {
    this.#session = session;
    // A popup that can reach its opener shares the opener's clock. Pausing that clock during a step of the opener would
    // leave the step waiting, so the two share one queue.
    const shared = session.target.canAccessOpener ? opener : undefined;
    this.#frames = shared ? shared.#frames : new Queue();
    if (!shared) session.setUp("Emulation.setVirtualTimePolicy", { policy: "pause" });
  }

  /** Runs the timers of `elapsed` milliseconds, and then draws a frame at that time. */
  step(elapsed: number): Promise<Png> {
    return this.#frames.run(async () => {
      await this.#pass(elapsed);
      // A frame sometimes comes with no picture, above all the first of a document.
      for (let tries = 0; tries < 100; tries++) {
        const { screenshotData } = await this.#frame({ format: "png", optimizeForSpeed: true });
        if (screenshotData) return readPng(screenshotData);
        await this.#advance(SMALLEST_STEP);
      }
      throw new Error("The page draws no frame.");
    });
  }

  /**
   * Keeps the page running until `work` is done. A page whose clock is paused loads nothing and draws nothing, so the
   * clock is nudged on by the smallest step again and again. With `needsFrames`, each nudge also draws a frame.
   */
  async serve<T>(work: Promise<T>, needsFrames: boolean): Promise<T> {
    const nudge = (): Promise<unknown> =>
      this.#advance(SMALLEST_STEP).then(() => (needsFrames ? this.#frame() : undefined));
    while (!(await settlesWithin(work, 2)) && this.#session.state !== "closed") {
      // The navigation that is being waited for may itself block a nudge, so the end of `work` also ends this wait.
      await Promise.race([work.catch(ignore), this.#frames.run(nudge).catch(this.#session.note)]);
    }
    return work;
  }

  /**
   * Lets `elapsed` milliseconds pass. The time budget of a nudge can outlive a navigation. It then runs out during a
   * later step, and pauses the clock with the same event as that step's own budget would. So this reads the page's
   * clock, and lets it run on if it has hardly moved.
   */
  async #pass(elapsed: number): Promise<void> {
    if (elapsed < SHORTEST_CHECKED) return this.#advance(elapsed);
    const [origin, before] = await this.#readClock();
    await this.#advance(elapsed);
    for (let tries = 0; tries < 10; tries++) {
      const [laterOrigin, now] = await this.#readClock();
      if (!(laterOrigin === origin && now - before < elapsed / 2)) return;
      await this.#run({ policy: "advance", maxVirtualTimeTaskStarvationCount: STARVATION_COUNT }, false);
    }
  }

  /**
   * Reads the document's time origin and the time since then. A page's fake timers replace `performance.now`, but not
   * an event's `timeStamp`.
   */
  async #readClock(): Promise<[number, number]> {
    const request = { expression: '[performance.timeOrigin, new Event("").timeStamp]', returnByValue: true };
    const answer = await this.#session.send("Runtime.evaluate", request).catch(ignore);
    return answer?.result.value ?? [NaN, NaN];
  }

  async #advance(elapsed: number): Promise<void> {
    const base = await this.#run(
      elapsed > 0
        ? { policy: "advance", budget: elapsed, maxVirtualTimeTaskStarvationCount: STARVATION_COUNT }
        : { policy: "pause" },
      elapsed <= SMALLEST_STEP,
    );
    if (base !== this.#clock.base) this.#clock = { base, elapsed: 0 };
    this.#clock.elapsed += elapsed;
  }

  /**
   * Sets the clock's policy, and waits until the clock is paused again. Resolves to the time at which the clock
   * started.
   */
  async #run(request: Protocol.Emulation.SetVirtualTimePolicyRequest, isNudge: boolean): Promise<number> {
    const session = this.#session;
    const over = deferred();
    using _listeners = new Scope(
      session.on("Emulation.virtualTimeBudgetExpired", () => over.resolve()),
      // A navigation may bring a new process, which would never report the end of the budget that the old one had.
      session.on("Page.frameNavigated", ({ frame }) => frame.parentId || !isNudge || over.resolve()),
      session.crashed.on(() => over.reject(session.failure("crashed"))),
      session.ended.on(() => over.reject(session.failure("closed"))),
    );
    const { virtualTimeTicksBase } = await session.send("Emulation.setVirtualTimePolicy", request);
    if (request.policy === "advance") await over.promise;
    return virtualTimeTicksBase;
  }

  async #frame(screenshot?: { format: "png"; optimizeForSpeed: boolean }): Promise<{ screenshotData?: string }> {
    if (this.#clock.base === 0) await this.#advance(0);
    const frameTimeTicks = this.#frameTimes.next(this.#clock.base + this.#clock.elapsed);
    return this.#session.send("HeadlessExperimental.beginFrame", { frameTimeTicks, screenshot });
  }
}
