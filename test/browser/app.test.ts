import { readFileSync } from "node:fs";
import net from "node:net";
import { join } from "node:path";
import { content, launch } from "bezel";
import { chromium } from "playwright-core";
import { expect, test } from "vitest";
import { failure, signal, startApp } from "../support/app.js";
import { folderWith } from "../support/files.js";
import { node, startProgram } from "../support/processes.js";
import { closedPort, listen } from "../support/servers.js";
import { has } from "../support/systems.js";

test("a second launch on a profile lands in onSecondInstance", async () => {
  const [profile, visit] = [folderWith(), signal()];
  await startApp({ profile, onSecondInstance: visit.resolve });
  const source = `import { launch } from "bezel"; console.log(await launch({ offscreen: true, profile: ${JSON.stringify(profile)} }).catch((error) => error.code))`;
  expect((await node(["--input-type=module", "-e", source, "a file"])).stdout).toBe("profile-in-use\n");
  expect(await visit).toEqual({ argv: [process.execPath, "a file"], cwd: process.cwd() });
});

test("Playwright tests an app through debugPort, and a port that is taken is named", async () => {
  const debugPort = await closedPort();
  const app = await startApp({ debugPort });
  app.serve(
    "https://app.invalid/",
    content("<button onclick='host.next().then((text) => { this.textContent = text })'>press</button>"),
  );
  app.expose("host", { next: () => "pressed" });
  await app.open("https://app.invalid/");
  const browser = await chromium.connectOverCDP(`http://127.0.0.1:${debugPort}`, { noDefaults: true });
  const [page] = browser.contexts()[0].pages();
  await page.getByRole("button").click();
  await expect.poll(() => page.getByRole("button").textContent()).toBe("pressed");

  const [path, asked] = [join(folderWith(), "saved.txt"), signal()];
  app.serve("https://app.invalid/file", () => new Response("kept"));
  app.use({
    onJsDialog: async () => ({
      text: await page
        .context()
        .cookies()
        .then(() => "answered"),
    }),
    onBeforeDownload: ({ download }) => {
      asked.resolve(download);
      return { path };
    },
  });
  page.on("dialog", () => {});
  expect(await page.evaluate("prompt()")).toBe("answered");
  await page.evaluate("Object.assign(document.createElement('a'), { href: '/file', download: '' }).click()");
  await (await asked).finished;
  expect(readFileSync(path, "utf8")).toBe("kept");
  await browser.close();
  await expect(launch({ offscreen: true, debugPort: await listen(net.createServer()) })).rejects.toEqual(
    failure("launch-failed", /debug port/),
  );
});

test("an unknown name gets one warning, and a right one gets none", async () => {
  const { stdout } = await startProgram(`
    import { content, launch } from "bezel";
    process.on("warning", ({ name, message }) => console.log(name, message));
    const app = await launch({ offscreen: true, headless: true, unset: undefined });
    app.serve("https://app.invalid/", content("hi"), { cached: true });
    app.use({ onClick() {}, onLoadEnd() {}, count: 0 });
    const view = await app.open("https://app.invalid/", { width: 300 });
    await view.screenshot({ sharp: true });
    await view.screenshot({ sharp: true, type: "png" });
    await app.close();`).finished;
  expect(stdout.trim().split("\n")).toEqual([
    expect.stringMatching(/^BezelWarning launch\(\) has no option "headless". It has offscreen, /),
    expect.stringMatching(/^BezelWarning serve\(\) has no option "cached". It has order, /),
    'BezelWarning There is no handler "onClick". The API reference lists them.',
    expect.stringMatching(/^BezelWarning screenshot\(\) has no option "sharp". It has path, /),
  ]);
});

test("requests and fetches that are over can be collected", async () => {
  const { finished } = startProgram(
    `
    import { launch } from "bezel";
    const app = await launch({ offscreen: true });
    const seen = { provider: [], filter: [], fetch: [] };
    app.serve("https://app.invalid/", (request) => {
      seen.provider.push(new WeakRef(request));
      return new Response("ok", { headers: { "cache-control": "no-store" } });
    });
    app.filter("https://app.invalid/*", (response, request) => {
      seen.filter.push(new WeakRef(request));
      return response;
    });
    const view = await app.open("https://app.invalid/");
    await view.evaluate(async () => { for (let count = 0; count < 50; count++) await (await fetch("/" + count)).text() });
    async function fetchOnce(isRead) {
      const response = await app.fetch("https://app.invalid/own");
      seen.fetch.push(new WeakRef(response.body));
      if (isRead) await response.text();
    }
    for (let count = 0; count < 50; count++) await fetchOnce(count % 2);
    // One collection runs the finalizers that free more for the next.
    for (let count = 0; count < 10; count++) {
      await view.evaluate("0");
      gc();
    }
    console.log(JSON.stringify(Object.values(seen).map((all) => [all.length >= 50, all.slice(0, -2).filter((each) => each.deref()).length])));
    await app.close();`,
    { env: { NODE_OPTIONS: "--expose-gc" } },
  );
  const { stdout, stderr } = await finished;
  expect(stderr).toBe("");
  expect(JSON.parse(stdout)).toEqual(Array(3).fill([true, 0]));
});

test("trace records its work, and gives its result", async () => {
  const app = await startApp();
  const view = await app.open();
  const path = join(folderWith(), "trace.json");
  expect(await app.trace(path, () => view.evaluate("performance.mark('marked').name"))).toBe("marked");
  expect(JSON.parse(readFileSync(path, "utf8")).traceEvents.map(({ name }) => name)).toContain("marked");
});

test("handlers that never answer hold up no app.close()", async () => {
  const app = await startApp({ profile: folderWith() });
  const [asked, never] = [signal(), () => new Promise(() => {})];
  app.use({ onCloseRequest: never, onBeforeClose: never, onJsDialog: () => new Promise(asked.resolve) });
  const view = await app.open();
  const pending = view.evaluate("alert()").catch((error) => error);
  await asked;
  await app.close();
  expect(await pending).toEqual(failure("closed"));
});

test.runIf(has.proc)("closed views leave the heap, handles and processes where they began", async () => {
  expect(await node(["--expose-gc", "soak/views.js", "2", "10"])).toMatchObject({
    code: 0,
    stdout: expect.stringContaining("10 views left nothing behind"),
    stderr: "",
  });
});
