// A packaged app is started twice under Xvfb and Openbox, and loads 500 modules once its window is open.
import { execFile } from "node:child_process";
import { cpSync } from "node:fs";
import { createServer } from "node:http";
import { join } from "node:path";
import { promisify } from "node:util";
import { startDesktop } from "../desktop.js";
import { loadBare } from "../floor.js";
import { expectEqual, listen, medianOf, timed } from "../measure.js";
import { BEZEL_APP, environmentIn, pack, withApp } from "../packaged-app.js";
import { answersFrom, makeSite } from "../site.js";

export const contenders = ["bezel", "loopback", "floor"];
export const figures = {
  modules: { label: "500 modules: a later launch, or the server's first, ms", peers: ["loopback"], atMost: 0.7 },
};

const LAUNCHES = 3;
const MAIN = `import { startApp } from "bezel/app";
  const { app, pages } = await startApp();
  app.serve("https://app.example/", pages);
  const view = await app.open("https://app.example/");
  const opened = performance.now();
  await view.load("https://app.example/modules.html");
  const time = performance.now() - opened;
  console.log(JSON.stringify({ time, loaded: await view.evaluate("loaded") }));
  await app.close();`;

function timePackage() {
  return withApp({ ...BEZEL_APP, "main.js": MAIN }, async (folder) => {
    cpSync(makeSite(), join(folder, "ui"), { recursive: true });
    const executable = pack(folder, "executable", "system");
    async function launch() {
      const { stdout } = await promisify(execFile)(executable, { env: environmentIn(folder) });
      const { time, loaded } = JSON.parse(stdout);
      expectEqual(loaded, 500);
      return time;
    }
    await launch();
    return await medianOf(LAUNCHES, launch);
  });
}

/** Plain Chromium loads the pages. As the floor it asks for nothing twice, and so would show stale content. */
async function timeServer(isFloor) {
  const folder = makeSite();
  const answer = answersFrom(folder);
  const origin = await listen(
    createServer((request, response) => {
      const { contentType, body } = answer(request.url);
      if (isFloor) response.setHeader("cache-control", "max-age=86400, immutable");
      response.setHeader("content-type", contentType).end(body);
    }),
  );
  async function launch(profile) {
    const { send, next, close } = await loadBare(process.env.PEER_CHROMIUM, `${origin}/`, join(folder, profile));
    const url = `${origin}/modules.html`;
    const time = await timed(() => Promise.all([next("Page.loadEventFired"), send("Page.navigate", { url })]));
    expectEqual((await send("Runtime.evaluate", { expression: "loaded" })).result.value, 500);
    await close();
    return time;
  }
  if (isFloor) await launch("kept");
  return await medianOf(LAUNCHES, (round) => launch(isFloor ? "kept" : `new-${round}`));
}

export async function measure(contender) {
  const desktop = await startDesktop();
  try {
    return { modules: await (contender === "bezel" ? timePackage() : timeServer(contender === "floor")) };
  } finally {
    desktop.stop();
  }
}
