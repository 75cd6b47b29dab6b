import { statfs } from "node:fs/promises";
import { tmpdir } from "node:os";
import { BezelError, ignore, isGone } from "../../base/errors.ts";
import { MiB } from "../../base/limits.ts";

export function fullFolderError(cause: unknown): BezelError {
  return new BezelError(
    "limit",
    `Cannot render: the temporary folder ${tmpdir()} is full. Free some space, or set TMPDIR (TEMP on Windows) to a larger one.`,
    { cause },
  );
}

/** Without room for its files and shared memory, Chromium crashes or refuses commands, and never says why. */
export async function blameFullFolder(error: unknown): Promise<unknown> {
  if (error instanceof BezelError && !isGone(error)) return error;
  const disk = await statfs(tmpdir()).catch(ignore);
  return disk && disk.blocks > 0 && disk.bavail * disk.bsize < MiB ? fullFolderError(error) : error;
}
