import { setTimeout as delay } from "node:timers/promises";
import { ignore, messageOf } from "../../base/errors.ts";
import type { CheckedJob, Engine } from "../job.ts";

const TEST_JOB: CheckedJob = { source: { files: { "index.html": "test" } }, output: "pdf" };
const FIRST_PAUSE = 500;
const LONGEST_PAUSE = 10_000;

interface Reactions {
  onBroken(cause: string): void;
  onMended(): void;
}

/** Tells a job's failure from a worker's, by whether the worker can still render a plain page. */
export class WorkerHealth implements Disposable {
  /** Whether the last test has failed. */
  isBroken = false;
  readonly #engine: Engine;
  readonly #reactions: Reactions;
  readonly #closing = new AbortController();
  #verdict: Promise<boolean> | undefined;

  constructor(engine: Engine, reactions: Reactions) {
    this.#engine = engine;
    this.#reactions = reactions;
  }

  /** Resolves to whether the worker passes. If it does not, the test is repeated until it does. */
  test(): Promise<boolean> {
    this.#verdict ??= this.#findFault().then((fault) => {
      if (fault === undefined) this.#verdict = undefined;
      else this.#recover(fault).catch(ignore);
      return fault === undefined;
    });
    return this.#verdict;
  }

  [Symbol.dispose](): void {
    this.#closing.abort();
  }

  #findFault(): Promise<string | undefined> {
    return this.#engine.run(TEST_JOB, { warnings: [], missing: [] }).then(ignore, messageOf);
  }

  async #recover(fault: string): Promise<void> {
    const { signal } = this.#closing;
    this.isBroken = true;
    this.#reactions.onBroken(fault);
    for (let pause = FIRST_PAUSE; ; pause = Math.min(pause * 2, LONGEST_PAUSE)) {
      await delay(pause, undefined, { signal });
      if ((await this.#findFault()) === undefined) break;
    }
    this.#verdict = undefined;
    this.isBroken = false;
    if (!signal.aborted) this.#reactions.onMended();
  }
}
