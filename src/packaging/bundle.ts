import { existsSync } from "node:fs";
import { readFile } from "node:fs/promises";
import { isBuiltin } from "node:module";
import { resolve, sep } from "node:path";
import type { BuildFailure, BuildOptions, Plugin } from "esbuild";
import { BezelError } from "../base/errors.ts";
import { loadTool } from "../desktop/load-tool.ts";
import type { Manifest } from "../desktop/manifest.ts";
import type { PackagedApp } from "../desktop/packaged.ts";
import { checkForFilesBesideSource, OWN_FILE, OWN_URL } from "./files-beside-source.ts";
import { checkForAddons, nativeAddonError } from "./native-addons.ts";
import { ownFile } from "./own-file.ts";
import type { Target } from "./target.ts";

/** ws uses these addons if they are there, and works without them. */
const OPTIONAL_ADDONS = ["bufferutil", "utf-8-validate"];

/** The settings that `bezel dev` and `bezel package` share. */
export function programOptions({ root, entry }: Manifest): BuildOptions {
  if (!existsSync(entry))
    throw new BezelError("bad-argument", `There is no file ${entry}, which "bezel.entry" names. Correct the path.`);
  return { absWorkingDir: root, bundle: true, platform: "node", format: "esm", target: "node20.19" };
}

/**
 * A single executable runs CommonJS, in which esbuild allows no top-level await. So the program is built as a module,
 * and this turns each of its remaining imports into a `require`, which lets it be the body of an async function.
 */
const requireBuiltins: Plugin = {
  name: "require-builtins",
  setup({ onResolve, onLoad }) {
    onResolve({ filter: /^[\w:/]+$/ }, ({ path, kind }) => {
      if (!isBuiltin(path) && !path.startsWith("node:")) return undefined;
      return kind === "require-call" ? { path, external: true } : { path, namespace: "builtin" };
    });
    onLoad({ filter: /./, namespace: "builtin" }, ({ path }) => ({
      contents: `module.exports = require(${JSON.stringify(path)});`,
    }));
  },
};

/**
 * Shortens the names in bezel's own code, which is most of a program. The app's code keeps its names, because it
 * may read them, and esbuild's way to keep them would break each function that is sent to a page as text.
 */
const shortenOwnNames: Plugin = {
  name: "shorten-own-names",
  setup({ onLoad, esbuild }) {
    const folder = ownFile("dist") + sep;
    onLoad({ filter: /\.js$/ }, async ({ path }) => {
      if (!path.startsWith(folder)) return undefined;
      const { code } = await esbuild.transform(await readFile(path), { minifyIdentifiers: true });
      return { contents: code };
    });
  },
};

/** Bundles the program with all that it imports into one CommonJS script. `files` are the sources that are in it. */
export async function bundleProgram(
  manifest: Manifest,
  app: PackagedApp,
  { hasConsole, definitions }: Target,
  warn: (message: string) => void,
): Promise<{ script: string; files: string[] }> {
  const { build, transform, formatMessages } = await loadTool("esbuild", () => import("esbuild"));
  const modules = hasConsole ? [manifest.entry] : [ownFile("dist/crash-box.js"), manifest.entry];
  const { outputFiles, metafile } = await build({
    ...programOptions(manifest),
    // The entry's own exports are dropped, because a function's body can have none.
    stdin: { contents: modules.map((path) => `import ${JSON.stringify(path)};`).join(""), resolveDir: manifest.root },
    conditions: ["bezel-packaged"],
    external: OPTIONAL_ADDONS,
    loader: { ".node": "empty" },
    define: {
      ...definitions,
      BEZEL_PACKAGED_APP: JSON.stringify(app),
      "import.meta.url": OWN_URL,
      "import.meta.dirname": "__dirname",
      "import.meta.filename": OWN_FILE,
      "import.meta.main": "true",
      "import.meta": "{}",
    },
    plugins: [requireBuiltins, shortenOwnNames],
    write: false,
    metafile: true,
    logLevel: "silent",
  }).catch(async (cause: BuildFailure) => {
    if (!cause.errors) throw cause;
    const messages = await formatMessages(
      cause.errors.map((error) => ({ ...error, notes: [] })),
      { kind: "error" },
    );
    throw new BezelError("bad-argument", `Cannot bundle ${manifest.entry}:\n${messages.join("").trimEnd()}`, {
      cause,
    });
  });

  const inputs = Object.keys(metafile.inputs);
  const addon = inputs.find((input) => input.endsWith(".node"));
  if (addon) throw nativeAddonError(resolve(manifest.root, addon), "The program");
  const files = inputs.map((input) => resolve(manifest.root, input)).filter(existsSync);
  checkForAddons(files);
  const code = outputFiles[0]?.text ?? "";
  checkForFilesBesideSource(code, inputs, warn);

  const wrapped = `"use strict";
    const ${OWN_FILE} = __filename;
    const ${OWN_URL} = require("node:url").pathToFileURL(__filename).href;
    (async () => {\n${code}\n})();`;
  // The app's errors and classes keep their names, since programs read them and users report them.
  const { code: script } = await transform(wrapped, {
    minifyWhitespace: true,
    minifySyntax: true,
    // Node prints the whole line that an uncaught error came from. Shorter lines would compress less well.
    lineLimit: 600,
    target: "node20.19",
  });
  return { script, files };
}
