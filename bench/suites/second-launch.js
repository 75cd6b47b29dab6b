// A desktop app with a profile is started twice, each time in a new process, under Xvfb and Openbox.
import { execFile } from "node:child_process";
import { createServer } from "node:http";
import { join } from "node:path";
import { promisify } from "node:util";
import { startDesktop } from "../desktop.js";
import { loadBare } from "../floor.js";
import { expectEqual, listen } from "../measure.js";
import { answersFrom, makeSite } from "../site.js";

export const contenders = ["bezel", "loopback", "floor"];
export const figures = {
  start: {
    label: "Second launch to a loaded window, ms",
    peers: ["floor"],
    atMost: 1.3,
    shows: ["bezel", "floor"],
  },
  modules: { label: "500 modules: second launch, or the server's first, ms", peers: ["loopback"], atMost: 0.5 },
};

const APP = `
  const [entry, folder, profile] = process.argv.slice(1);
  const origin = "https://app.example";
  const begun = performance.now();
  const { directory, launch } = await import(entry);
  const app = await launch({ profile });
  app.serve(origin, directory(folder));
  const view = await app.open(origin);
  const opened = performance.now();
  await view.load(origin + "/modules.html");
  const modules = performance.now() - opened;
  console.log(JSON.stringify({ start: opened - begun, modules, loaded: await view.evaluate("loaded") }));
  await app.close();`;

export async function measure(contender) {
  const entry = import.meta.resolve("bezel");
  const [folder, profile] = [makeSite(), join(makeSite(), "profile")];
  const answer = answersFrom(folder);
  const server = createServer((request, response) => {
    const { contentType, body } = answer(request.url);
    // The floor asks for nothing twice, and so would show stale content.
    if (contender === "floor") response.setHeader("cache-control", "max-age=86400, immutable");
    response.setHeader("content-type", contentType).end(body);
  });
  const desktop = await startDesktop();
  async function run() {
    const args = ["--input-type=module", "-e", APP, entry, folder, profile];
    const { loaded, ...times } = JSON.parse((await promisify(execFile)(process.execPath, args)).stdout);
    expectEqual(loaded, 500);
    return times;
  }
  async function runBare(url) {
    const begun = performance.now();
    const { send, next, close } = await loadBare(process.env.PEER_CHROMIUM, url, profile);
    const opened = performance.now();
    await Promise.all([next("Page.loadEventFired"), send("Page.navigate", { url: `${url}modules.html` })]);
    const modules = performance.now() - opened;
    expectEqual((await send("Runtime.evaluate", { expression: "loaded" })).result.value, 500);
    await close();
    return { start: opened - begun, modules };
  }
  try {
    // The loopback server's pages are loaded by plain Chromium, in which nothing of bezel's slows them.
    const url = ["loopback", "floor"].includes(contender) && `${await listen(server)}/`;
    const start = () => (url ? runBare(url) : run());
    const first = await start();
    return contender === "loopback" ? first : await start();
  } finally {
    desktop.stop();
  }
}
