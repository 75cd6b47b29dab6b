import { closeSync, constants, existsSync, openSync, readdirSync } from "node:fs";
import { join } from "node:path";
import { content } from "bezel";
import { describe, expect, test } from "vitest";
import { TemporaryFolder } from "../../../src/platform/temporary-folder.ts";
import { startApp } from "../../support/app.js";
import { folderWith } from "../../support/files.js";
import { startProgram } from "../../support/processes.js";
import { has } from "../../support/systems.js";

const URL = "https://app.invalid/";
/** With libuv's flag 0x10000000 a file is opened as most Windows programs open theirs: nobody may delete it. */
const hold = (folder) => openSync(join(folder, "held"), constants.O_CREAT | constants.O_WRONLY | 0x10000000);

/** Starts a program that sets a cookie, and that exits without closing its app when it is sent a line. */
async function startExiting(options, env) {
  const program = startProgram(
    `import { content, launch } from "bezel";
    const app = await launch(${JSON.stringify({ offscreen: true, ...options })});
    app.serve("${URL}", content("<p>"));
    await (await app.open("${URL}")).evaluate("document.cookie = 'a=1; max-age=9999'");
    console.log("ready");
    process.stdin.once("data", () => process.exit());`,
    { env },
  );
  expect(await program.nextLine()).toBe("ready");
  return () => program.child.stdin.write("\n") && program.finished;
}

describe.runIf(has.windows)("the browser", () => {
  test("gets the switches that Windows needs, and one list of disabled features", async () => {
    const app = await startApp({ args: ["--disable-features=Mine"] });
    const view = await app.open("chrome://version/");
    const switches = (await view.evaluate("document.querySelector('#command_line').textContent")).split(" ");
    expect(switches).toEqual(
      expect.arrayContaining(["--do-not-de-elevate", "--edge-skip-compat-layer-relaunch", "--disable-stack-profiler"]),
    );
    const features = switches.findLast((each) => each.startsWith("--disable-features=")).split(/[=,]/);
    expect(features).toEqual(expect.arrayContaining(["TcpPortRandomizationWin", "msImplicitSignin", "Mine"]));
  });

  test("outlives a program that exits for long enough to save its cookies", async () => {
    const profile = folderWith();
    const exit = await startExiting({ profile });
    expect(await exit()).toMatchObject({ code: 0, stderr: "" });
    await expect.poll(() => existsSync(join(profile, "lockfile"))).toBe(false);
    const app = await startApp({ profile });
    app.serve(URL, content("<p>"));
    expect(await (await app.open(URL)).evaluate("document.cookie")).toBe("a=1");
    await app.close();
  });

  test("opens a window and a popup, and the app closes with the last of them", async () => {
    const app = await startApp({ offscreen: false });
    app.serve(URL, content("<title>window</title>"));
    const view = await app.open(URL, { width: 500, height: 400 });
    await expect.poll(() => view.evaluate("[innerWidth, innerHeight]")).toEqual([500, 400]);
    await view.evaluate("void open('/', '', 'width=300,height=200')");
    await expect.poll(() => app.views.map(({ title }) => title)).toEqual(["window", "window"]);
    await Promise.all(app.views.map((each) => each.close()));
    await app.closed;
  });

  test("starts without the record of downloads that can crash it", async () => {
    const profile = folderWith({ "Default/shared_proto_db/old": "", "Default/other": "" });
    await (await startApp({ profile })).close();
    const exists = (name) => existsSync(join(profile, "Default", name));
    expect([exists("shared_proto_db/old"), exists("other")]).toEqual([false, true]);
  });
});

describe.runIf(has.windows)("a temporary folder", () => {
  test("is removed when the program exits with its browser running", async () => {
    const TEMP = folderWith();
    const exit = await startExiting({}, { TEMP });
    expect(readdirSync(TEMP)).toHaveLength(1);
    expect(await exit()).toMatchObject({ code: 0, stderr: "" });
    expect(readdirSync(TEMP)).toEqual([]);
  });

  test("in which another program has a file open does not spoil the exit, and goes at the next launch", async () => {
    const TEMP = folderWith();
    const exit = await startExiting({}, { TEMP });
    const held = hold(join(TEMP, readdirSync(TEMP)[0]));
    const result = await exit();
    closeSync(held);
    expect([result.code, result.stderr, readdirSync(TEMP).length]).toEqual([0, "", 1]);
    const next = 'import { launch } from "bezel"; await (await launch({ offscreen: true })).close()';
    await startProgram(next, { env: { TEMP } }).finished;
    expect(readdirSync(TEMP)).toEqual([]);
  });

  test("that cannot be removed yet does not fail the close", async () => {
    const folder = new TemporaryFolder(folderWith());
    const held = hold(folder.path);
    await folder.remove().finally(() => closeSync(held));
    expect(readdirSync(folder.path)).toEqual(["held"]);
  });
});
