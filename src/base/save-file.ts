import { randomBytes } from "node:crypto";
import { rmSync, writeSync } from "node:fs";
import { chmod, open, realpath, rename, stat, writeFile } from "node:fs/promises";
import { dirname, extname, join } from "node:path";
import { onExit } from "signal-exit";
import { check } from "./check.ts";
import { BezelError, codeOf, ignore, messageOf } from "./errors.ts";
import { makeFolder } from "./make-folder.ts";
import { registration } from "./scope.ts";

/** Returns a temporary name in the folder of `path`, for a file that is still being written. */
export function partialName(path: string, extension = ".part"): string {
  return join(dirname(path), `.bezel-${randomBytes(6).toString("hex")}${extension}`);
}

/**
 * Removes a partial file when the result is disposed, or when the process exits or is ended by a signal. That comes
 * after the other exit hooks, which may have to end a program that writes the file.
 */
export function removeAtEnd(partial: string): Disposable {
  const remove = (): void => rmSync(partial, { force: true });
  const unhook = onExit(remove, { alwaysLast: true });
  return registration(() => {
    unhook();
    remove();
  });
}

/** A disk that is filling up takes only a part of a write, and reports the failure at the next one. */
export function writeAll(file: number, bytes: Uint8Array, position?: number): void {
  for (let done = 0; done < bytes.length; )
    done += writeSync(file, bytes, done, bytes.length - done, position === undefined ? null : position + done);
}

/** Some file systems report a full disk only now, and after a loss of power a file that was not flushed may be empty. */
async function flush(path: string): Promise<void> {
  await using file = await open(path, "r+");
  await file.datasync().catch((error) => {
    if (!["EINVAL", "ENOTSUP", "ENOSYS"].includes(codeOf(error) ?? "")) throw error;
  });
}

/** Lets `write` fill a temporary file, which replaces `path` only once it is complete. Missing folders are created. */
export async function writeWhole(path: string, write: (path: string) => Promise<void>): Promise<void> {
  const old = await stat(path).catch(ignore);
  // A device or a pipe cannot be replaced, so it is written directly. A symbolic link stays, and its target is
  // replaced.
  if (old && !old.isFile()) return write(path);
  const place = old ? await realpath(path) : path;
  // The extension is kept because a program such as ffmpeg chooses the format by it.
  const partial = partialName(place, extname(path).slice(0, 16));
  makeFolder(dirname(place));
  using _partial = removeAtEnd(partial);
  try {
    // The file is created with the old file's mode, so that private data is never readable by others.
    if (old) await writeFile(partial, "", { mode: old.mode | 0o600 });
    await write(partial);
    if (old) {
      await flush(partial);
      await chmod(partial, old.mode).catch(ignore);
    }
    await rename(partial, place);
  } catch (error) {
    // The temporary name means nothing to whoever reads the error.
    if (error instanceof Error && error.message.includes(partial))
      error.message = error.message.split(partial).join(path);
    throw error;
  }
}

export function cannotWrite(path: string, cause: unknown): BezelError {
  return new BezelError("bad-argument", `Cannot write ${path}: ${messageOf(cause)}.`, { cause });
}

export async function saveFile(path: string, data: Uint8Array | string): Promise<void> {
  check(typeof path === "string" && path !== "", "path", "a file's path", path);
  try {
    await writeWhole(path, (file) => writeFile(file, data));
  } catch (cause) {
    throw cannotWrite(path, cause);
  }
}

/** Makes an empty file at `wanted`, or at the first free name after it: "a (1).txt". */
export async function claimName(wanted: string): Promise<string> {
  for (let count = 0; ; count++) {
    const path =
      count === 0
        ? wanted
        : wanted.replace(/(?<=[^/\\])(\.tar)?(\.[^./\\]*)?$/, (extension) => ` (${count})${extension}`);
    try {
      await (await open(path, "wx")).close();
      return path;
    } catch (error) {
      if (codeOf(error) !== "EEXIST") throw error;
    }
  }
}
