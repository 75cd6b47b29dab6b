import { codeOf, messageOf } from "../../base/errors.ts";
import { findHeadlessShell, isHeadlessShell } from "../../chromium/find-browser.ts";
import { type App, type LaunchOptions, launch } from "../../index.ts";
import { launchRenderOnly } from "../../internal.ts";

/** With these, Chromium would make a new frame and a new compositor for each document, which a job has no use for. */
const SHELL_SWITCHES = ["--disable-features=RenderDocument,ProactivelySwapBrowsingInstance"];

export function namedBrowser({ executable }: LaunchOptions): string | undefined {
  return executable ?? (process.env.BEZEL_HEADLESS_SHELL || process.env.BEZEL_CHROMIUM || undefined);
}

/**
 * Returns the headless shell if jobs can run in it, which costs under half of what a full browser does. It reads neither
 * a browser's profile nor preferences, and a browser that the user has named is not passed over.
 */
export function chooseShell(options: LaunchOptions): string | undefined {
  const { executable, profile, preferences } = options;
  if (executable === undefined && (profile !== undefined || preferences !== undefined)) return undefined;
  const named = namedBrowser(options);
  if (named !== undefined)
    return isHeadlessShell(named) || named === process.env.BEZEL_HEADLESS_SHELL ? named : undefined;
  try {
    return findHeadlessShell(undefined);
  } catch (error) {
    if (codeOf(error) === "no-browser") return undefined;
    throw error;
  }
}

/** Starts the given headless shell, or else a full browser. */
export async function launchBrowser(options: LaunchOptions, shell: string | undefined): Promise<App> {
  const app = await start(options, shell);
  // The pool replaces a browser that has died, and a job reports its own failure, so the rest is only logged.
  app.use({ onError: ({ error }) => options.log?.(messageOf(error)) });
  return app;
}

function start(options: LaunchOptions, shell: string | undefined): Promise<App> {
  // An extension that the system or the profile has could change a document.
  if (shell === undefined)
    return launch({ ...options, offscreen: true, args: ["--disable-extensions", ...(options.args ?? [])] });
  const args = [...SHELL_SWITCHES, ...(options.args ?? [])];
  return launchRenderOnly({ ...options, offscreen: true, executable: shell, args });
}
