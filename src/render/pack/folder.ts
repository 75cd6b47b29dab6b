import { isUtf8 } from "node:buffer";
import { readdirSync, realpathSync, statSync } from "node:fs";
import { join } from "node:path";
import { withHiddenAssets } from "../../documents/page-parts.ts";
import { ask } from "../../documents/served.ts";
import { BezelError, directory } from "../../index.ts";
import { MOST_FILES } from "../accept-job.ts";
import type { Files } from "../job.ts";
import { FileCollector, type Outcome, START } from "./file-collector.ts";

/** A job gets such a file only if a tag, a style sheet or an import names it. */
export function isPrivate(name: string): boolean {
  return name.startsWith(".") || name.toLowerCase() === "node_modules";
}

/** Lists a folder's files. It follows symbolic links, except those that lead back to an ancestor in `above`. */
function* filesIn(
  root: string,
  skips: (name: string) => boolean,
  folder = "",
  above: string[] = [],
): Generator<string> {
  const real = realpathSync(join(root, folder));
  if (above.includes(real)) return;
  for (const name of readdirSync(real).filter((each) => !skips(each))) {
    const stats = statSync(join(real, name), { throwIfNoEntry: false });
    if (stats?.isDirectory()) yield* filesIn(root, skips, `${folder}${name}/`, [...above, real]);
    else if (stats?.isFile()) yield folder + name;
  }
}

/** Counts the files before any is read, so that a folder with too many is refused at once. */
export function listFolder(folder: string, skips = isPrivate): string[] {
  if (!statSync(folder, { throwIfNoEntry: false })?.isDirectory())
    throw new BezelError("bad-argument", `There is no folder ${folder}. Check the path.`);
  const files = [];
  for (const file of filesIn(folder, skips)) {
    if (files.push(file) > MOST_FILES)
      throw new BezelError("limit", `${folder} is over the limit of 10,000 files. Name a smaller folder.`);
  }
  return files;
}

/** Reads a job's folder. A worker cannot read this disk, and a local job gets the same files, to give the same document. */
export async function packFolder(folder: string, signal?: AbortSignal): Promise<Files> {
  const paths = listFolder(folder);
  const provider = withHiddenAssets((options) => directory(folder, options));
  const page = await ask(provider, START, { method: "HEAD" });
  if (!page?.ok) throw new BezelError("bad-argument", `The folder ${folder} has no index.html, at which a job starts.`);
  const collector = new FileCollector(provider);
  const outcome: Outcome = { added: [], refused: [] };
  for (const path of [START, ...paths]) {
    await collector.add(path, outcome, signal);
    const [first] = outcome.refused;
    if (first)
      throw new BezelError(
        first.isOverLimit ? "limit" : "bad-argument",
        `Cannot render ${folder} with its file ${first.path}: ${first.reason}.`,
      );
  }
  const files = Object.fromEntries(collector.files);
  const html = files[START];
  // A start page that is text can be written into a tab, which is faster than loading it.
  if (html instanceof Buffer && page.headers.get("content-type")?.endsWith("=utf-8") && isUtf8(html))
    files[START] = html.toString();
  return files;
}
