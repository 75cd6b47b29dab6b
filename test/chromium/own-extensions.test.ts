import { mkdirSync } from "node:fs";
import { join } from "node:path";
import { content } from "bezel";
import { afterEach, expect, test, vi } from "vitest";
import { startApp } from "../support/app.js";
import { folderWith } from "../support/files.js";

afterEach(() => vi.unstubAllEnvs());

async function pageWith(switchName) {
  const script = { matches: ["<all_urls>"], js: ["script.js"], run_at: "document_end" };
  const extension = folderWith({
    "manifest.json": JSON.stringify({ manifest_version: 3, name: "other", version: "1", content_scripts: [script] }),
    "script.js": 'document.body.append(" changed")',
  });
  const app = await startApp({ args: [`${switchName}=${extension}`] });
  app.serve("https://app.invalid/", content("<body>page"));
  const view = await app.open("https://app.invalid/");
  expect(await app.supports("audio")).toBe(true);
  return async () => {
    await view.reload();
    return view.mainFrame.text();
  };
}

test("another extension does not run, and bezel's own does", async () => {
  expect(await (await pageWith("--load-extension"))()).toBe("page");
});

test("an extension that the program names as an exception runs", async () => {
  await expect.poll(await pageWith("--disable-extensions-except")).toBe("page changed");
});

test("a comma in the temporary folder's name does not keep bezel's own out", async () => {
  const folder = join(folderWith(), "a,b");
  mkdirSync(folder);
  for (const name of ["TMPDIR", "TEMP"]) vi.stubEnv(name, folder);
  expect(await (await startApp()).supports("audio")).toBe(true);
});
