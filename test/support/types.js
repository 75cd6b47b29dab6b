import { mkdirSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import { folderWith, ROOT } from "./files.js";
import { node } from "./processes.js";

export const tsc = (folder) => node(["node_modules/typescript/bin/tsc", "-p", folder]);

/** What makes a folder a strict project. Without `options` it has no DOM library. */
export const strictProject = (options) => ({
  "package.json": '{ "type": "module" }',
  "tsconfig.json": JSON.stringify({
    compilerOptions: { strict: true, noEmit: true, module: "nodenext", lib: ["esnext"], types: ["node"], ...options },
  }),
});

/** Type-checks `files` against the built package. */
export function typeCheck(files, options) {
  const folder = folderWith({ ...files, ...strictProject(options) });
  mkdirSync(join(folder, "node_modules"));
  symlinkSync(ROOT, join(folder, "node_modules/bezel"), "junction");
  for (const name of ["@types", "devtools-protocol", "hono", "playwright-core"])
    symlinkSync(join(ROOT, "node_modules", name), join(folder, "node_modules", name), "junction");
  return tsc(folder);
}
