import { execFileSync } from "node:child_process";
import { existsSync, mkdirSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath, pathToFileURL } from "node:url";

const RELEASE = "b10fdff";

/** Builds the last release from git, once, and returns the URL of its entry. */
export function builtRelease() {
  const root = fileURLToPath(new URL("..", import.meta.url));
  const folder = join(root, "node_modules/.cache", `bezel-${RELEASE}`);
  const entry = join(folder, "dist/index.js");
  if (!existsSync(entry)) {
    mkdirSync(folder, { recursive: true });
    execFileSync("tar", ["-xC", folder], {
      input: execFileSync("git", ["archive", RELEASE], { cwd: root, maxBuffer: 2 ** 28 }),
    });
    execFileSync("npm", ["ci", "--include=dev"], { cwd: folder, stdio: ["ignore", "ignore", "inherit"] });
  }
  return pathToFileURL(entry).href;
}

/**
 * Returns the library and the launch options of a contender. The release gives root no sandbox, so "release" and
 * "unsandboxed", which is today's code, both run without one.
 */
export async function libraryOf(contender, entry = "index") {
  const options = ["release", "unsandboxed"].includes(contender) ? { args: ["--no-sandbox"] } : {};
  const base = contender === "release" ? builtRelease() : import.meta.resolve("bezel");
  return { bezel: await import(new URL(`${entry}.js`, base)), options };
}
