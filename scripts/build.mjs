// Builds dist/: page-side code into strings, then the entries into a few files, then the types.
import {
  chmodSync,
  existsSync,
  mkdirSync,
  readdirSync,
  readFileSync,
  rmSync,
  symlinkSync,
  writeFileSync,
} from "node:fs";
import { createRequire } from "node:module";
import { fileURLToPath } from "node:url";
import esbuild from "esbuild";
import { commonJsInModules, licencesOf, withoutUnusedParts, withoutUnusedPartsBut } from "./build-libraries.mjs";
import { buildMarkdown } from "./build-markdown.mjs";
import { minifyCommandLibraries } from "./build-minify.mjs";
import { fewChunks, lazyBuiltins, writeMediaTypes } from "./build-quick-start.mjs";
import { buildTypes, COPIED_TYPES } from "./build-types.mjs";

process.chdir(fileURLToPath(new URL("..", import.meta.url)));

const manifest = createRequire(import.meta.url)("../package.json");
/** The files that have gone into dist/, whose licences go with them. */
const inputs = ["node_modules/mime-db/db.json", ...Object.values(COPIED_TYPES)];

async function build(options) {
  const result = await esbuild.build({ ...options, metafile: true });
  const used = Object.values(result.metafile.outputs).flatMap((output) => Object.keys(output.inputs));
  // A library may have a file of its own left out of bundles for browsers.
  inputs.push(...used.filter((path) => !path.startsWith("(disabled):")));
  return result;
}

