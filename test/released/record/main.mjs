// Records the fixtures of a release from its built checkout: node test/released/record/main.mjs CHECKOUT NAME.
import { execFileSync, spawnSync } from "node:child_process";
import { mkdtempSync, readFileSync, rmSync, symlinkSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join, resolve } from "node:path";
import { fileURLToPath, pathToFileURL } from "node:url";
import { build } from "esbuild";
import { recordProfile } from "./profile.mjs";
import { recordQueue } from "./queue.mjs";

const COMMAND_LINES = [
  "--version",
  "shot --help",
  "shot data:text/html,a",
  "shot missing.html",
  "pdf data:text/html,a missing.html",
  "worker --queue nonsense",
  "",
  "nonsense",
  "shot",
  "shot a.html --nonsense",
  "shot a.html --width 0",
  "worker",
];

const [checkout, release] = [resolve(process.argv[2]), process.argv[3]];
const scratch = mkdtempSync(join(tmpdir(), "bezel-record-"));
const load = (path) => import(pathToFileURL(join(checkout, path)));
const json = (value) => `${JSON.stringify(value, null, 2)}\n`;
const save = (name, extension, data) =>
  writeFileSync(new URL(`../${name}-${release}.${extension}`, import.meta.url), data);

function recordCli() {
  const describe = fileURLToPath(new URL("../../../scripts/api/describe-cli.mjs", import.meta.url));
  const exitCode = (line) =>
    spawnSync(process.execPath, [join(checkout, "dist/cli.js"), ...line.split(" ").filter(Boolean)], { cwd: scratch })
      .status;
  return {
    commands: JSON.parse(execFileSync(process.execPath, [describe, checkout])),
    exitCodes: Object.fromEntries(COMMAND_LINES.map((line) => [line, exitCode(line)])),
  };
}

/** The package does not export the code that writes the settings, so it is built from the release's source. */
async function recordSettings() {
  const outfile = join(scratch, "settings.mjs");
  const entryPoints = [join(checkout, "src/browser/dialogs/settings.ts")];
  await build({
    entryPoints,
    bundle: true,
    platform: "node",
    format: "esm",
    target: "node20",
    packages: "external",
    outfile,
  });
  symlinkSync(join(checkout, "node_modules"), join(scratch, "node_modules"));
  process.env.XDG_CONFIG_HOME = scratch;
  await (await import(pathToFileURL(outfile))).rememberFolder("bezel", "/Documents/Café");
  return readFileSync(join(scratch, "bezel/save-dialog.json"));
}

try {
  save("api-report", "txt", readFileSync(join(checkout, "api-report.txt")));
  save("cli", "json", json(recordCli()));
  save("profile", "zip", await recordProfile(await load("dist/index.js"), join(scratch, "profile")));
  save("queue", "json", json(await recordQueue(await load("dist/render.js"), scratch)));
  save("save-dialog", "json", await recordSettings());
} finally {
  rmSync(scratch, { recursive: true, force: true });
}
