import { withReason } from "../../base/error-reasons.ts";
import type { Target } from "../../documents/target.ts";
import { BezelError } from "../../index.ts";
import { acceptJob, LONGEST_TIMEOUT } from "../accept-job.ts";
import type { Engine, Findings } from "../job.ts";
import { pack } from "../pack/target.ts";
import type { RenderJob } from "../types.ts";

/** A job is sent at most this many times. Each time finds the files that the last ones ask for. */
const MOST_ROUNDS = 10;
/**
 * A page that misses its data never gets ready, and its worker names the file only when the job ends. So a job that may
 * lack files first gets this many milliseconds, and its whole time only if it missed none.
 */
const TRIAL_TIMEOUT = 3000;

/** Each step of packing has its own time, because the wait for a worker must not count against it. */
function inTime<T>(timeout: number, step: (signal: AbortSignal) => Promise<T>): Promise<T> {
  const signal = AbortSignal.timeout(timeout);
  return step(signal).catch((error) => {
    throw signal.aborted ? new BezelError("timeout", "Timed out collecting the files of the target.") : error;
  });
}

/**
 * Sends a target to a worker. Which files a script asks for shows only when it runs, so a job whose worker has missed
 * some is sent again with them.
 */
export async function sendTarget(
  engine: Engine,
  target: Target,
  options: Omit<RenderJob, "source"> & { timeout: number },
  findings: Findings,
): Promise<Uint8Array> {
  const fullTime = Math.min(options.timeout, LONGEST_TIMEOUT);
  const trialTime = TRIAL_TIMEOUT + (options.wait ?? 0);
  const { header = "", footer = "" } = options.pdf ?? {};
  if (target.isPdf) throw withReason(new Error("A PDF file cannot be a queue's target."), "not-packable");
  const packed = await inTime(options.timeout, (signal) => pack(target, header + footer, signal));
  let isTrial = options.ready !== undefined && target.file !== undefined && fullTime > trialTime;
  for (let round = 1; ; round++) {
    const timeout = isTrial ? trialTime : fullTime;
    const result = engine.run(acceptJob({ ...options, timeout, source: packed.source() }), findings);
    const hasTimedOut = await result.then(
      () => false,
      (error) => error?.code === "timeout",
    );
    const { added, refused } = await inTime(options.timeout, (signal) => packed.supply(findings.missing, signal));
    if (added.length === 0 && refused.length === 0) {
      if (!isTrial || !hasTimedOut) return await result;
      isTrial = false;
    }
    Object.assign(findings, { warnings: [], missing: [] });
    const [first] = refused;
    if (first) throw new Error(`The page needs ${first.path}, which cannot be sent to a worker: ${first.reason}.`);
    if (round >= MOST_ROUNDS && added.length > 0)
      throw new Error(`The page still asks for more files, such as ${added[0]}. Give its folder as the target.`);
  }
}
