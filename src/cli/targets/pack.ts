import { existsSync, readdirSync, realpathSync, statSync } from "node:fs";
import { dirname, join } from "node:path";
import { isHidden } from "../../base/hidden-path.ts";
import type { Provider } from "../../index.ts";
import type { RenderJob } from "../../render/index.ts";
import { isMarkdown } from "../markdown/provider.ts";
import { asAsset } from "./assets.ts";
import { JobFiles, MOST_FILES, nameInJob, type Outcome, START } from "./job-files.ts";
import { ask, pathOf, serves, typeByName, urlOf } from "./served.ts";
import type { Target } from "./target.ts";

export interface PackedTarget {
  /** The job's source, with all that has been supplied so far. */
  source(): RenderJob["source"];
  /**
   * Adds files that the page asked a worker for. Each path is percent-decoded and has no leading slash. One that is
   * not there locally either is ignored.
   */
  supply(paths: string[], signal?: AbortSignal): Promise<Outcome>;
}

function isPrivate(name: string): boolean {
  return name.startsWith(".") || name.toLowerCase() === "node_modules";
}

/** Lists a folder's files. It follows symbolic links, except those that lead back to an ancestor in `above`. */
function* filesIn(root: string, folder = "", above: string[] = []): Generator<string> {
  const real = realpathSync(join(root, folder));
  if (above.includes(real)) return;
  for (const name of readdirSync(real).filter((each) => !isPrivate(each))) {
    const stats = statSync(join(real, name), { throwIfNoEntry: false });
    if (stats?.isDirectory()) yield* filesIn(root, `${folder}${name}/`, [...above, real]);
    else if (stats?.isFile()) yield folder + name;
  }
}

/** Counts the files before any is read, so that a folder with too many is refused at once. */
function listFolder(folder: string): string[] {
  const files = [];
  for (const file of filesIn(folder)) {
    if (files.push(file) > MOST_FILES)
      throw new Error(`Cannot send ${folder} to the queue: it is over the limit of 10,000 files. Name a page in it.`);
  }
  return files;
}

/** A worker takes a file's media type from its name, so an HTML page needs a name that says so and hides no other. */
async function nameOfPage(provider: Provider, path: string, page: Response): Promise<string> {
  let name = nameInJob(path);
  if (!page.headers.get("content-type")?.startsWith("text/html") || typeByName(name) === "text/html") return name;
  do name += ".html";
  while (await serves(provider, name));
  return name;
}

async function packFiles({ url, folder }: Target, provider: Provider, signal?: AbortSignal): Promise<JobFiles> {
  const job = new JobFiles(provider);
  const outcome: Outcome = { added: [], refused: [] };
  const stopAtRefusal = (): void => {
    const [first] = outcome.refused;
    if (first) throw new Error(`Cannot send ${first.path} to the queue: ${first.reason}. Leave out --queue.`);
  };

  const path = pathOf(url);
  const page = await ask(provider, path, { signal, headers: { "sec-fetch-mode": "navigate" } });
  if (!page?.ok) throw new Error(`Cannot send ${nameInJob(path)} to the queue: it is no longer there.`);
  const name = await nameOfPage(provider, path, page);
  if (name !== START) job.redirectTo(new URL(urlOf(name)).pathname);
  await job.addResponse(name, page, outcome, signal);
  stopAtRefusal();
  for (const file of folder ? listFolder(folder) : []) {
    await job.add(file, outcome, signal);
    stopAtRefusal();
  }
  return job;
}

/** Says why a file is not sent on a worker's word alone. Anyone who can write to the queue can pose as a worker. */
function reasonToKeep({ file }: Target, path: string): string | undefined {
  if (file && isMarkdown(file)) return "the Markdown text does not name it";
  if (path.split(/[/\\]/).some(isPrivate))
    return "dot files are never sent as data, and they and node_modules only if a tag, a style sheet or an import names them";
  return undefined;
}

/** A hidden file is not served as data, but a page that waits for it should fail at once, and with the reason. */
async function isThere({ file, folder }: Target, provider: Provider, path: string): Promise<boolean> {
  const top = folder ?? dirname(file ?? "");
  if (!path.split(/[/\\]/).includes("..") && isHidden(path) && existsSync(join(top, path))) return true;
  return await serves(provider, path, asAsset(path)).catch(() => true);
}

/**
 * Packs a target's files into a job, because a worker cannot read this disk. A folder is packed whole, and a single
 * page with the files that it refers to.
 */
export async function pack(target: Target, signal?: AbortSignal): Promise<PackedTarget> {
  const { url, provider } = target;
  if (!provider) return { source: () => ({ url }), supply: async () => ({ added: [], refused: [] }) };
  const job = await packFiles(target, provider, signal);
  return {
    source: () => ({ files: Object.fromEntries(job.files) }),
    async supply(paths, signal) {
      const outcome: Outcome = { added: [], refused: [] };
      for (const path of new Set(paths)) {
        signal?.throwIfAborted();
        const reason = reasonToKeep(target, path);
        if (!reason) await job.add(path, outcome, signal);
        else if (!job.files.has(nameInJob(path)) && (await isThere(target, provider, path)))
          outcome.refused.push({ path, reason });
      }
      // A file that was asked for too early may have been named by a later one.
      const refused = new Map(outcome.refused.map((refusal) => [refusal.path, refusal]));
      for (const name of outcome.added) refused.delete(name);
      return { added: outcome.added, refused: [...refused.values()] };
    },
  };
}
