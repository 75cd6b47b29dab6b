import { existsSync, readdirSync, statSync } from "node:fs";
import { extname, join, resolve } from "node:path";
import { platform } from "../../platform/current.ts";
import type { ChromeBuild } from "../../platform/platform.ts";

/** The file that marks a browser's folder as whole. */
export const COMPLETE_MARKER = "bezel-complete";

/** The folder that holds downloaded browsers, and the temporary folders of downloads that are under way. */
export function cacheFolder(): string {
  return resolve(platform.files.userFolder("cache"), "bezel");
}

/** A program of Chrome for Testing, by its name in the archive. Each has a folder of that name in the cache. */
export type Product = "chrome" | "chrome-headless-shell";

const folderOf = (product: Product): string => join(cacheFolder(), product);

/** The paths of one version of Chrome for Testing in the cache. */
export interface CachedBrowser {
  folder: string;
  executable: string;
}

export function cachedBrowser(product: Product, build: ChromeBuild, version: string): CachedBrowser {
  const folder = join(folderOf(product), `${build.folderPrefix}-${version}`);
  // The shell is a bare program on every system, even where the browser is in an application bundle.
  const program = product === "chrome" ? build.program : product + extname(build.program);
  return {
    folder,
    executable: join(folder, `${product}-${build.name}`, program),
  };
}

/** The paths of the downloaded versions of a product, newest first. */
export function downloaded(product: Product): string[] {
  if (!statSync(folderOf(product), { throwIfNoEntry: false })?.isDirectory()) return [];
  const builds = platform.browsers.chromeBuilds(process.arch);
  return readdirSync(folderOf(product))
    .sort((a, b) => b.localeCompare(a, "en", { numeric: true }))
    .flatMap((name) =>
      builds
        .filter(({ folderPrefix }) => name.startsWith(`${folderPrefix}-`))
        .map((build) => cachedBrowser(product, build, name.slice(build.folderPrefix.length + 1))),
    )
    .filter(isComplete)
    .map(({ executable }) => executable);
}

export function isComplete({ folder, executable }: CachedBrowser): boolean {
  return existsSync(executable) && existsSync(join(folder, COMPLETE_MARKER));
}
