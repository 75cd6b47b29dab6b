import { randomBytes } from "node:crypto";
import { mkdir, realpath, rename, rm, stat, writeFile } from "node:fs/promises";
import { dirname, join } from "node:path";
import { check } from "./check.ts";
import { BezelError, ignore, messageOf } from "./errors.ts";

/** A name beside `path` for its bytes until they are whole. */
export function partialName(path: string): string {
  return join(dirname(path), `.bezel-${randomBytes(6).toString("hex")}.part`);
}

/** Writes a file whole or not at all, making its folder. */
export async function saveFile(path: string, data: Uint8Array | string): Promise<void> {
  check(typeof path === "string" && path !== "", "path", "a file's path", path);
  const old = await stat(path).catch(ignore);
  const target = (await realpath(path).catch(ignore)) ?? path;
  const partial = partialName(target);
  try {
    // A device or a pipe is written to, never replaced.
    if (old && !old.isFile()) return await writeFile(path, data);
    await mkdir(dirname(target), { recursive: true });
    await writeFile(partial, data, { mode: old?.mode });
    await rename(partial, target);
  } catch (cause) {
    await rm(partial, { force: true }).catch(ignore);
    throw new BezelError("bad-argument", `Cannot write ${path}: ${messageOf(cause)}.`, { cause });
  }
}
