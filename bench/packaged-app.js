// Writes a small app, packages it, and times its start under Xvfb and Openbox.
import { execFileSync, spawn } from "node:child_process";
import { once } from "node:events";
import { copyFileSync, mkdirSync, mkdtempSync, rmSync, symlinkSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { delimiter, dirname, join } from "node:path";
import { fileURLToPath } from "node:url";
import { startDesktop } from "./desktop.js";
import { expectEqual, medianOf } from "./measure.js";

const ROOT = fileURLToPath(new URL("..", import.meta.url));
/** A package for the system's Node takes the first on this list. */
const PATH = dirname(process.execPath) + delimiter + process.env.PATH;
export const BEZEL_APP = {
  "package.json": JSON.stringify({
    name: "timed",
    version: "1.0.0",
    type: "module",
    bezel: { entry: "main.js", pages: "ui", icon: "icon.png" },
  }),
  "main.js": `import { startApp } from "bezel/app";
    const { app, pages } = await startApp();
    app.serve("https://app.example/", pages);
    process.stdout.write((await app.open("https://app.example/")).title);
    await app.close();`,
  "ui/index.html": "<title>loaded</title>",
};

/** Lets `work` use a temporary folder that holds an app with these files. */
export async function withApp(files, work) {
  const folder = mkdtempSync(join(tmpdir(), "bench-"));
  try {
    for (const name of ["ui", "node_modules"]) mkdirSync(join(folder, name));
    for (const [name, text] of Object.entries(files)) writeFileSync(join(folder, name), text);
    copyFileSync(join(ROOT, "examples/notes/icon.png"), join(folder, "icon.png"));
    symlinkSync(ROOT, join(folder, "node_modules/bezel"));
    return await work(folder);
  } finally {
    rmSync(folder, { recursive: true });
  }
}

/** Packages the app, and returns the path of its executable. */
export function pack(folder, format, node) {
  execFileSync(process.execPath, [join(ROOT, "dist/cli.js"), "package", folder, "--format", format, "--node", node]);
  return join(folder, "release/timed/timed");
}

/** With this environment an app keeps its profile and its cache in the folder. */
export const environmentIn = (folder) => ({ ...process.env, PATH, XDG_CONFIG_HOME: folder, XDG_CACHE_HOME: folder });

/** Times the start of an app that prints "loaded", and ends. */
export async function timeStart(folder, command, ...args) {
  const desktop = await startDesktop();
  const startOnce = async () => {
    const began = performance.now();
    const child = spawn(command, args, { env: environmentIn(folder), stdio: ["ignore", "pipe", "inherit"] });
    const ended = once(child, "close");
    const [title] = await Promise.race([once(child.stdout, "data"), ended]);
    const took = performance.now() - began;
    expectEqual(String(title), "loaded");
    await ended;
    return took;
  };
  try {
    // The first start makes the profile.
    await startOnce();
    return await medianOf(5, startOnce);
  } finally {
    desktop.stop();
  }
}
