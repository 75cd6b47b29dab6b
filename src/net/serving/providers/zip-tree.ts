import { BoundedMap } from "../../../base/bounded-map.ts";
import { readDirectory, type ZipEntry } from "../../../zip/directory.ts";
import type { Source } from "../seekable.ts";
import { FileTree } from "./file-tree.ts";

type FileEntry = Exclude<ZipEntry, { kind: "folder" }>;

/** The files of a zip archive, by their paths. Links and the metadata that macOS adds are left out. */
export class ZipTree {
  readonly onlyFolder: string | undefined;
  readonly #tree = new FileTree<FileEntry>();
  readonly #opened = new BoundedMap<FileEntry, Source>(4096);

  static async open(name: string, source: Source, password: string | undefined): Promise<ZipTree> {
    return new ZipTree(await readDirectory({ name, source, password }));
  }

  private constructor(entries: ZipEntry[]) {
    for (const entry of entries) {
      const name = entry.name;
      if (/^__MACOSX[/\\]/.test(name) || entry.kind === "link") continue;
      this.#tree.add(name, entry.kind === "folder" ? "folder" : entry);
    }
    this.onlyFolder = this.#tree.onlyFolder;
  }

  async find(path: string): Promise<Source | "folder" | undefined> {
    const found = this.#tree.findLoosely(path);
    if (typeof found !== "object") return found;
    const source = this.#opened.get(found) ?? (await found.open());
    this.#opened.set(found, source);
    return source;
  }
}
