import { createWriteStream, openSync } from "node:fs";
import { rename } from "node:fs/promises";
import { join } from "node:path";
import { pipeline } from "node:stream/promises";
import { setTimeout as delay } from "node:timers/promises";
import type { Command } from "commander";
import { deferred } from "../../base/async.ts";
import { ignore } from "../../base/errors.ts";
import { makeFolder } from "../../base/make-folder.ts";
import { printable } from "../../base/printable.ts";
import { claimName, partialName, removeAtEnd } from "../../base/save-file.ts";
import { resolveTarget, type Target } from "../../documents/target.ts";
import { type App, suggestName } from "../../index.ts";
import { type CommonFlags, milliseconds, positive, refuseFlags, targetCommand } from "../flags.ts";
import { fail, throwIfFailed, warn } from "../messages.ts";
import { outputPaths } from "../output.ts";
import { launchFor } from "../session.ts";

interface Flags extends CommonFlags {
  match?: string[];
  output: string;
  har?: string;
  keepSecrets?: boolean;
  wait: number;
  timeout: number;
  window?: boolean;
}

async function save(response: Response, folder: string): Promise<void> {
  const wanted = join(folder, suggestName(response.url, response.headers));
  const partial = partialName(wanted);
  using _partial = removeAtEnd(partial);
  // The file is opened at once, because one that is opened after a failure or a signal would stay behind.
  const file = createWriteStream(partial, { fd: openSync(partial, "wx") });
  await pipeline(response.body ?? [], file);
  const path = await claimName(wanted);
  await rename(partial, path);
  console.log(printable([response.status, file.bytesWritten, response.url, path].join("\t")));
}

/** Waits for a response's end. A failure is no matter here, because the HAR file records it. */
async function drain(response: Response): Promise<void> {
  await response.body?.pipeTo(new WritableStream()).catch(ignore);
}

/** `folder` is where each response is saved, and `saves` gets a promise for the end of each. */
async function browse(
  app: App,
  target: Target,
  flags: Flags,
  folder: string | undefined,
  saves: Promise<void>[],
): Promise<void> {
  const taken = new Set<string>();
  for (const pattern of flags.match ?? ["*"]) {
    app.capture(pattern, (response, request) => {
      // Two patterns may match one response, which is saved only once. A missing favicon is not worth saving.
      if (taken.has(request.id) || (!response.ok && new URL(request.url).pathname === "/favicon.ico"))
        return response.body?.cancel();
      taken.add(request.id);
      saves.push(folder === undefined ? drain(response) : save(response, folder).catch(fail));
      return undefined;
    });
  }
  const view = await app.open(undefined, { width: flags.width, height: flags.height });
  // The timers below do not keep the process alive, so the death of the browser has to end the wait itself.
  const died = app.closed.then(
    () => flags.window || Promise.reject(new Error("The browser ended during the capture.")),
  );
  const deadline = AbortSignal.timeout(milliseconds(flags.timeout));
  const watching = (async () => {
    await view.load(target.url);
    if (flags.window) return app.closed;
    // The capture ends once everything is saved and nothing new has matched for --wait seconds.
    for (
      let count = -1;
      count < saves.length;
      await Promise.all([...saves, delay(milliseconds(flags.wait), undefined, { ref: false })])
    )
      count = saves.length;
  })();
  const late = new Promise<void>(
    (resolve) =>
      flags.window ||
      deadline.addEventListener("abort", () => resolve(warn(`Stopped after ${flags.timeout} seconds.`))),
  );
  await Promise.race([watching, late, died]);
  if (saves.length === 0)
    throw new Error(
      'No response matched. A pattern covers the whole URL, such as "*.m3u8". A slow page may need a longer --wait.',
    );
}

async function capture(text: string, flags: Flags, command: Command): Promise<void> {
  const { har, match, keepSecrets } = flags;
  if (har === "" || har === "-") throw new Error("--har needs the name of a file or a folder.");
  if (har === undefined) refuseFlags({ "--keep-secrets": keepSecrets }, "without --har.");
  const given = (name: string): true | undefined => command.getOptionValueSource(name) !== "default" || undefined;
  if (flags.window)
    refuseFlags(
      { "--wait": given("wait"), "--timeout": given("timeout") },
      "with --window, which ends when you close it.",
    );
  const target = await resolveTarget(text, { ...flags, warn });
  const path = har && outputPaths([target], har, "har")(target);
  const folder = path && !given("output") ? undefined : flags.output;
  if (folder !== undefined) makeFolder(folder);
  await using app = await launchFor(target, flags, { offscreen: !flags.window });
  const recording = path ? await app.recordHar(path, { match, keepSecrets }) : undefined;
  const aborted = deferred();
  // A context saves its recording as it closes, so a failure has to end the recording before that.
  const abort = (): void => void recording?.abort().catch(ignore).finally(aborted.resolve);
  app.use({ onError: abort, onRenderProcessTerminated: abort });
  const saves: Promise<void>[] = [];
  try {
    await Promise.race([browse(app, target, flags, folder, saves), aborted.promise]);
    throwIfFailed();
    await recording?.close();
    if (path) console.log(printable(path));
  } catch (error) {
    fail(error);
    const kept = await recording?.abort().catch(ignore);
    if (kept) warn(`What was recorded until then is in ${kept}.`);
  }
  await app.close();
  await Promise.all(saves);
}

export function addCapture(program: Command): void {
  targetCommand(
    program,
    "capture",
    "save the responses that a page loads, with a line for each: status, bytes, URL, file",
  )
    .option(
      "--match <pattern>",
      'a whole-URL pattern, such as "*.m3u8"; may be repeated (default: all)',
      (pattern: string, earlier: string[] = []) => [...earlier, pattern],
    )
    .option("-o, --output <folder>", "where to save them", ".")
    .option("--har <path>", "record them in one HAR file, and save others only with -o")
    .option("--keep-secrets", "leave passwords, tokens and session cookies in the HAR file")
    .option("--wait <seconds>", "stop when nothing new has matched for this long", positive, 2)
    .option("--timeout <seconds>", "stop after this long in any case", positive, 60)
    .option("--window", "browse in a window, and stop when it is closed")
    .action(capture);
}
