// This module loads on first use.
import { resolve } from "node:path";
import type { Awaitable, Registration } from "../../api/common.ts";
import type { HarRecording, RecordHarOptions, ReplayHarOptions } from "../../api/har.ts";
import { check } from "../../base/check.ts";
import { ignore } from "../../base/errors.ts";
import { optionCheck } from "../../base/options.ts";
import { onAbort, registration } from "../../base/scope.ts";
import type { Interceptors } from "../serving/interceptors.ts";
import { HarArchive } from "./archive.ts";
import { HarRecorder } from "./recorder.ts";
import { HarReplay } from "./replay.ts";
import { saveAtExit } from "./save-at-exit.ts";

export { HarArchive, HarReplay };

/** What recording and replaying need of a context. */
export interface HarServices {
  readonly pipeline: { readonly recorders: Interceptors; readonly replays: Interceptors };
  readonly closing: AbortSignal;
  /** Whether the context is closing because its browser has died. */
  hasCrashed(): Promise<boolean>;
  /** Makes the context's end wait for `work`. */
  delayClose(work: Promise<unknown>): void;
  report(error: unknown): void;
}

const checkRecordOptions = optionCheck<RecordHarOptions>("recordHar", { match: "custom", keepSecrets: "boolean" });
const checkReplayOptions = optionCheck<ReplayHarOptions>("replayHar", { fallThrough: "boolean" });
const checkPath = (path: string): void => check(typeof path === "string" && path !== "", "path", "a file's path", path);

export async function startRecording(
  services: HarServices,
  path: string,
  options: RecordHarOptions,
): Promise<HarRecording> {
  checkPath(path);
  checkRecordOptions(options);
  const recorder = await HarRecorder.open(resolve(path), options);
  if (services.closing.aborted) {
    await recorder.close(true).catch(ignore);
    throw services.closing.reason;
  }
  const intercepting = services.pipeline.recorders.add(recorder);
  const exitHook = saveAtExit(recorder, resolve(path));
  let isAwaited = false;
  const stop = (hasFailed: Awaitable<boolean>): Promise<string | undefined> => {
    watch.remove();
    intercepting.remove();
    return recorder.close(hasFailed);
  };
  const watch = onAbort(services.closing, () => void stop(services.hasCrashed()).catch(ignore));
  services.delayClose(
    recorder.saved
      .catch((error) => {
        if (!isAwaited) services.report(error);
        return stop(true).catch(ignore);
      })
      .finally(exitHook.remove),
  );
  const end = (hasFailed: boolean): Promise<string | undefined> => {
    isAwaited = true;
    return stop(hasFailed);
  };
  const close = async (): Promise<void> => void (await end(false));
  return { close, abort: () => end(true), [Symbol.asyncDispose]: close };
}

export async function startReplay(
  services: HarServices,
  path: string,
  options: ReplayHarOptions,
): Promise<Registration> {
  checkPath(path);
  checkReplayOptions(options);
  const archive = await HarArchive.open(path);
  if (services.closing.aborted) {
    await archive[Symbol.asyncDispose]();
    throw services.closing.reason;
  }
  const intercepting = services.pipeline.replays.add(new HarReplay(archive, options.fallThrough));
  const replay = registration(() => {
    watch.remove();
    intercepting.remove();
    services.delayClose(archive[Symbol.asyncDispose]());
  });
  const watch = onAbort(services.closing, replay.remove);
  return replay;
}
