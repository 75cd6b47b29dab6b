import { createHash } from "node:crypto";
import type { FileOptions, Provider } from "../../../api/resources.ts";
import { MiB } from "../../../base/limits.ts";
import type { Source } from "../seekable.ts";
import { findFile } from "./directory.ts";
import { fileProvider } from "./files.ts";

/** A longer file is not checked, because it would be read through before its first byte is sent. */
const LONGEST_CHECKED = 16 * MiB;

async function sha256Of(file: Source): Promise<string> {
  const hash = createHash("sha256");
  for await (const chunk of file.read(0, file.size)) hash.update(chunk);
  return hash.digest("hex");
}

/**
 * Works as `directory` does, and marks each file that has the SHA-256 which `expected` gives for its path. Any other has
 * been put there since the app was packaged, perhaps by an installer that is replacing it while it runs.
 */
export function sealedDirectory(
  folder: string,
  options: FileOptions,
  expected: (path: string) => string | undefined,
): Provider {
  const checked = new Map<string, { tag: string | undefined; isSealed: boolean }>();
  return fileProvider(async (path) => {
    const file = findFile(folder, path, options);
    const sha256 = expected(path);
    if (typeof file !== "object" || !sha256 || file.size > LONGEST_CHECKED) return file;
    let known = checked.get(path);
    if (!known || known.tag !== file.tag) known = { tag: file.tag, isSealed: (await sha256Of(file)) === sha256 };
    checked.set(path, known);
    return { ...file, isSealed: known.isSealed };
  }, options);
}
