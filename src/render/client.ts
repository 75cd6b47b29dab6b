import type { EventEmitter } from "node:events";
import { BezelError } from "../index.ts";
import { checkJob } from "./job.ts";
import { connect, type Outcome, QUEUE_NAME, toWire } from "./redis.ts";
import { Running } from "./running.ts";
import type { Renderer } from "./types.ts";

/** Seconds for which Redis keeps a result that nobody has fetched. */
const RESULT_LIFE = 600;
/** Each event of the stream carries a whole result. */
const EVENTS_KEPT = 1000;

/** Sends jobs to workers. BullMQ sees to retries, stalled jobs and the expiry of results. */
export async function queueRenderer(url: string): Promise<Renderer> {
  const { bullmq, connection } = await connect(url);
  const defaultJobOptions = { attempts: 3, removeOnComplete: { age: RESULT_LIFE }, removeOnFail: { age: RESULT_LIFE } };
  const queue = new bullmq.Queue<unknown, Outcome>(QUEUE_NAME, {
    connection,
    defaultJobOptions,
    streams: { events: { maxLen: EVENTS_KEPT } },
  });
  const events = new bullmq.QueueEvents(QUEUE_NAME, { connection });
  // A lost connection is made again, and `render` refuses new jobs meanwhile.
  for (const emitter of [queue, events] as EventEmitter[]) emitter.on("error", () => undefined).setMaxListeners(0);
  await events.waitUntilReady();
  const running = new Running();

  async function close(): Promise<void> {
    running.close();
    await Promise.allSettled([events.close(), queue.close()]);
    connection.disconnect();
  }

  return {
    render: (job, { signal } = {}) =>
      running.run(signal, async (control) => {
        checkJob(job);
        if (connection.status !== "ready")
          throw new BezelError("launch-failed", "The connection to Redis is lost. Try again when it is back.");
        const queued = await queue.add("render", toWire(job));
        // One that a worker has begun cannot be removed, and expires.
        const remove = (): Promise<void> => queued.remove().catch(() => undefined);
        if (control.signal.aborted) await remove();
        control.signal.throwIfAborted();
        control.signal.addEventListener("abort", remove);
        const outcome = await queued.waitUntilFinished(events).catch((cause) => {
          throw new BezelError("crashed", `No worker could finish the job: ${cause.message}`, { cause });
        });
        await remove();
        if ("code" in outcome) throw new BezelError(outcome.code, outcome.message);
        return Buffer.from(outcome.base64, "base64");
      }),
    close,
    [Symbol.asyncDispose]: close,
  };
}
