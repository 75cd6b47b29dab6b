import { existsSync, mkdirSync, readdirSync, readFileSync, renameSync, statSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, onTestFinished } from "vitest";
import { pressClose, testOnX11 as test, useDesktop } from "../support/desktop.js";
import { runElectronApp, useElectronApp } from "../support/electron.js";
import { folderWith, ROOT } from "../support/files.js";
import { isLinux, processesWith, start } from "../support/processes.js";
import { has } from "../support/systems.js";

useDesktop();
const APP = 'const { app, BrowserWindow } = require("electron");';
/** With no display, an error gets no box. */
const NO_DISPLAY = { env: { DISPLAY: "", WAYLAND_DISPLAY: "" } };

function runAgain({ folder, home }, ...args) {
  const env = { HOME: home, XDG_CONFIG_HOME: `${home}/.config` };
  return start(process.execPath, [`${ROOT}dist/cli.js`, "run", ".", ...args], { cwd: folder, env });
}

describe("bezel run", () => {
  const packages = {
    "node_modules/electron/index.js": 'module.exports = "/path/to/electron";',
    "node_modules/esm/package.json": '{ "type": "module", "exports": "./index.js" }',
    "node_modules/esm/index.js": 'export { app } from "./inner.js"; export { default as all } from "electron";',
    "node_modules/esm/inner.js": 'export { app } from "electron/main";',
    "later.mjs": 'export { app } from "electron";',
  };

  test("CommonJS gets the adapter, also through an ES module, and its own arguments", async () => {
    const main = `${APP}
      import("./later.mjs").then((later) => {
        const same = [require("esm").app, require("esm").all.app, later.app].map((each) => each === app);
        const { argv, type, defaultApp } = process;
        const isFs = require("original-fs") === require("fs");
        console.log(JSON.stringify([same, argv.slice(1), type, defaultApp, require.main === module, isFs]));
        app.exit(7);
      });`;
    const args = ["--version", "-h", "--", "a b"];
    const { stdout, code } = await runElectronApp({ ...packages, "main.js": main }, { args }).finished;
    expect(JSON.parse(stdout)).toEqual([[true, true, true], [".", ...args], "browser", true, true, true]);
    expect(code).toBe(7);
  });

  test("an ES module finishes its top-level await before the app is ready", async () => {
    const { stdout, code } = await runElectronApp({
      ...packages,
      "package.json": '\ufeff{ "name": "a", "productName": "Ä b", "type": "module", "main": "./main" }\r\n',
      "main.js": `import electron, { app, TouchBar } from "electron";
        app.on("will-finish-launching", () => console.log("too early"));
        await import("esm");
        console.log(app.name, electron.app === app, typeof TouchBar);
        app.quit();`,
    }).finished;
    expect([stdout, code]).toEqual(["Ä b true function\n", 0]);
  });

  test.each([
    [{ "package.json": Buffer.from("\ufeff{}", "utf16le") }, /package\.json.*saved as UTF-8/],
    [{ "package.json": '{ "main": "out/main.js" }' }, /main\.js is missing\. Build the app/],
    [{ "main.js": 'require("@electron/remote/main")' }, /@electron\/remote.*nodeIntegration/],
    [{ "main.js": 'new (require("electron").ShareMenu)()' }, /does not support ShareMenu/],
  ])("a start that cannot work names the cause: %#", async (files, message) => {
    const { stderr, code } = await runElectronApp(files, NO_DISPLAY).finished;
    expect(stderr).toMatch(message);
    expect(code).toBe(1);
  });
});

test("the life cycle has Electron's order, a quit can be prevented, and no browser is left", async () => {
  const { finished, home, child, nextLine } = runElectronApp({
    "main.js": `${APP}
      for (const name of ["will-finish-launching", "ready", "window-all-closed", "before-quit", "will-quit", "quit"])
        app.on(name, () => console.log(name));
      app.once("before-quit", (event) => (event.preventDefault(), setImmediate(app.quit)));
      app.once("will-quit", (event) => (event.preventDefault(), setImmediate(() => console.log("stays"))));
      app.on("window-all-closed", app.quit);
      app.whenReady().then(() => new BrowserWindow().close());`,
  });
  while (![undefined, "stays"].includes(await nextLine()));
  child.kill("SIGTERM");
  const { stdout, code } = await finished;
  expect(stdout.replaceAll("\n", " ")).toBe(
    "will-finish-launching ready window-all-closed before-quit before-quit will-quit stays before-quit will-quit quit ",
  );
  expect(code).toBe(0);
  if (isLinux) expect(processesWith(`--user-data-dir=${home}`)).toEqual([]);
});

