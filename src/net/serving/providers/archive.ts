import { stat } from "node:fs/promises";
import type { FileOptions, Provider } from "../../../api/resources.ts";
import { BezelError, codeOf, messageOf } from "../../../base/errors.ts";
import { optionCheck } from "../../../base/options.ts";
import type { Source } from "../seekable.ts";
import { diskSource, toPath } from "./disk.ts";
import { tidyPath } from "./file-tree.ts";
import { FILE_OPTIONS, fileProvider } from "./files.ts";
import { memorySource } from "./memory.ts";
import type { ZipTree } from "./zip-tree.ts";

export interface ArchiveOptions extends FileOptions {
  /** For ZipCrypto or AES entries. */
  password?: string;
  /** The folder inside the archive to serve. "*" is the top folder if all is inside one, and else the top. */
  root?: string;
}

const checkOptions = optionCheck<ArchiveOptions>("archive", { ...FILE_OPTIONS, password: "string", root: "string" });

async function sourceOfFile(path: string): Promise<Source> {
  try {
    const stats = await stat(path);
    if (!stats.isFile()) throw new Error("it is not a file (use directory() for a folder)");
    return diskSource(path, stats);
  } catch (cause) {
    const reason = codeOf(cause) === "ENOENT" ? "there is no such file" : messageOf(cause);
    throw new BezelError("bad-archive", `Cannot open ${path}: ${reason}. Check the path.`, { cause });
  }
}

/**
 * Serves a zip file's entries in place, without unpacking it. It opens at its first request, and again when it changes.
 * @example
 * app.serve("https://app.example/", archive("site.zip"));
 */
export function archive(zip: string | URL | Uint8Array, options: ArchiveOptions = {}): Provider {
  checkOptions(options);
  const place = zip instanceof Uint8Array ? memorySource(zip) : toPath("The archive", zip);
  const name = typeof place === "string" ? place : "the archive in memory";
  let opened: { tag: string | undefined; zip: Promise<ZipTree> } | undefined;

  async function current(): Promise<ZipTree> {
    const source = typeof place === "string" ? await sourceOfFile(place) : place;
    if (!opened || opened.tag !== source.tag) {
      opened = {
        tag: source.tag,
        zip: import("./zip-tree.ts").then(({ ZipTree }) => ZipTree.open(name, source, options.password)),
      };
      opened.zip.catch(() => {
        opened = undefined;
      });
    }
    return opened.zip;
  }

  return fileProvider(async (path) => {
    const contents = await current();
    const root = options.root === "*" ? contents.onlyFolder : tidyPath(options.root ?? "");
    if (root && (await contents.find(root)) !== "folder") {
      throw new BezelError("bad-archive", `Cannot serve ${name}: it has no folder "${root}". Check { root }.`);
    }
    return contents.find([root, path].filter(Boolean).join("/"));
  }, options);
}
