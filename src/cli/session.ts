import { ORIGIN, type Target } from "../documents/target.ts";
import { type App, type Context, type LaunchOptions, launch } from "../index.ts";
import type { CommonFlags } from "./flags.ts";
import { fail, warn } from "./messages.ts";
import { openReplay, type ReplayFlags } from "./replay.ts";
import { checkTargetFlags } from "./target-flags.ts";

/** Serves the target. A crash, or a file that cannot be served, makes the command fail. */
function serveTarget(context: Context, { provider }: Target): void {
  context.use({
    onError: ({ error }) => fail(error),
    onRenderProcessTerminated: ({ reason }) => fail(new Error(`The page's process ended (${reason}).`)),
  });
  if (!provider) return;
  context.serve(ORIGIN, provider);
  context.serve(
    ORIGIN,
    (_request, { path }) =>
      void (path === "favicon.ico" || warn(`The page asks for ${path}, which is not there or is not served.`)),
  );
}

/** Launches an app that answers from the file of --replay, if there is one. That file must have the origin of `url`. */
export async function launchReplaying(
  flags: ReplayFlags,
  url: string | undefined,
  start: () => Promise<App>,
): Promise<App> {
  const replay = await openReplay(flags);
  const release = (): unknown => replay?.[Symbol.asyncDispose]();
  try {
    if (url) replay?.check(url);
    const app = await start();
    replay?.startIn(app);
    void app.closed.then(release);
    return app;
  } catch (error) {
    await release();
    throw error;
  }
}

export async function launchFor(target: Target, flags: CommonFlags, options: LaunchOptions): Promise<App> {
  checkTargetFlags([target], flags);
  const { executable, profile, verbose } = flags;
  const start = (): Promise<App> => launch({ executable, profile, log: verbose ? warn : undefined, ...options });
  const app = await launchReplaying(flags, target.provider ? undefined : target.url, start);
  serveTarget(app, target);
  return app;
}
