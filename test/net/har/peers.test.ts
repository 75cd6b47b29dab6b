import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { diagnose } from "bezel";
import { chromium } from "playwright-core";
import { afterAll, beforeAll, expect, test } from "vitest";
import { sharedApp } from "../../support/app.js";
import { folderWith } from "../../support/files.js";
import { SEEN, startSite } from "../../support/har.js";
import { closedPort } from "../../support/servers.js";

const shared = sharedApp();
let browser;
let debugPort;

beforeAll(async () => {
  const { executable } = await diagnose();
  debugPort = await closedPort();
  const args = [
    `--remote-debugging-port=${debugPort}`,
    "--remote-allow-origins=devtools://devtools",
    "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
  ];
  browser = await chromium.launch({ executablePath: executable, args });
});
afterAll(() => browser?.close());

async function seenInReplay(path, origin) {
  await shared.app.cookies.delete();
  shared.during(await shared.app.replayHar(path));
  return (await shared.app.open(`${origin}/start`)).evaluate("seen");
}

test("Playwright replays bezel's file", async () => {
  const [site, path] = [await startSite(), join(folderWith(), "a.har")];
  const recording = await shared.app.recordHar(path);
  await (await shared.app.open(`${site.origin}/start`)).evaluate("seen");
  await recording.close();
  site.stop();
  const page = await browser.newPage();
  await page.routeFromHAR(path);
  await page.goto(`${site.origin}/start`);
  // Playwright gives a repeated request its first answer every time.
  expect(await page.evaluate("seen")).toEqual({ ...SEEN, counts: ["1", "1", "1"] });
});

test.each([
  ["embedded bodies", "a.har", { content: "embed" }],
  ["attached bodies", "a.har", { content: "attach" }],
  ["attached bodies in a zip, and only what a replay needs", "a.zip", { content: "attach", mode: "minimal" }],
])("Playwright's file with %s is replayed", async (_, name, options) => {
  const [site, path] = [await startSite(), join(folderWith(), name)];
  const context = await browser.newContext({ recordHar: { path, ...options } });
  const page = await context.newPage();
  await page.goto(`${site.origin}/start`);
  await page.evaluate("seen");
  await context.close();
  site.stop();
  expect(await seenInReplay(path, site.origin)).toEqual(SEEN);
});

/** Runs in DevTools, and does what its "Export HAR (with sensitive data)" does once a file has been chosen. */
const EXPORT = `(async () => {
  const [{ Writer }, { NetworkLog }, { Progress }] = await Promise.all(
    ["models/har/har.js", "models/logs/logs.js", "core/common/common.js"].map((path) => import("./" + path)),
  );
  const requests = NetworkLog.NetworkLog.instance().requests();
  if (!requests.some((request) => request.url().endsWith("/bytes") && request.finished)) return "";
  let text = "";
  const stream = { write: async (piece) => void (text += piece), close: async () => {} };
  await Writer.Writer.write(stream, requests, { sanitize: false }, new Progress.Progress());
  return text;
})()`;

test("a file that Chromium's DevTools exports is replayed", async () => {
  const [site, path] = [await startSite(), join(folderWith(), "a.har")];
  const [page, devTools] = [await browser.newPage(), await browser.newPage()];
  const { targetInfo } = await (await page.context().newCDPSession(page)).send("Target.getTargetInfo");
  const socket = `127.0.0.1:${debugPort}/devtools/page/${targetInfo.targetId}`;
  await devTools.goto(`devtools://devtools/bundled/devtools_app.html?ws=${socket}&panel=network`);
  await devTools
    .getByText(/recording network activity/i)
    .first()
    .waitFor();
  // The panel says that it records before the page has been told, so a request must first be seen to arrive.
  const logged =
    'import("./models/logs/logs.js").then((logs) => logs.NetworkLog.NetworkLog.instance().requests().length)';
  await expect
    .poll(() => page.evaluate("void fetch('data:,')").then(() => devTools.evaluate(logged)))
    .toBeGreaterThan(0);
  await page.goto(`${site.origin}/start`);
  await page.evaluate("seen");
  await expect.poll(() => devTools.evaluate(EXPORT)).toMatch(/"WebInspector"/);
  writeFileSync(path, await devTools.evaluate(EXPORT));
  site.stop();
  expect(await seenInReplay(path, site.origin)).toEqual(SEEN);
});
