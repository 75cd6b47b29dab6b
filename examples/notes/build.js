// Builds the notes app, with Node and its pages, into one executable. Usage: node examples/notes/build.js [FILE]
import { execFileSync } from "node:child_process";
import { chmod, copyFile, mkdir, mkdtemp, readdir, readFile, rm, writeFile } from "node:fs/promises";
import { tmpdir } from "node:os";
import { dirname, join, relative, resolve, sep } from "node:path";
import { fileURLToPath } from "node:url";
import { build } from "esbuild";
import { inject } from "postject";

const here = dirname(fileURLToPath(import.meta.url));
const output = resolve(process.argv[2] ?? (process.platform === "win32" ? "notes.exe" : "notes"));
/** @param {string[]} args */
const codesign = (...args) => process.platform === "darwin" && execFileSync("codesign", [...args, output]);

if (process.config.variables.node_shared) {
  console.error("This Node keeps its code in a shared library, so it cannot be one file. Use a build from nodejs.org.");
  process.exit(1);
}

const work = await mkdtemp(join(tmpdir(), "notes-"));
try {
  const [main, blob, config] = ["main.cjs", "sea.blob", "sea.json"].map((name) => join(work, name));
  await build({
    entryPoints: [join(here, "main.js")],
    outfile: main,
    bundle: true,
    platform: "node",
    // Only the branch that is not taken in an executable reads it.
    logOverride: { "empty-import-meta": "silent" },
  });
  const pages = (await readdir(join(here, "ui"), { recursive: true, withFileTypes: true }))
    .filter((entry) => entry.isFile() && !entry.name.endsWith(".d.ts"))
    .map((entry) => join(entry.parentPath, entry.name));
  const assets = Object.fromEntries(pages.map((file) => [relative(join(here, "ui"), file).replaceAll(sep, "/"), file]));
  await writeFile(config, JSON.stringify({ main, output: blob, assets, disableExperimentalSEAWarning: true }));
  execFileSync(process.execPath, ["--experimental-sea-config", config], { stdio: "pipe" });

  await mkdir(dirname(output), { recursive: true });
  await copyFile(process.execPath, output);
  await chmod(output, 0o755);
  codesign("--remove-signature");
  await inject(output, "NODE_SEA_BLOB", await readFile(blob), {
    sentinelFuse: "NODE_SEA_FUSE_fce680ab2cc467b6e072b8b5df1996b2",
    machoSegmentName: "NODE_SEA",
  });
  codesign("--sign", "-");
  console.log(output);
} finally {
  await rm(work, { recursive: true });
}
