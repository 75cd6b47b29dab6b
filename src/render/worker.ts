import { BezelError } from "../index.ts";
import { concurrencyOf, Pool } from "./pool.ts";
import { connect, fromWire, type Outcome, QUEUE_NAME } from "./redis.ts";
import type { RendererOptions, RenderJob } from "./types.ts";

/** The job of a worker that was killed is taken up again after about twice this. */
const LOCK_DURATION = 5000;
const LARGEST_RESULT = 128 * 2 ** 20;
/** Faults of this machine and not of the job, which another worker may not have. */
const OUR_FAULTS = ["launch-failed", "no-browser"];

export interface WorkerOptions extends RendererOptions {
  queue: string;
  /** Hears a line for each job that begins and ends, and of trouble with Redis. */
  log?(line: string): void;
}

/** Takes jobs from the queue until it is closed. Closing waits for those that it has begun. */
export async function startWorker(options: WorkerOptions): Promise<AsyncDisposable & { close(): Promise<void> }> {
  const concurrency = concurrencyOf(options);
  const { bullmq, connection } = await connect(options.queue);
  const pool = await Pool.start(options).catch((error) => {
    connection.disconnect();
    throw error;
  });

  async function render({ id, data }: { id?: string; data: unknown }): Promise<Outcome> {
    options.log?.(`job ${id} began`);
    try {
      const bytes = await pool.render(fromWire(data) as RenderJob);
      if (bytes.length > LARGEST_RESULT)
        throw new BezelError(
          "limit",
          "The result is over the limit of 128 MiB for a queue. Render fewer pages at a time.",
        );
      options.log?.(`job ${id} gave ${bytes.length} bytes`);
      return { base64: Buffer.from(bytes).toString("base64") };
    } catch (error) {
      options.log?.(`job ${id} failed: ${(error as Error).message}`);
      if (error instanceof BezelError && !OUR_FAULTS.includes(error.code))
        return { code: error.code, message: error.message };
      throw error;
    }
  }

  const worker = new bullmq.Worker(QUEUE_NAME, render, {
    connection,
    concurrency,
    lockDuration: LOCK_DURATION,
    stalledInterval: LOCK_DURATION,
    maxStalledCount: 3,
  });
  worker.on("error", (error) => options.log?.(`Redis: ${error.message}`));
  await worker.waitUntilReady();

  async function close(): Promise<void> {
    // With Redis gone, no job could be handed back anyway.
    await worker.close(connection.status !== "ready");
    connection.disconnect();
    await pool.close();
  }
  return { close, [Symbol.asyncDispose]: close };
}
