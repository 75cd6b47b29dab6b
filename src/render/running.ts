import { BezelError } from "../index.ts";

/** The jobs that a renderer has taken. Each has a signal, which its caller or the renderer's close aborts. */
export class Running {
  readonly #jobs = new Set<AbortController>();
  isClosed = false;

  async run<T>(given: AbortSignal | undefined, work: (job: AbortController) => Promise<T>): Promise<T> {
    if (this.isClosed) throw closed();
    given?.throwIfAborted();
    const job = new AbortController();
    const follow = (): void => job.abort(given?.reason);
    const aborted = new Promise<never>((_, reject) =>
      job.signal.addEventListener("abort", () => reject(job.signal.reason)),
    );
    given?.addEventListener("abort", follow);
    this.#jobs.add(job);
    try {
      return await Promise.race([aborted, work(job)]);
    } finally {
      given?.removeEventListener("abort", follow);
      this.#jobs.delete(job);
    }
  }

  close(): void {
    this.isClosed = true;
    for (const job of this.#jobs) job.abort(closed());
  }
}

function closed(): BezelError {
  return new BezelError("closed", "The renderer is closed.");
}