test("a second instance hands over its arguments, and a relaunched app gets the lock", async () => {
  const first = runElectronApp({
    "main.js": `${APP}
      const hasLock = app.requestSingleInstanceLock({ from: new Date(5) });
      if (process.argv.includes("--again")) console.log("again", hasLock);
      if (!hasLock || process.argv.includes("--again")) app.quit();
      app.on("ready", () => console.log("ready"));
      app.on("second-instance", (event, argv, cwd, data) => {
        console.log(argv.slice(1).join(), cwd === process.cwd(), +data.from);
        app.relaunch({ args: [".", "--again"] });
        process.exit(0);
      });`,
  });
  expect(await first.nextLine()).toBe("ready");
  expect(await runAgain(first, "notes.txt").finished).toMatchObject({ code: 0, stdout: "" });
  expect((await first.finished).stdout).toBe("ready\n.,notes.txt true 5\nagain true\n");
});

test("what pages stored under Electron is copied, and the original is left as it was", async () => {
  const first = runElectronApp({
    "index.html": `<script>
      const runs = (localStorage.runs = Number(localStorage.runs ?? 0) + 1);
      const seen = indexedDB.databases().then((all) => new Promise((resolve) => {
        indexedDB.open("run" + runs).onsuccess = () => resolve([runs, ...all.map(({ name }) => name)].join());
      }));</script>`,
    "main.js": `${APP} app.whenReady().then(async () => {
      const window = new BrowserWindow();
      await window.loadFile("index.html");
      console.log(await window.webContents.executeJavaScript("seen"));
      app.quit();
    });`,
  });
  expect((await first.finished).stdout).toBe("1\n");
  // Electron keeps directly in userData what Chromium keeps in "Default".
  const [userData, electrons] = [join(first.home, ".config/test-app"), join(folderWith({}, onTestFinished), "data")];
  renameSync(join(userData, "bezel-apps/profile/Default"), electrons);
  renameSync(userData, `${electrons}.old`);
  renameSync(electrons, userData);
  const state = () =>
    readdirSync(userData, { recursive: true })
      .filter((name) => !name.startsWith("bezel-apps"))
      .map((name) => `${name} ${statSync(join(userData, name)).mtimeMs}`);
  const before = state();
  expect((await runAgain(first).finished).stdout).toBe("2,run1\n");
  expect(state()).toEqual(before);
});

test("a partition's storage is found under Electron's name for it, and a custom scheme's is said to be out of reach", async () => {
  const first = runElectronApp({
    "page.js": `navigator.storage.getDirectory().then(async (root) => {
      const file = await root.getFileHandle("log", { create: true });
      const [text, writer] = [(await (await file.getFile()).text()) + "x", await file.createWritable()];
      return writer.write(text).then(() => writer.close()).then(() => text);
    })`,
    "main.js": `${APP} require("electron").protocol.registerSchemesAsPrivileged([{ scheme: "notes", privileges: { standard: true } }]);
    app.whenReady().then(async () => {
      const window = new BrowserWindow({ webPreferences: { partition: "persist:Ann Lée@example.com" } });
      window.webContents.session.protocol.handle("https", () => new Response("Hello"));
      await window.loadURL("https://notes.invalid/");
      console.log(await window.webContents.executeJavaScript(require("fs").readFileSync("page.js", "utf8")));
      app.quit();
    });`,
  });
  expect((await first.finished).stdout).toBe("x\n");
  const userData = join(first.home, ".config/test-app");
  const own = join(userData, "bezel-apps/partition-ann%20l%C3%A9e%40example.com");
  mkdirSync(join(userData, "Partitions"));
  renameSync(join(own, "Default"), join(userData, "Partitions/ann%20l%C3%A9e@example.com"));
  renameSync(own, `${own}.old`);
  expect(await runAgain(first).finished).toMatchObject({
    stdout: "xx\n",
    stderr: expect.stringContaining("Pages at notes://"),
  });
});

