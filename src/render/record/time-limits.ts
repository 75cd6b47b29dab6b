import { abortable, settlesWithin } from "../../base/async.ts";
import { errorWithAdvice } from "../../base/error-reasons.ts";
import { LONGEST_TIMER } from "../../base/limits.ts";

/** The times are in milliseconds. */
export interface Limits {
  /** For each step, such as the load or one frame. */
  timeout: number;
  /** For the whole recording. */
  timeLimit?: number;
}

function tooLate(late: string, time: number, reason: "slow-step" | "time-limit"): Error {
  const problem = `${late} within ${time / 1000} seconds.`;
  return errorWithAdvice("timeout", { reason, problem, advice: "Allow more time." });
}

export class TimeLimits implements Disposable {
  readonly #timeout: number;
  readonly #over = new AbortController();
  readonly #timer: NodeJS.Timeout | undefined;

  constructor({ timeout, timeLimit }: Limits) {
    this.#timeout = timeout;
    if (timeLimit === undefined) return;
    const abort = (): void => this.#over.abort(tooLate("The recording did not finish", timeLimit, "time-limit"));
    this.#timer = setTimeout(abort, timeLimit);
  }

  get signal(): AbortSignal {
    return this.#over.signal;
  }

  async inAll<T>(work: Promise<T>): Promise<T> {
    // The signal also closes the app, and the error that this causes must not hide the reason.
    return await abortable(work, this.signal).finally(() => this.signal.throwIfAborted());
  }

  /** `late` says what has not happened if the time runs out. `length` is how many milliseconds the step takes at best. */
  async step<T>(work: Promise<T>, late: string, length = 0): Promise<T> {
    const limited = this.inAll(work);
    if (await settlesWithin(limited, Math.min(this.#timeout + length, LONGEST_TIMER))) return await limited;
    throw tooLate(late, this.#timeout, "slow-step");
  }

  [Symbol.dispose](): void {
    clearTimeout(this.#timer);
  }
}
