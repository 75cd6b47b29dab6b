import { readFile, stat } from "node:fs/promises";
import { join } from "node:path";
import { MiB } from "../base/limits.ts";
import { pathOf } from "../documents/served.ts";
import type { Target } from "../documents/target.ts";
import { BezelError, embedded, type Provider } from "../index.ts";
import { addressOf, type CheckedJob, filesOf, SITE } from "./job.ts";
import { listFolder } from "./pack/folder.ts";
import { kindOf } from "./tab/html-kind.ts";
import { fitsPipe } from "./tab/job-files.ts";

/** Assets are held in memory, and by Redis. */
const LARGEST_ASSETS = 128 * MiB;
/** Each job pays a little for each file that it has, so no more assets than this are put among them. */
const MOST_JOINED = 100;

/** Files that every job with files can load as though they were its own. */
export interface Assets {
  readonly files: Record<string, Buffer>;
  readonly provider: Provider;
  readonly areFew: boolean;
}

export function assetsOf(files: Record<string, Buffer>): Assets {
  return { files, provider: embedded(files), areFew: Object.keys(files).length <= MOST_JOINED };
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
function orElse(first: Provider, second: Provider): Provider {
  return async (request, mount) => (await first(request, mount)) ?? second(request, mount);
}

function loadsNothing(job: CheckedJob): boolean {
  const { header = "", footer = "" } = job.pdf ?? {};
  const margins: CheckedJob = { output: "pdf", source: { files: { "index.html": header + footer } } };
  return !job.ready && kindOf(job).isSelfContained && kindOf(margins).isSelfContained;
}

/**
 * Serves assets behind a job's own files. A few small ones join those files, and so keep their fast way into a tab.
 * Others go through the gateway, where a job pays only for those that it loads.
 */
export function withAssets(job: CheckedJob, assets: Assets | undefined): CheckedJob {
  if (!assets) return job;
  const address = addressOf(job);
  if (address.provider) return { ...job, source: { ...address, provider: orElse(address.provider, assets.provider) } };
  const files = filesOf(job);
  if (!files || loadsNothing(job)) return job;
  const joined = assets.areFew && { ...assets.files, ...files };
  if (joined && fitsPipe(joined, job.tenant)) return { ...job, source: { files: joined } };
  return { ...job, source: { url: SITE, provider: orElse(embedded(files), assets.provider) } };
}

/**
 * A job has its assets at its root. Markdown, and a page that names files outside its folder, are served further down,
 * so they get the assets beside them too.
 */
export function withAssetsBeside(target: Target, assets: Assets | undefined): Target {
  if (!assets || !target.provider) return target;
  const folder = pathOf(new URL(".", target.url));
  if (folder === "") return target;
  const provider = orElse(target.provider, (request, mount) =>
    mount.path.startsWith(folder)
      ? assets.provider(request, { ...mount, path: mount.path.slice(folder.length) })
      : undefined,
  );
  return { ...target, provider };
}