describe("a running app", () => {
  const { app, inMain } = useElectronApp({}, 'require("electron").app.commandLine.appendSwitch("lang", "de-CH")');

  test("the locale is the translation that Chromium has for the region", async () => {
    const locales = await inMain(({ app }) =>
      ["en-AU", "en", "es-MX", "es-ES", "pt-AO", "zh-MO", "zh", "de-CH"].map((tag) => {
        app.commandLine.appendSwitch("lang", tag);
        return app.getLocale();
      }),
    );
    expect(locales).toEqual(["en-GB", "en-US", "es-419", "es", "pt-PT", "zh-TW", "zh-CN", "de"]);
  });

  test("pages see the app's name and language", async () => {
    const [userAgent, language, locale] = await inMain(async ({ app, BrowserWindow }) => {
      const { webContents } = new BrowserWindow({ show: false });
      await webContents.loadURL("about:blank");
      return [...(await webContents.executeJavaScript("[navigator.userAgent, navigator.language]")), app.getLocale()];
    });
    expect(userAgent).toMatch(/ test-app\/1\.2\.3 Chrome\/\d[\d.]+ Electron\/\d/);
    expect([language, locale]).toEqual(["de-CH", "de"]);
  });

  test("a user agent that is chosen after the start reaches new pages", async () => {
    const seen = await inMain(async ({ app, BrowserWindow }) => {
      app.userAgentFallback = "Later/1";
      const { webContents } = new BrowserWindow({ show: false });
      await webContents.loadURL("about:blank");
      return webContents.executeJavaScript("navigator.userAgent");
    });
    expect(seen).toBe("Later/1");
  });

  test("a member that bezel lacks is named, and a cosmetic one is logged once", async () => {
    await expect(inMain(({ contentTracing }) => contentTracing.getCategories())).rejects.toThrow(
      "bezel does not support contentTracing.getCategories.",
    );
    const warnings = await inMain(async ({ crashReporter, powerMonitor }) => {
      const messages = [];
      process.on("warning", ({ message }) => messages.push(message));
      for (const _ of [1, 2]) crashReporter.start({});
      powerMonitor.once("resume", () => {});
      await new Promise(setImmediate);
      return messages;
    });
    expect(warnings).toEqual([expect.stringContaining("crashReporter.start"), expect.stringContaining('"resume"')]);
  });

  test.runIf(isLinux)("a login item starts the app through bezel", async () => {
    const set = (openAtLogin) =>
      inMain(
        ({ app }, settings) => {
          app.setLoginItemSettings(settings);
          return app.getLoginItemSettings().openAtLogin;
        },
        { openAtLogin },
      );
    const entry = join(app.home, ".config/autostart/test-app.desktop");
    expect(await set(true)).toBe(true);
    expect(readFileSync(entry, "utf8")).toMatch(new RegExp(`cli\\.js"? "?run"? "?${app.folder}`));
    expect([await set(false), existsSync(entry)]).toEqual([false, false]);
  });

  test.runIf(has.x11)("an uncaught error shows a box, and the app goes on", async () => {
    await inMain(() => void setImmediate(() => missing()));
    await pressClose("test-app");
    expect(await inMain(({ app }) => app.getVersion())).toBe("1.2.3");
  });

  test("an app goes on once nobody reads its errors", async () => {
    const main = `${APP} process.stdin.once("data", () => process.stderr.write("unread", () => setTimeout(() => app.exit(3))))`;
    const { child, finished } = runElectronApp({ "main.js": main }, { stdio: "pipe" });
    child.stderr.once("close", () => child.stdin.write("now")).destroy();
    expect((await finished).code).toBe(3);
  });

  test("a second instance runs beside it", async () => {
    const files = { "main.js": `${APP} app.whenReady().then(() => app.exit(3))` };
    const args = [`--user-data-dir=${app.home}/.config/test-app`];
    const { code, stderr } = await runElectronApp(files, { args }).finished;
    expect([code, stderr]).toEqual([3, expect.stringContaining("Another instance of test-app is running")]);
  });
});
