import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { withMembersTable } from "../../scripts/api/electron-table.mjs";
import { EMITTED } from "../../src/electron/members/coverage.ts";
import { membersOf } from "../../src/electron/members/list.ts";
import { folderWith, ROOT } from "../support/files.js";
import { start } from "../support/processes.js";

async function check(files) {
  const cwd = folderWith(files);
  const { code, stdout, stderr } = await start(process.execPath, [`${ROOT}dist/cli.js`, "check"], { cwd }).finished;
  return { code, stderr, lines: stdout.trim().split("\n") };
}

test("bezel check names each use with its file and line, in sources and in bundles", async () => {
  const { code, lines } = await check({
    "a.ts": `import { BrowserWindow as Window, crashReporter, type WebContents } from "electron";
      const shared = { nodeIntegration: true } as const;
      new Window({ webPreferences: { ...shared } });
      crashReporter.start({});
      const snap = (page: WebContents | null) => page?.adjustSelection("a");`,
    "b.cjs": `var e=i(require("electron"),1),{powerMonitor:t}=e.default;function n(e){e.contentTracing.getCategories()}
      (0,e.contentTracing).stopRecording();t.on("resume",n);new e.ShareMenu({webPreferences:{preload:n,contextIsolation:!1}})`,
    "c.mjs": '\ufeffawait import("@electron/remote/main");\r\n',
    "d.js":
      'const { ipcRenderer, shell } = require("electron");\nrequire("fs");\nshell.openPath(ipcRenderer.send("a"));',
    "e.js": 'require("electron") }',
  });
  const expected = [
    /^a.ts:2: error: nodeIntegration: true needs Node/,
    /^a.ts:4: warning: bezel ignores crashReporter.start$/,
    /^a.ts:5: error: .* WebContents.adjustSelection$/,
    /^b.cjs:2: error: .* contentTracing.stopRecording$/,
    /^b.cjs:2: warning: .* "resume" event of powerMonitor$/,
    /^b.cjs:2: error: .* ShareMenu$/,
    /^b.cjs:2: error: contextIsolation: false with a preload/,
    /^c.mjs:1: error: @electron\/remote/,
    /^d.js:2: error: .* "fs" in a page or a preload/,
    /^d.js:3: error: .* shell.openPath in a page/,
    /^e.js:1: warning: This file was not checked/,
    /^Errors: 8. Warnings: 3.$/,
  ];
  expect(lines).toEqual(expect.arrayContaining(expected.map((line) => expect.stringMatching(line))));
  expect([code, lines.length]).toEqual([1, expected.length]);
});

test("bezel check passes an app that only speaks of what bezel lacks", async () => {
  const result = await check({
    "main.js": `const { app } = require("electron"); // contentTracing.getCategories()
      const contentTracing = { getCategories() {} };
      contentTracing.getCategories("nodeIntegration: true", app.getName(), require("fs"));
      open({ webPreferences: { nodeIntegration: false } }, { webPreferences: { nodeIntegration: true, sandbox: true } });`,
    "node_modules/a/index.js": 'require("@electron/remote")',
  });
  expect(result).toMatchObject({ code: 0, lines: ["Errors: 0. Warnings: 0."] });
});

test("bezel check warns of options that are ignored, events that never come and members that do less", async () => {
  const { code, lines } = await check({
    "main.js": `const { BrowserWindow, desktopCapturer, utilityProcess } = require("electron");
      new BrowserWindow({ webPreferences: { images: false, spellcheck: true, sandbox: true, nodeIntegrationInSubFrames: true } });
      new BrowserWindow({ frame: false, webPreferences: { spellcheck: false, zoomFactor: 2 } }).on("resize", () => {});
      utilityProcess.fork("a.js").on("error", () => {});
      desktopCapturer.getSources({ types: ["screen"] });`,
  });
  expect([code, ...lines]).toEqual([
    0,
    "main.js:2: warning: bezel ignores webPreferences.images",
    "main.js:2: warning: bezel ignores webPreferences.spellcheck",
    "main.js:2: warning: bezel ignores webPreferences.nodeIntegrationInSubFrames",
    'main.js:4: warning: bezel ignores the "error" event of UtilityProcess',
    expect.stringMatching(/^main.js:5: warning: in bezel, desktopCapturer.getSources lists only screens/),
    "Errors: 0. Warnings: 5.",
  ]);
});

test("each event that is listed as emitted is one of Electron's, and is named where the adapter emits", () => {
  const folder = join(ROOT, "src/electron");
  const source = readdirSync(folder, { recursive: true })
    .filter((file) => /^(?!members|check|link|host).*\.ts$/.test(file))
    .map((file) => readFileSync(join(folder, file), "utf8"))
    .join();
  const isTrue = (owner, event) =>
    source.includes(`"${event}"`) && membersOf(owner).some(({ kind, name }) => kind === "event" && name === event);
  const untrue = Object.entries(EMITTED).flatMap(([owner, events]) =>
    events.split(/\s+/).filter((each) => !isTrue(owner, each)),
  );
  expect(untrue).toEqual([]);
});

test("bezel check does not pass a folder that has no Electron app", async () => {
  expect(await check({ "a.js": "" })).toMatchObject({ code: 1, stderr: expect.stringContaining("uses Electron") });
});

test("the manual's table of members is current (npm run api writes it)", () => {
  const page = readFileSync(join(ROOT, "docs/electron.md"), "utf8").replaceAll("\r\n", "\n");
  expect(withMembersTable(page)).toBe(page);
});
