import { createReadStream } from "node:fs";
import { mkdir, stat, symlink, writeFile } from "node:fs/promises";
import { dirname, join } from "node:path";
import { BezelError } from "../base/errors.ts";
import { KiB, MiB } from "../base/limits.ts";
import { collect } from "../http/streams.ts";
import { platform } from "../platform/current.ts";
import { readDirectory, type ZipEntry } from "./directory.ts";
import type { ByteSource } from "./entry.ts";

/** No system allows a link a longer target. */
const LONGEST_TARGET = 4 * KiB;
/** The bits of a mode that are kept. Those that would run a program as its owner are not among them. */
const PERMISSIONS = 0o777;

async function fileSource(path: string): Promise<ByteSource> {
  return {
    size: (await stat(path)).size,
    read: (start, end) => (start < end ? createReadStream(path, { start, end: end - 1, highWaterMark: MiB }) : []),
  };
}

/** Splits a path into its names. Returns undefined if it is absolute, or if a system would read it another way. */
function namesIn(path: string): string[] | undefined {
  if (/^$|^\/|\\/.test(path) || platform.files.forbiddenInPath.test(path)) return undefined;
  return path.split("/").filter((name) => name !== "" && name !== ".");
}

/**
 * Whether a link that lies `depth` folders down leads to a place inside the archive. Its target may climb only at its
 * start, because a later ".." could follow another link, and would then climb from wherever that one leads.
 */
function staysInside(target: string, depth: number): boolean {
  const names = namesIn(target);
  if (!names) return false;
  const climbing = names.slice(0, names.lastIndexOf("..") + 1);
  return climbing.length <= depth && climbing.every((name) => name === "..");
}

/**
 * Unpacks a zip file into a folder that does not exist yet, keeping modes and links. An entry or a link that would
 * leave the folder is refused. After a failure the caller removes the folder. `name` stands for the archive in errors.
 */
export async function unpack(file: string, folder: string, name = file): Promise<void> {
  const refusal = (entry: ZipEntry, reason: string): BezelError =>
    new BezelError("bad-archive", `Cannot unpack ${name}: ${JSON.stringify(entry.name)} ${reason}. Get another copy.`);
  const entries = (await readDirectory({ name, source: await fileSource(file), password: undefined })).map((entry) => {
    const names = namesIn(entry.name);
    if (!names || names.includes("..")) throw refusal(entry, "is not a path inside the archive");
    return { entry, path: join(folder, ...names), depth: names.length - 1 };
  });

  // Every folder is made first. A link can then never take a folder's place, so nothing is written through a link.
  await mkdir(folder);
  for (const { entry, path } of entries.toSorted((a, b) => a.depth - b.depth)) {
    await mkdir(dirname(path), { recursive: true });
    // The owner keeps every right to a folder, or it could be neither filled nor removed.
    if (entry.kind === "folder")
      await mkdir(path, { recursive: true, mode: ((entry.mode ?? 0o755) & PERMISSIONS) | 0o700 });
  }

  for (const { entry, path, depth } of entries) {
    if (entry.kind === "folder") continue;
    const content = await entry.open();
    if (entry.kind === "file") {
      // The flag "wx" fails if the name is taken, also by a link.
      await writeFile(path, content.read(0, content.size), { flag: "wx", mode: (entry.mode ?? 0o644) & PERMISSIONS });
      continue;
    }
    if (content.size > LONGEST_TARGET) throw refusal(entry, "is a link whose target is too long");
    const target = (await collect(content.read(0, content.size))).toString();
    if (!staysInside(target, depth)) throw refusal(entry, "is a link that may lead out of the archive");
    await symlink(target, path);
  }
}
