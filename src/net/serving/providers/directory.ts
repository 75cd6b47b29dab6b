import { accessSync, constants, readFileSync, realpathSync, statSync } from "node:fs";
import { join, sep } from "node:path";
import type { FileOptions, Provider } from "../../../api/resources.ts";
import { BezelError, codeOf } from "../../../base/errors.ts";
import { isHiddenTarget } from "../../../base/hidden-path.ts";
import { KiB } from "../../../base/limits.ts";
import { optionCheck } from "../../../base/options.ts";
import type { Source } from "../seekable.ts";
import { diskSource, toPath } from "./disk.ts";
import { FILE_OPTIONS, fileProvider } from "./files.ts";

/** Up to this size a file is read in one blocking call, which costs less than a trip through the thread pool. */
const SMALL_FILE = 64 * KiB;
const NOT_THERE = ["ENOENT", "ENOTDIR", "ENAMETOOLONG", "ELOOP", "EINVAL"];

const checkOptions = optionCheck<FileOptions>("directory", FILE_OPTIONS);

function realPath(path: string): string | undefined {
  try {
    return realpathSync.native(path);
  } catch (error) {
    if (NOT_THERE.includes(codeOf(error) ?? "")) return undefined;
    throw error;
  }
}

export function findFile(folder: string, path: string, { dotFiles }: FileOptions): Source | "folder" | undefined {
  // The folder is looked up at each request, because a build may remove it and make it again.
  const root = realPath(folder);
  if (root === undefined)
    throw new BezelError(
      "bad-argument",
      `Cannot serve ${folder}: there is no such folder. Check the path, or build it first.`,
    );
  const named = join(root, path);
  const real = realPath(named);
  if (real === undefined || real === root) {
    if (!statSync(root).isDirectory())
      throw new BezelError(
        "bad-argument",
        `Cannot serve ${folder}: it is a file. Pass its folder, or use archive() for a zip.`,
      );
    return real ? "folder" : undefined;
  }
  if (!real.startsWith(root.endsWith(sep) ? root : root + sep)) return undefined;
  if (real !== named && !dotFiles && isHiddenTarget(real.slice(root.length))) return undefined;
  const stats = statSync(real, { throwIfNoEntry: false });
  if (!stats?.isFile()) return stats?.isDirectory() ? "folder" : undefined;
  const source = diskSource(real, stats);
  if (stats.size > SMALL_FILE) {
    accessSync(real, constants.R_OK);
    return source;
  }
  const bytes = readFileSync(real);
  return { ...source, bytes, size: bytes.length, read: (start, end) => [bytes.subarray(start, end)] };
}

/**
 * Serves a folder's files as they are at each request. Neither its dot files nor anything outside it is served, not even
 * through a symlink.
 * @example
 * app.serve("https://app.example/", directory("dist", { spa: true }));
 */
export function directory(path: string | URL, options: FileOptions = {}): Provider {
  const folder = toPath("The folder", path);
  checkOptions(options);
  return fileProvider((file) => findFile(folder, file, options), options);
}
