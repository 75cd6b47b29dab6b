import { createWriteStream, writeFileSync } from "node:fs";
import { chmod, rename, stat, utimes } from "node:fs/promises";
import { dirname } from "node:path";
import { pipeline } from "node:stream/promises";
import { promised } from "../../base/async.ts";
import { ignore } from "../../base/errors.ts";
import { MiB } from "../../base/limits.ts";
import { makeFolder } from "../../base/make-folder.ts";
import { claimName, partialName, removeAtEnd } from "../../base/save-file.ts";
import { dispose } from "../../base/scope.ts";
import { isWeb } from "../../http/urls.ts";
import { platform } from "../../platform/current.ts";

/** Returns as much of a download's URL as may be stored with the file. */
function sourceOf(text: string): string | undefined {
  const url = URL.parse(text);
  return url && isWeb(url) ? url.origin + url.pathname + url.search : undefined;
}

/** A file under a temporary name beside its destination, which it takes only when it is whole. */
export class PartialFile {
  readonly #destination: string;
  readonly #path: string;
  /** The permissions of the file that it replaces, which may be private. */
  readonly #mode: number | undefined;
  #removal: Disposable | undefined;

  /** Fails at once where the file could never be saved. */
  static async create(destination: string, overwrite: boolean): Promise<PartialFile> {
    const old = overwrite ? await stat(destination).catch(ignore) : undefined;
    if (old && !old.isFile()) throw new Error("it is a folder or a device, not a file");
    const file = new PartialFile(destination, old && old.mode & 0o666);
    makeFolder(dirname(destination));
    // A signal that came between these two steps would leave the file behind, so nothing may run in between.
    writeFileSync(file.#path, "", { flag: "wx", mode: old && (old.mode & 0o666) | 0o600 });
    file.#removal = removeAtEnd(file.#path);
    return file;
  }

  private constructor(destination: string, mode: number | undefined) {
    this.#mode = mode;
    this.#destination = destination;
    this.#path = partialName(destination);
  }

  async write(chunks: AsyncIterable<Uint8Array>, signal: AbortSignal): Promise<void> {
    const file = createWriteStream(this.#path, { highWaterMark: MiB });
    const closed = new Promise<void>((resolve) => file.once("close", resolve));
    // A pipeline that fails does not wait for its file, which would outlast its removal if it were still being opened.
    await pipeline(chunks, file, { signal }).finally(() => closed);
  }

  /** Takes a whole file's bytes without copying them. It resolves to false if the file is on another disk. */
  takeOver(path: string): Promise<boolean> {
    return rename(path, this.#path).then(
      () => true,
      () => false,
    );
  }

  /** Moves the file to its destination, and resolves to the path that it got. */
  async keep(overwrite: boolean, url: string, modified: Date | undefined): Promise<string> {
    // Marking changes the file's time, and needs the permission to write, so it comes first.
    await platform.files.markAsDownloaded?.(this.#path, sourceOf(url)).catch(ignore);
    if (this.#mode !== undefined) await chmod(this.#path, this.#mode).catch(ignore);
    if (modified) await utimes(this.#path, new Date(), modified).catch(ignore);
    const path = overwrite ? this.#destination : await claimName(this.#destination);
    await rename(this.#path, path);
    return path;
  }

  async discard(): Promise<void> {
    await promised(() => dispose(this.#removal)).catch(ignore);
  }
}