/** Each file in a folder's entries/ becomes an expression whose value is its default export, and that leaves no global. */
async function bundlePageCode(folder) {
  const lines = ["// Written by scripts/build.mjs from ./entries."];
  for (const file of readdirSync(`${folder}/entries`).sort()) {
    const path = `./${folder}/entries/${file}`;
    // esbuild's own code for exports fails in a page that has added to Object.prototype.
    const hasValue = /^export (default |{.*\bdefault\b)/m.test(readFileSync(path, "utf8"));
    const contents = hasValue ? `import value from "${path}"; entry = value` : `import "${path}"`;
    const { outputFiles } = await build({
      stdin: { contents, resolveDir: "." },
      bundle: true,
      write: false,
      minify: true,
      format: "iife",
      target: "chrome145",
      loader: { ".css": "text" },
    });
    const name = file.replace(/\.ts$/, "").replace(/-(\w)/g, (_, letter) => letter.toUpperCase());
    lines.push(
      `export const ${name}: string = ${JSON.stringify(`(()=>{"use strict";let entry;${outputFiles[0].text}return entry})()`)};`,
    );
  }
  writeFileSync(`${folder}/bundled.ts`, `${lines.join("\n")}\n`);
}

function writeThreadSource(file, code) {
  const lines = [
    "// Written by scripts/build.mjs from ./thread.",
    `export const threadSource: string = ${JSON.stringify(code)};`,
  ];
  writeFileSync(file, `${lines.join("\n")}\n`);
}

/** The X thread's code becomes a string too, with the x11 package in it, so that a single executable can start it. */
async function bundleXThread() {
  const { outputFiles } = await build({
    entryPoints: ["src/platform/linux/x11/thread/main.ts"],
    bundle: true,
    write: false,
    minify: true,
    platform: "node",
    target: "node20.19",
    plugins: [withoutUnusedParts],
  });
  writeThreadSource("src/platform/linux/x11/bundled.ts", outputFiles[0].text);
}

/** So does the code of the threads on Windows: one for the windows, and one for the tray and the file dialogs. */
async function bundleWindowsThread(folder) {
  const { outputFiles } = await build({
    entryPoints: [`${folder}/thread/main.ts`],
    bundle: true,
    write: false,
    minify: true,
    platform: "node",
    target: "node20.19",
    // Code from a string has no place of its own from which to look for koffi.
    banner: { js: 'const { moduleUrl } = require("node:worker_threads").workerData;' },
    define: { "import.meta.url": "moduleUrl" },
  });
  writeThreadSource(`${folder}/bundled.ts`, outputFiles[0].text);
}

writeMediaTypes();
await Promise.all([
  // What runs Electron's preload scripts is kept apart, so that no other program loads it.
  ...["src/page", "src/page/preload"].map(bundlePageCode),
  bundleXThread(),
  ...["src/platform/win32", "src/platform/win32/shell"].map(bundleWindowsThread),
]);
rmSync("dist", { recursive: true, force: true });
const inChunks = {
  outdir: "dist",
  bundle: true,
  splitting: true,
  format: "esm",
  platform: "node",
  target: "node20.19",
  external: Object.keys({ ...manifest.dependencies, ...manifest.peerDependencies, ...manifest.optionalDependencies }),
  // The PDF library then lacks the colour spaces of CSS, which it needs only to draw SVG.
  alias: { culori: "culori/fn" },
  plugins: [withoutUnusedParts, commonJsInModules, lazyBuiltins],
  chunkNames: "chunks/[name]-[hash]",
};
// Node loads a few large modules several times faster than a hundred small ones.
const { metafile } = await build({
  ...inChunks,
  entryPoints: {
    index: "src/index.ts",
    render: "src/render/index.ts",
    app: "src/desktop/index.ts",
    "packaged-app": "src/desktop/packaged.ts",
    "electron-host": "src/electron/host/main.ts",
    "cli-program": "src/cli/program.ts",
    "system-packages": "src/cli/system-packages.ts",
  },
  plugins: [...inChunks.plugins, fewChunks],
});
// These never load the library in their own thread. Sharing code with it would cut it into more files.
await build({
  ...inChunks,
  entryPoints: {
    page: "src/page/index.ts",
    "dev-loader": "src/packaging/dev-loader.ts",
    electron: "src/electron/index.ts",
    "electron-members": "src/electron/members/support.ts",
    "electron-packaged": "src/electron/packaged.ts",
    "electron-utility": "src/electron/utility/main.ts",
    cli: "src/cli/main.ts",
    "cli-run": "src/cli/run-app.ts",
  },
});
await minifyCommandLibraries(metafile);
// The server's PDF process is built apart, so that a packaged app does without the font that it needs for forms.
await build({
  entryPoints: ["src/pdf/worker/main.ts"],
  outdir: "dist/pdf-worker",
  bundle: true,
  minify: true,
  format: "esm",
  platform: "node",
  target: "node20.19",
  external: ["sharp"],
  alias: { culori: "culori/fn" },
  plugins: [withoutUnusedPartsBut(/\/Helvetica\.compressed/), commonJsInModules],
});
// Each of the launcher's files is whole in itself, and is CommonJS, which is all that a single executable can hold.
await build({
  entryPoints: ["main", "preload", "crash-box"].map((name) => `src/launcher/${name}.ts`),
  outdir: "dist/launcher",
  outExtension: { ".js": ".cjs" },
  bundle: true,
  minify: true,
  // Node prints the whole line that an uncaught error came from.
  lineLimit: 200,
  platform: "node",
  target: "node20.19",
  // An import() cannot be run by an executable's own script.
  supported: { "dynamic-import": false },
  define: { "import.meta.url": "moduleUrl" },
  plugins: [withoutUnusedParts],
});
writeFileSync("dist/LICENSES.txt", licencesOf(inputs));
await buildMarkdown();
chmodSync("dist/cli.js", 0o755);

// The notes app has a package.json of its own, so it finds bezel only as an installed package.
mkdirSync("examples/notes/node_modules", { recursive: true });
if (!existsSync("examples/notes/node_modules/bezel"))
  symlinkSync("../../..", "examples/notes/node_modules/bezel", "junction");

process.exitCode = buildTypes(manifest.exports);
