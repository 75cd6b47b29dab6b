import { existsSync } from "node:fs";
import { rename, writeFile } from "node:fs/promises";
import { dirname, join, relative } from "node:path";
import { check, checkKinds } from "../../base/check.ts";
import { BezelError, codeOf, messageOf } from "../../base/errors.ts";
import { makeFolder } from "../../base/make-folder.ts";
import { type GetOptions, httpGet, shown } from "../../http/http-get.ts";
import { platform } from "../../platform/current.ts";
import type { ChromeBuild } from "../../platform/platform.ts";
import { removeAbandonedFolders, TemporaryFolder } from "../../platform/temporary-folder.ts";
import { type CachedBrowser, COMPLETE_MARKER, cachedBrowser, cacheFolder, isComplete, type Product } from "./cache.ts";
import { resolveVersion } from "./resolve-version.ts";

const CHROME_FOR_TESTING = "https://storage.googleapis.com/chrome-for-testing-public";

/** A version becomes a part of a URL and of a folder's name, so it must not hold a separator. */
function checkVersion(version: string): void {
  check(/^\w[\w.+-]*$/.test(version), "The version", 'one such as "stable", "156" or "156.0.8078.73"', version);
}

function noBuild(what: string, remedy: string): BezelError {
  return new BezelError(
    "unsupported",
    `There is no ${what} to download for ${platform.name} on ${process.arch}. ${remedy}`,
  );
}

function zipUrl(mirror: string, product: Product, { name, firstVersion = 0 }: ChromeBuild, version: string): URL {
  if (Number.parseInt(version, 10) < firstVersion)
    throw noBuild(`Chrome ${version}`, `Ask for ${firstVersion} or later, or install your system's Chromium.`);
  return new URL(`${mirror.replace(/\/+$/, "")}/${version}/${name}/${product}-${name}.zip`);
}

/** Gives an unpacked browser its place in the cache. An incomplete one that is in the way is moved to `discarded`. */
async function moveIntoCache(unpacked: string, browser: CachedBrowser, discarded: string): Promise<void> {
  makeFolder(dirname(browser.folder));
  if (existsSync(browser.folder) && !isComplete(browser)) {
    await rename(browser.folder, discarded).catch((error) => {
      // Another process may have discarded it first.
      if (codeOf(error) !== "ENOENT") throw error;
    });
  }
  await rename(unpacked, browser.folder).catch((error) => {
    // Another process may have installed the same version meanwhile, and may be running it.
    if (!isComplete(browser)) throw error;
  });
}

/** All is done in a temporary folder and ends with one rename, so the cache never holds a part of a browser. */
async function install(url: URL, browser: CachedBrowser, onProgress: GetOptions["onProgress"]): Promise<void> {
  // The zip reader is large, and most programs never download a browser.
  const { unpack } = await import("../../zip/unpack.ts");
  // A rename cannot cross file systems, so the temporary folder is in the cache too.
  const work = new TemporaryFolder(cacheFolder());
  try {
    const [zip, unpacked] = [join(work.path, "browser.zip"), join(work.path, "unpacked")];
    await writeFile(zip, httpGet(url, { onProgress }));
    await unpack(zip, unpacked, shown(url));
    const program = relative(browser.folder, browser.executable);
    if (!existsSync(join(unpacked, program))) throw new Error(`${shown(url)} does not hold ${program}`);
    await writeFile(join(unpacked, COMPLETE_MARKER), "");
    await moveIntoCache(unpacked, browser, join(work.path, "discarded"));
  } finally {
    await work.remove();
  }
}

/**
 * Downloads Chrome for Testing into the user's cache, where `launch` finds it. Resolves to its path.
 * @example
 * const executable = await downloadBrowser({ version: "stable" });
 */
export async function downloadBrowser(
  options: {
    /** A full version, a milestone such as "156", or "stable", "beta", "dev" or "canary". Default "stable". */
    version?: string;
    /** The base URL of files such as VERSION/linux64/chrome-linux64.zip. */
    mirror?: string;
    /** Downloads the headless shell, which rendering and stepped frames use, in place of the browser. */
    headlessShell?: boolean;
    /** Both numbers count bytes. `total` is NaN if the server does not give it. */
    onProgress?(received: number, total: number): void;
  } = {},
): Promise<string> {
  checkKinds(options, { version: "string", mirror: "string", headlessShell: "boolean", onProgress: "function" });
  const { version: wanted = "stable", mirror = CHROME_FOR_TESTING } = options;
  checkVersion(wanted);
  check(/^https?:$/.test(URL.parse(mirror)?.protocol ?? ""), "The mirror", "an https or http URL", mirror);
  const product = options.headlessShell ? "chrome-headless-shell" : "chrome";
  const [what, byHand] = options.headlessShell ? ["headless shell", "it"] : ["browser", "Chromium, Chrome or Edge"];
  const [build] = platform.browsers.chromeBuilds(process.arch);
  if (!build) throw noBuild(what, "Install your system's Chromium.");
  try {
    const version = await resolveVersion(wanted);
    checkVersion(version);
    const browser = cachedBrowser(product, build, version);
    await removeAbandonedFolders(cacheFolder());
    if (!isComplete(browser)) await install(zipUrl(mirror, product, build, version), browser, options.onProgress);
    if (product === "chrome") await platform.browsers.finishInstalling?.(browser.executable);
    return browser.executable;
  } catch (cause) {
    if (codeOf(cause) === "unsupported") throw cause;
    const reason = (messageOf(cause) || String(codeOf(cause))).replace(/\.$/, "");
    throw new BezelError(
      "no-browser",
      `Cannot download a ${what}: ${reason}. Check the network and the room in ${cacheFolder()}, or install ${byHand} by hand.`,
      { cause },
    );
  }
}
