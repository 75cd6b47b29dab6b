import { readSync, writeFileSync } from "node:fs";
import { type FileHandle, open } from "node:fs/promises";
import { join } from "node:path";
import { ignore } from "../base/errors.ts";
import { KiB } from "../base/limits.ts";
import { partialName, removeAtEnd } from "../base/save-file.ts";

const MOST_IN_MEMORY = 128 * KiB;
const READ_SIZE = 48 * KiB;

/** The file loses its name at once, so that it cannot stay behind however the process ends. */
async function openNameless(folder: string): Promise<FileHandle> {
  const path = partialName(join(folder, "spool"));
  using _name = removeAtEnd(path);
  writeFileSync(path, "", { flag: "wx", mode: 0o600 });
  // On Windows a read at a position moves the file's pointer for a moment, so a write must not depend on that.
  return await open(path, "a+");
}

/** Bytes that are appended and read later. All but the last few are kept in a temporary file. */
export class Spool implements AsyncDisposable {
  size = 0;
  readonly #folder: string;
  #file: Promise<FileHandle> | undefined;
  #descriptor: number | undefined;
  #writing = Promise.resolve();
  #sizeInFile = 0;
  #tail: Uint8Array[] = [];
  #isClosed = false;

  constructor(folder: string) {
    this.#folder = folder;
  }

  /** The chunk must stay unchanged until this resolves. */
  append(chunk: Uint8Array): Promise<void> {
    if (this.#isClosed || chunk.length === 0) return Promise.resolve();
    this.size += chunk.length;
    if (this.size - this.#sizeInFile <= MOST_IN_MEMORY) {
      this.#tail.push(Buffer.from(chunk));
      return this.#writing;
    }
    const pieces = [Buffer.concat(this.#tail.splice(0)), chunk];
    this.#sizeInFile = this.size;
    this.#writing = this.#writing.then(async () => {
      this.#file ??= openNameless(this.#folder);
      this.#descriptor = (await this.#file).fd;
      for (const piece of pieces) await (await this.#file).writeFile(piece);
    });
    return this.#writing;
  }

  flushed(): Promise<void> {
    return this.#writing;
  }

  /** Returns all the bytes without waiting, or undefined if some are still on their way to the file. */
  readNow(): Buffer | undefined {
    const start = Buffer.allocUnsafe(this.#sizeInFile);
    const count = this.#descriptor === undefined ? 0 : readSync(this.#descriptor, start, 0, start.length, 0);
    return count === start.length ? Buffer.concat([start, ...this.#tail]) : undefined;
  }

  async *read(start = 0, end = this.size): AsyncGenerator<Uint8Array> {
    if (this.#tail.length > 1) this.#tail = [Buffer.concat(this.#tail)];
    const [tail] = this.#tail;
    const boundary = this.#sizeInFile;
    await this.#writing;
    for (let position = start; position < Math.min(end, boundary); ) {
      const room = Buffer.allocUnsafe(Math.min(READ_SIZE, end - position, boundary - position));
      const { bytesRead } = await ((await this.#file) as FileHandle).read(room, { position });
      if (bytesRead === 0) throw new Error("A temporary file became shorter while it was read.");
      position += bytesRead;
      yield room.subarray(0, bytesRead);
    }
    if (tail && end > Math.max(start, boundary)) yield tail.subarray(Math.max(0, start - boundary), end - boundary);
  }

  async [Symbol.asyncDispose](): Promise<void> {
    this.#isClosed = true;
    await this.#writing.catch(ignore);
    await this.#file?.then((file) => file.close()).catch(ignore);
  }
}
