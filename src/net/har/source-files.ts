import { createReadStream } from "node:fs";
import { realpath, stat } from "node:fs/promises";
import { basename, dirname, isAbsolute, relative, resolve } from "node:path";
import { ignore } from "../../base/errors.ts";
import { isHidden } from "../../base/hidden-path.ts";
import { type Chunks, lazyStream } from "../../http/streams.ts";
import { diskSource } from "../serving/providers/disk.ts";
import { badFile } from "./json-tokens.ts";

/** Bytes that stay on disk until they are read. */
export interface Body {
  size: number;
  read(): Chunks;
}

/** A HAR, and the files that hold its attached bodies. */
export interface SourceFiles {
  read(): Chunks;
  attachment(name: string): Promise<Body>;
}

const missing = (name: string, place: string): Error =>
  badFile(`it keeps a body in the file ${JSON.stringify(name)}, which is not in ${place}.`);

/** The file is closed by the time that reading ends, early or not. Windows cannot remove the folder of an open file. */
async function* chunksOf(path: string): AsyncGenerator<Uint8Array> {
  const stream = createReadStream(path);
  try {
    yield* stream;
  } finally {
    await new Promise((resolve) => stream.close(resolve));
  }
}

/** Playwright names an attached body by its SHA-1. */
const ATTACHMENT_NAME = /^[0-9a-f]{40}(\.[\w-]+)?$/;

/** A HAR may come from anyone and lie among the user's files, which it must not serve to its own scripts. */
function isAttachment(folder: string, file: string): boolean {
  const way = relative(folder, file);
  return !isAbsolute(way) && !isHidden(way) && ATTACHMENT_NAME.test(basename(way));
}

async function inFolder(path: string): Promise<SourceFiles> {
  const folder = await realpath(dirname(path));
  return {
    read: () => chunksOf(path),
    async attachment(name) {
      const named = resolve(folder, name);
      // The name is checked before the disk is asked, because Windows logs in to any server that a path names.
      const file = isAttachment(folder, named) ? await realpath(named).catch(() => folder) : folder;
      const stats = isAttachment(folder, file) ? await stat(file).catch(ignore) : undefined;
      if (!stats?.isFile()) throw missing(name, "its folder, or is not named by a hash as Playwright names it");
      const source = diskSource(file, stats);
      return { size: stats.size, read: () => source.read(0, stats.size) as Chunks };
    },
  };
}

async function inZip(path: string): Promise<SourceFiles> {
  const { readDirectory } = await import("../../zip/directory.ts");
  const entries = await readDirectory({ name: path, source: diskSource(path, await stat(path)), password: undefined });
  const files = new Map(entries.flatMap((entry) => (entry.kind === "file" ? [[entry.name, entry]] : [])));
  async function attachment(name: string): Promise<Body> {
    const content = await files.get(name)?.open();
    if (!content) throw missing(name, "the zip");
    return { size: content.size, read: () => lazyStream(() => content.read(0, content.size)) };
  }
  const [har, another] = [...files.keys()].filter((name) => /^[^/]*\.har$/i.test(name));
  if (har === undefined || another) throw badFile("a zip must have exactly one .har file at its top.");
  return { read: (await attachment(har)).read, attachment };
}

/** Playwright writes a zip when the name that it is given ends in ".zip". */
export function openSourceFiles(path: string): Promise<SourceFiles> {
  return /\.zip$/i.test(path) ? inZip(path) : inFolder(path);
}
