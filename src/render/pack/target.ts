import { existsSync } from "node:fs";
import { dirname, join } from "node:path";
import { withReason } from "../../base/error-reasons.ts";
import { isHidden } from "../../base/hidden-path.ts";
import { asAsset } from "../../documents/page-parts.ts";
import { ask, isMarkdown, pathOf, serves, urlOf } from "../../documents/served.ts";
import type { Target } from "../../documents/target.ts";
import { typeByExtension } from "../../http/media-type.ts";
import type { Provider } from "../../index.ts";
import type { CheckedJob } from "../job.ts";
import { FileCollector, nameInJob, type Outcome, START } from "./file-collector.ts";
import { isPrivate, listFolder } from "./folder.ts";

interface PackedTarget {
  /** The job's source, with all that has been supplied so far. */
  source(): CheckedJob["source"];
  /**
   * Adds files that the page asked a worker for. Each path is percent-decoded and has no leading slash. One that is
   * not there locally either is ignored.
   */
  supply(paths: string[], signal?: AbortSignal): Promise<Outcome>;
}

/**
 * A worker takes a file's media type from its name, so an HTML page needs a name that says so and hides no other. In a
 * job a backslash parts folders, so one in the page's own name would move the page away from its neighbours.
 */
async function nameOfPage(provider: Provider, path: string, page: Response): Promise<string> {
  let name = nameInJob(path).replace(/\\(?=[^/]*$)/g, "_");
  const isTyped = !page.headers.get("content-type")?.startsWith("text/html") || typeByExtension(name) === "text/html";
  if (!isTyped) name += ".html";
  while (name !== nameInJob(path) && (await serves(provider, name))) name = name.replace(/[^/]*$/, "_$&");
  return name;
}

async function packFiles(
  { url, folder }: Target,
  provider: Provider,
  margins: string,
  signal?: AbortSignal,
): Promise<FileCollector> {
  const job = new FileCollector(provider);
  const outcome: Outcome = { added: [], refused: [] };
  const stopAtRefusal = (): void => {
    const [first] = outcome.refused;
    if (first) throw withReason(new Error(`Cannot send ${first.path} to the queue: ${first.reason}.`), "not-packable");
  };

  const path = pathOf(url);
  const page = await ask(provider, path, { signal, headers: { "sec-fetch-mode": "navigate" } });
  if (!page?.ok) throw new Error(`Cannot send ${nameInJob(path)} to the queue: it is no longer there.`);
  const name = await nameOfPage(provider, path, page);
  if (name !== START) job.redirectTo(new URL(urlOf(name.replaceAll("\\", "/"))).pathname);
  await job.addResponse(name, page, outcome, signal);
  await job.addPartsOf(margins, name, outcome, signal);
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
 * page with the files that it refers to. `margins` is the HTML of the header and the footer.
 */
export async function pack(target: Target, margins = "", signal?: AbortSignal): Promise<PackedTarget> {
  const { url, provider } = target;
  if (!provider) return { source: () => ({ url }), supply: async () => ({ added: [], refused: [] }) };
  const job = await packFiles(target, provider, margins, signal);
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
