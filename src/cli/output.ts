import { randomBytes } from "node:crypto";
import { rmSync, statSync } from "node:fs";
import { chmod, mkdir, realpath, rename } from "node:fs/promises";
import { dirname, extname, join, resolve } from "node:path";
import { onExit } from "signal-exit";
import type { Target } from "./target.ts";

/** The same for every name of one file. */
function identityOf(path: string): string | undefined {
  const stats = statSync(path, { throwIfNoEntry: false, bigint: true });
  return stats && `${stats.dev} ${stats.ino}`;
}

/** Gives each of the targets a path of its own, which is never that of a target. `output` is what -o says. */
export function outputPaths(targets: Target[], output: string, extension: string): (target: Target) => string {
  const sources = new Set(targets.flatMap(({ file }) => (file && identityOf(file)) ?? []));
  const taken = new Set<string>();
  return ({ name }) => {
    const isFolder = /[/\\]$/.test(output) || statSync(output, { throwIfNoEntry: false })?.isDirectory();
    let path = resolve(isFolder ? join(output, `${name}.${extension}`) : output);
    for (let count = 1; taken.has(path.toLowerCase()); count++)
      path = join(dirname(path), `${name} (${count}).${extension}`);
    if (sources.has(identityOf(path) ?? ""))
      throw new Error(`${path} is the target itself, or another target. Name a different place with -o.`);
    taken.add(path.toLowerCase());
    return path;
  };
}

/** Has `write` fill a file that takes the place of `path` only once it is whole. */
export async function writeWhole(path: string, write: (path: string) => Promise<void>): Promise<void> {
  const old = statSync(path, { throwIfNoEntry: false });
  // A device or a pipe is written to, and a link is followed.
  if (old && !old.isFile()) return write(path);
  const place = old ? await realpath(path) : path;
  // ffmpeg takes the format from the extension.
  const partial = join(dirname(place), `.bezel-${randomBytes(6).toString("hex")}${extname(path)}`);
  const remove = (): void => rmSync(partial, { force: true });
  await mkdir(dirname(place), { recursive: true });
  const unhook = onExit(remove);
  try {
    await write(partial);
    if (old) await chmod(partial, old.mode);
    await rename(partial, place);
  } finally {
    unhook();
    remove();
  }
}
