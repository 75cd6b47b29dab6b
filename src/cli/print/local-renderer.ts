import { existsSync } from "node:fs";
import { ignore } from "../../base/errors.ts";
import { ORIGIN, type Target } from "../../documents/target.ts";
import { type Assets, withAssets } from "../../render/assets.ts";
import { Pool } from "../../render/pool.ts";
import { warn } from "../messages.ts";
import type { Replay } from "../replay.ts";
import { checkTarget, type JobOptions, type PrintFlags, type TargetRenderer } from "./job-options.ts";

export function startPool(flags: PrintFlags, jobCount: number): Promise<Pool> {
  const { concurrency, isolation, executable, profile, verbose } = flags;
  return Pool.start(
    { concurrency, isolation, launch: { executable, profile, log: verbose ? warn : undefined } },
    { jobCount, usesProfile: profile !== undefined, isTrusted: true },
  );
}

/**
 * Starts the pool for a single local target at once, so that the browser starts while the target is read. If that
 * fails, the pool is closed unused, and how its start went does not matter.
 */
export function startPoolEarly(
  flags: PrintFlags,
  texts: string[],
): (AsyncDisposable & { pool: Promise<Pool> }) | undefined {
  if (flags.queue || flags.profile !== undefined || texts.length !== 1 || !texts.every(existsSync)) return undefined;
  const pool = startPool(flags, 1);
  const started = pool.catch(ignore);
  return { pool, [Symbol.asyncDispose]: async () => (await started)?.close() };
}

/** Renders the targets in this process, with one pool. */
export function localRenderer(
  pool: Pool,
  flags: PrintFlags,
  options: JobOptions,
  all: Target[],
  replay: Replay | undefined,
  assets: Assets | undefined,
): TargetRenderer {
  const usesProfile = flags.profile !== undefined;
  return {
    async render(target, findings) {
      checkTarget(target, options);
      const { provider, isPdf: needsViewer } = target;
      if (!provider) replay?.check(target.url);
      // Targets that share a profile each get an origin of their own, so that they cannot read each other's data.
      const number = usesProfile && provider ? all.indexOf(target) + 1 : 1;
      const url = number === 1 ? target.url : target.url.replace(ORIGIN, ORIGIN.replace("target", `target${number}`));
      const task = withAssets({ ...options, source: { url }, provider, needsViewer }, assets);
      return await pool.run({ ...task, replay: replay?.startIn }, findings);
    },
    [Symbol.asyncDispose]: () => pool.close(),
  };
}
