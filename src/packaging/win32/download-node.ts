import { createHash } from "node:crypto";
import { existsSync } from "node:fs";
import { rename, writeFile } from "node:fs/promises";
import { dirname, join } from "node:path";
import { check } from "../../base/check.ts";
import { BezelError, codeOf, messageOf } from "../../base/errors.ts";
import { MiB } from "../../base/limits.ts";
import { makeFolder } from "../../base/make-folder.ts";
import { cacheFolder } from "../../chromium/install/cache.ts";
import { type GetOptions, httpGet, shown } from "../../http/http-get.ts";
import { removeAbandonedFolders, TemporaryFolder } from "../../platform/temporary-folder.ts";

const NODEJS_ORG = "https://nodejs.org/dist";
const PROGRAM = "win-x64/node.exe";

async function checksumIn(list: URL): Promise<string> {
  let text = "";
  for await (const chunk of httpGet(list)) {
    text += chunk;
    if (text.length > MiB) throw new Error(`${shown(list)} is too long to be a list of checksums`);
  }
  const rows = text.split("\n").map((line) => line.trim().split(/\s+\*?/));
  const [checksum] = rows.find(([, name]) => name === PROGRAM) ?? [];
  if (!checksum) throw new Error(`${shown(list)} has no checksum of ${PROGRAM}`);
  return checksum.toLowerCase();
}

/** The file takes its place with one rename, so the cache never holds one that is partial or unchecked. */
async function download(release: string, cached: string, onProgress: GetOptions["onProgress"]): Promise<void> {
  const expected = await checksumIn(new URL(`${release}/SHASUMS256.txt`));
  await removeAbandonedFolders(cacheFolder());
  const work = new TemporaryFolder(cacheFolder());
  try {
    const [url, file, hash] = [new URL(`${release}/${PROGRAM}`), join(work.path, "node.exe"), createHash("sha256")];
    async function* hashed(): AsyncGenerator<Buffer> {
      for await (const chunk of httpGet(url, { onProgress })) {
        hash.update(chunk);
        yield chunk;
      }
    }
    await writeFile(file, hashed());
    if (hash.digest("hex") !== expected) throw new Error(`${shown(url)} does not match its checksum in SHASUMS256.txt`);
    makeFolder(dirname(cached));
    await rename(file, cached);
  } finally {
    await work.remove();
  }
}

/** Resolves to the path of this version of Node for Windows on x64, in the user's cache. */
export async function downloadNode(onProgress?: GetOptions["onProgress"]): Promise<string> {
  const cached = join(cacheFolder(), "node", process.version, PROGRAM);
  if (existsSync(cached)) return cached;
  // node-gyp reads the same variable.
  const mirror = process.env.NODEJS_ORG_MIRROR || NODEJS_ORG;
  check(/^https?:$/.test(URL.parse(mirror)?.protocol ?? ""), "NODEJS_ORG_MIRROR", "an https or http URL", mirror);
  await download(`${mirror.replace(/\/+$/, "")}/${process.version}`, cached, onProgress).catch((cause) => {
    const reason = (messageOf(cause) || String(codeOf(cause))).replace(/\.$/, "");
    throw new BezelError(
      "unsupported",
      `Cannot download Node ${process.version} for Windows: ${reason}. Try again, set NODEJS_ORG_MIRROR, or pass --node with the path of a node.exe.`,
      { cause },
    );
  });
  return cached;
}
