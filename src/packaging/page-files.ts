import { existsSync, readdirSync, realpathSync, statSync } from "node:fs";
import { isAbsolute, join, relative, sep } from "node:path";
import { BezelError } from "../base/errors.ts";
import { isHiddenTarget } from "../base/hidden-path.ts";
import type { Manifest } from "../desktop/manifest.ts";

/** Hidden files may hold secrets, as .env does, and no page loads the others. */
const LEFT_OUT = /^\.(?!well-known$)|^node_modules$|^Thumbs\.db$|\.d\.ts$/;
/** Node builds a single executable in memory, and postject holds several copies of it. */
const LARGEST_PAGES = 256 * 2 ** 20;

export function isWithin(folder: string, path: string): boolean {
  const way = relative(folder, path);
  return way.split(sep)[0] !== ".." && !isAbsolute(way);
}

/** The files of the pages' folder, by their paths in URLs. */
export function listPages({ pages, root }: Manifest): Map<string, string> {
  const refuse = (problem: string) => new BezelError("bad-argument", problem);
  if (!existsSync(pages) || !statSync(pages).isDirectory())
    throw refuse(`There is no folder ${pages}, which "bezel.pages" names. Build the pages first, or correct the path.`);
  if (isWithin(pages, root))
    throw refuse(`"bezel.pages" names ${pages}, which holds the whole app. Give the pages a folder of their own.`);
  const top = realpathSync(pages);
  const files = new Map<string, string>();
  let size = 0;
  const visit = (folder: string, prefix: string, ancestors: string[]): void => {
    for (const name of readdirSync(folder).filter((each) => !LEFT_OUT.test(each))) {
      const path = join(folder, name);
      const real = existsSync(path) ? realpathSync(path) : undefined;
      // `directory` does not serve such a link either, so the package has what the app had before.
      if (!real || !isWithin(top, real) || isHiddenTarget(relative(top, real)) || ancestors.includes(real))
        throw refuse(`The link ${path} does not lead to a file within the pages. Put a copy in its place.`);
      const stats = statSync(real);
      if (stats.isDirectory()) visit(path, `${prefix}${name}/`, [...ancestors, real]);
      if (!stats.isFile()) continue;
      files.set(prefix + name, real);
      size += stats.size;
      if (size > LARGEST_PAGES)
        throw new BezelError(
          "limit",
          `The pages in ${pages} are over the limit of 256 MiB. Have the app download its large files.`,
        );
    }
  };
  visit(pages, "", [top]);
  if (files.size === 0)
    throw refuse(`The folder ${pages}, which "bezel.pages" names, is empty. Build the pages first.`);
  return files;
}
