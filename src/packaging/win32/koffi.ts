import { existsSync } from "node:fs";
import { cp, readdir } from "node:fs/promises";
import { createRequire } from "node:module";
import { dirname, join } from "node:path";
import { BezelError, messageOf } from "../../base/errors.ts";
import { loadTool } from "../../desktop/load-tool.ts";
import { runTool } from "../../platform/run-tool.ts";

const BINARY_PACKAGE = "@koromix/koffi-win32-x64";
/** Most of koffi's package is its C++ source. */
const NEEDED = /(\.c?js|\.node|^package\.json|^LICENSE\.txt)$/;

async function copyPackage(from: string, to: string): Promise<void> {
  for (const name of await readdir(from, { recursive: true }))
    if (NEEDED.test(name) && !/^(vendor|node_modules)/.test(name)) await cp(join(from, name), join(to, name));
}

/** npm installs koffi's binary only for the system that it runs on, so another system's has to be fetched. */
async function binaryFolder(koffi: string, work: string): Promise<string> {
  const require = createRequire(join(koffi, "package.json"));
  const { version } = require("./package.json");
  const installed = (require.resolve.paths(BINARY_PACKAGE) ?? [])
    .map((folder) => join(folder, BINARY_PACKAGE, "package.json"))
    .find((file) => existsSync(file) && require(file).version === version);
  if (installed) return dirname(installed);
  const wanted = `${BINARY_PACKAGE}@${version}`;
  try {
    const printed = await runTool("npm", ["pack", wanted, "--prefer-offline", "--json", "--pack-destination", work]);
    await runTool("tar", ["-xzf", JSON.parse(printed)[0].filename], work);
    return join(work, "package");
  } catch (cause) {
    throw new BezelError(
      "unsupported",
      `Cannot fetch ${wanted}, through which the app calls Windows. Check the network, or install it with "npm install --no-save --force ${wanted}". ${messageOf(cause)}`,
      { cause },
    );
  }
}

/** Resolves to the path of koffi's main file. */
export const findKoffi = (): Promise<string> =>
  loadTool("koffi", () => createRequire(import.meta.url).resolve("koffi"));

/** Puts the koffi that has this main file, and its binary for Windows, into a node_modules folder. */
export async function copyKoffi(main: string, modules: string, work: string): Promise<void> {
  await copyPackage(dirname(main), join(modules, "koffi"));
  await copyPackage(await binaryFolder(dirname(main), work), join(modules, BINARY_PACKAGE));
}
