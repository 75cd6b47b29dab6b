import { existsSync } from "node:fs";
import { ignore } from "../../base/errors.ts";
import { ORIGIN, type Target } from "../../documents/target.ts";
import { Pool } from "../../render/pool/pool.ts";
import { warn } from "../messages.ts";
import type { Replay } from "../replay.ts";
import type { PrintFlags } from "./job-options.ts";

/** The pages are the user's own, so they may reach the local network. */
export function startPool(flags: PrintFlags, jobCount: number, replay: Replay | undefined): Promise<Pool> {
  const { concurrency, isolation, executable, profile, verbose } = flags;
  const launch = { executable, profile, log: verbose ? warn : undefined };
  const usesProfile = profile !== undefined;
  return Pool.start({ concurrency, isolation, launch, jobCount, usesProfile, prepareContext: replay?.startIn });
}

/**
 * Starts the pool for a single local target at once, so that the browser starts while the target is read. If that
 * fails, the pool is closed unused, and how its start went does not matter.
 */
export function startPoolEarly(
  flags: PrintFlags,
  texts: string[],
  replay: Replay | undefined,
): (AsyncDisposable & { pool: Promise<Pool> }) | undefined {
  if (flags.queue || flags.profile !== undefined || texts.length !== 1 || !texts.every(existsSync)) return undefined;
  const pool = startPool(flags, 1, replay);
  const started = pool.catch(ignore);
  return { pool, [Symbol.asyncDispose]: async () => (await started)?.close() };
}

/** Targets that share a profile each get an origin of their own, so that they cannot read each other's data. */
export function withOwnOrigin(target: Target, index: number): Target {
  if (index === 0 || !target.provider) return target;
  return { ...target, url: target.url.replace(ORIGIN, ORIGIN.replace("target", `target${index + 1}`)) };
}
