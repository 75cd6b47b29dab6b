import { readFile, stat } from "node:fs/promises";
import { join } from "node:path";
import { MiB } from "../base/limits.ts";
import { BezelError, embedded, type Provider } from "../index.ts";
import { listFolder } from "./pack/folder.ts";
import { kindOf } from "./tab/html-kind.ts";
import { filesOf, SITE, type Task } from "./task.ts";

/** Assets are held in memory, and by Redis. */
const LARGEST_ASSETS = 128 * MiB;

/** Files that every job with files can load as though they were its own. */
export interface Assets {
  readonly files: Record<string, Buffer>;
  readonly provider: Provider;
}

export function assetsOf(files: Record<string, Buffer>): Assets {
  return { files, provider: embedded(files) };
}

/** Reads all of a folder but its dot files. */
export async function readAssets(folder: string | undefined): Promise<Assets | undefined> {
  if (folder === undefined) return undefined;
  const names = listFolder(folder, (name) => name.startsWith("."));
  if (names.length === 0) throw new BezelError("bad-argument", `The assets folder ${folder} has no files.`);
  const sizes = await Promise.all(names.map(async (name) => (await stat(join(folder, name))).size));
  if (sizes.reduce((sum, size) => sum + size) > LARGEST_ASSETS)
    throw new BezelError("limit", `The assets in ${folder} are over the limit of 128 MiB. Name a smaller folder.`);
  const files = new Map<string, Buffer>();
  for (const name of names) files.set(name, await readFile(join(folder, name)));
  return assetsOf(Object.fromEntries(files));
}

/** Asks `second` for what `first` does not have. */
export function orElse(first: Provider, second: Provider): Provider {
  return async (request, mount) => (await first(request, mount)) ?? second(request, mount);
}

function loadsNothing(task: Task): boolean {
  const { header = "", footer = "" } = task.pdf ?? {};
  const margins: Task = { output: "pdf", source: { files: { "index.html": header + footer } } };
  return !task.ready && kindOf(task).isSelfContained && kindOf(margins).isSelfContained;
}

/**
 * Serves assets behind a task's own files. They are not copied into the task, so it pays only for those that it loads.
 * A page that loads nothing keeps its faster way into a tab.
 */
export function withAssets(task: Task, assets: Assets | undefined): Task {
  if (!assets) return task;
  if (task.provider) return { ...task, provider: orElse(task.provider, assets.provider) };
  const files = filesOf(task);
  if (!files || loadsNothing(task)) return task;
  return { ...task, source: { url: SITE }, provider: orElse(embedded(files), assets.provider) };
}
