import { describe, expect, test } from "vitest";
import { failure, startApp } from "../support/app.js";
import { useDesktop, windowNamed, windows } from "../support/desktop.js";
import { folderWith } from "../support/files.js";
import { startProgram } from "../support/processes.js";
import { has } from "../support/systems.js";
import { useXClient } from "../support/x-client.js";

/** Set BEZEL_TEST_RUNS=50 to repeat the run that is a race. */
const RUNS = Number(process.env.BEZEL_TEST_RUNS ?? 1);

/** Launches, refuses two popups, and closes its window in the middle of a download. It blocks its own thread over and over. */
const program = (blockedFor, folder) => `
  import { launch, saveToFolder } from "bezel";
  if (${blockedFor}) setInterval(() => Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, ${blockedFor}), ${blockedFor} + 30).unref();
  const app = await launch({ name: "quiet" });
  const until = (start) => new Promise(start);
  let finish;
  app.serve("https://app.invalid/file", () => new Response(ReadableStream.from((async function* () {
    yield new Uint8Array(100_000);
    await until((done) => { finish = done });
  })()), { headers: { "content-disposition": "attachment" } }));
  app.serve("https://app.invalid/", () => new Response("<title>quiet</title>", { headers: { "content-type": "text/html" } }));
  app.use(saveToFolder(${JSON.stringify(folder)}));
  const view = await app.open("https://app.invalid/");
  for (const features of ["", "width=300,height=200"]) {
    await until((done) => {
      view.use({ onBeforePopup: () => done() ?? "cancel" });
      view.evaluate((features) => void open("/popup", "", features), features);
    });
  }
  const targets = async () => (await view.cdp.send("Target.getTargets")).targetInfos.filter(({ type }) => type === "page");
  while ((await targets()).length > 1);
  const begun = view.when("onDownloadUpdated");
  await view.evaluate("void (location.href = '/file')");
  const { download } = await begun;
  // The second page is the one that keeps Chromium open during a download.
  while ((await targets()).length < 2);
  console.log(String(await view.window.handle()));
  await view.close();
  finish();
  await app.closed;
  console.log(download.state);`;

describe.runIf(has.x11)("on a desktop", () => {
  useDesktop();
  const x = useXClient();

  test.each([0, 200].flatMap((time) => Array(RUNS).fill(time)))(
    "only the app's own window ever shows, with its thread blocked for %i ms at a time",
    async (blockedFor) => {
      const shown = await x.recordShown();
      const { stdout, stderr } = await startProgram(program(blockedFor, folderWith())).finished;
      const [handle, state] = stdout.split("\n");
      expect([[...shown], state, stderr]).toEqual([[Number(handle)], "complete", ""]);
    },
  );

  test("the windows of another Chromium are left alone, even with the same name", async () => {
    const app = await startApp({ offscreen: false, name: "same" });
    await app.open("data:text/html,<title>ours</title>");
    const { default: puppeteer } = await import("puppeteer-core");
    const { executable } = await (await import("bezel")).diagnose();
    const args = ["--no-sandbox", "--class=same", "--proxy-server=127.0.0.1:1", "--disable-background-networking"];
    await using theirs = await puppeteer.launch({ executablePath: executable, headless: false, pipe: true, args });
    const theirWindow = async () => (await windows()).find(({ pid }) => Number(pid) === theirs.process().pid);
    await expect.poll(theirWindow).toBeDefined();
    await expect.poll(async () => x.isViewable((await theirWindow()).id)).toBe(true);
  });

  test("if bezel cannot use the display, Chromium's own window opens and the log says why", async () => {
    const lines = [];
    // Chromium is sent to the real display, while bezel tries a socket that does not exist.
    const display = process.env.DISPLAY;
    process.env.DISPLAY = "unknown/:0";
    const app = await startApp({
      offscreen: false,
      args: [`--display=${display}`],
      log: (line) => lines.push(line),
    }).finally(() => {
      process.env.DISPLAY = display;
    });
    const view = await app.open("data:text/html,<title>plain</title>", {
      x: 50,
      y: 60,
      width: 400,
      height: 300,
      frame: false,
    });
    expect((await windowNamed("plain")).windowClass).toMatch(/^crx_/);
    expect(lines.filter((line) => /Chromium's/.test(line))).toEqual([
      expect.stringMatching(/cannot make a window of its own, so Chromium's is used: .*unknown/),
      "The window is Chromium's own, so it ignores frame.",
    ]);
    expect([await app.supports("frameless"), await app.supports("window-position")]).toEqual([false, true]);
    await expect(app.open(undefined, { parent: view })).rejects.toEqual(failure("unsupported", /"nested-views"/));
    const changed = view.when("onWindowChange");
    await view.window.setState("maximized");
    await changed;
    expect(await view.window.state()).toBe("maximized");
  });
});
