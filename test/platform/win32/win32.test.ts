import { join } from "node:path";
import { build } from "esbuild";
import { expect, test } from "vitest";
import { folderWith, ROOT } from "../../support/files.js";
import { node } from "../../support/processes.js";

test("without koffi the windows stay Chromium's, and asking for bezel's own says what to install", async () => {
  const cwd = folderWith();
  const contents = `
    import { win32WindowSystem } from "./src/platform/win32/window-system.ts";
    const { code, message } = await win32WindowSystem([], true).connect().catch((error) => error);
    console.log(JSON.stringify([win32WindowSystem([]) ?? null, code, message]));`;
  await build({
    stdin: { contents, resolveDir: ROOT },
    bundle: true,
    platform: "node",
    format: "esm",
    target: "node20.19",
    outfile: join(cwd, "main.mjs"),
  });
  const { stdout } = await node(["main.mjs"], { cwd });
  expect(JSON.parse(stdout)).toEqual([null, "unsupported", expect.stringContaining("npm install koffi")]);
});
