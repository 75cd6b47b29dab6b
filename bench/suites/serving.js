// One app, served by each contender. All but Qt are on the headless shell.
import { randomBytes } from "node:crypto";
import { createServer } from "node:http";
import { loadBare } from "../floor.js";
import { expectEqual, listen, MiB, medianOf } from "../measure.js";
import { asPage, headlessShell, launchers, ON_SHELL, peerShell } from "../peers.js";
import { treeMegabytes } from "../process-tree.js";
import { launchQt, qtContender } from "../qt.js";
import { libraryOf } from "../release.js";
import { answersFrom, makeSite, timeModules } from "../site.js";

export const contenders = ["bezel", "directory", "puppeteer", "playwright", "loopback", "floor", ...qtContender()];
export const figures = {
  start: { label: "Import, launch and load, ms", peers: ["puppeteer"], atMost: 0.7 },
  modules: { label: "500 modules, ms", peers: ["puppeteer", "playwright"], atMost: 0.9 },
  small: { label: "A small fetch, ms", peers: ["loopback"], atMost: 1.15 },
  large: { label: "A 32 MiB body, MiB/s", peers: ["loopback"], atLeast: 0.8 },
  unstored: { label: "The same, if the server sends no-store", peers: ["loopback"], atLeast: 0.8, shows: ["loopback"] },
  memory: { label: "The process tree after the modules, MB" },
};

const ORIGIN = "https://app.example";

async function launchBezel(serve, contender) {
  const { bezel, options } = await libraryOf(contender);
  const app = await bezel.launch({ offscreen: true, executable: headlessShell(), ...options });
  serve(app, bezel);
  return { origin: ORIGIN, page: asPage(await app.open()), close: () => app.close() };
}

const launchPeer = async (name) => (await launchers[name]())([], ON_SHELL[name]());

const serveOnLoopback = (answer) =>
  listen(
    createServer((request, response) => {
      const { contentType, body } = answer(request.url);
      if (request.url.startsWith("/no-store")) response.setHeader("cache-control", "no-store");
      response.setHeader("content-type", contentType).end(body);
    }),
  );

const starters = {
  /** bezel with a plain function, which has the same bodies at hand as the peers. */
  bezel: (answer, _folder, contender) =>
    launchBezel(
      (app) =>
        app.serve(ORIGIN, ({ url }) => {
          const { contentType, body } = answer(url);
          return new Response(body, { headers: { "content-type": contentType } });
        }),
      contender,
    ),
  directory: (_, folder) =>
    launchBezel((app, { directory }) => {
      app.serve(`${ORIGIN}/api`, () => Response.json({ ok: true }));
      for (const prefix of ["0", "1", "2", ""]) app.serve(`${ORIGIN}/${prefix}`, directory(folder));
    }),
  async puppeteer(answer) {
    const started = await launchPeer("puppeteer");
    await started.page.setRequestInterception(true);
    started.page.on("request", (request) => request.respond(answer(request.url())));
    return { origin: ORIGIN, ...started };
  },
  async playwright(answer) {
    const started = await launchPeer("playwright");
    await started.page.route("**/*", (route) => route.fulfill(answer(route.request().url())));
    return { origin: ORIGIN, ...started };
  },
  /** A server is not private, and so only a yardstick. */
  async loopback(answer) {
    return { origin: await serveOnLoopback(answer), ...(await launchPeer("puppeteer")) };
  },
  qt: (_, folder) => launchQt(folder),
};

/** Runs in the page, and gives the milliseconds of one request and the last body's size. Qt's schemes have no `fetch`. */
async function timeRequests(url, count) {
  const withXhr = () =>
    new Promise((resolve, onerror) => {
      const request = Object.assign(new XMLHttpRequest(), { responseType: "arraybuffer", onerror });
      request.onload = () => resolve(request.response);
      request.open("GET", url);
      request.send();
    });
  const get = location.protocol === "app:" ? withXhr : async () => (await fetch(url)).arrayBuffer();
  const begun = performance.now();
  let size;
  for (let done = 0; done < count; done++) size = (await get()).byteLength;
  return { size, time: (performance.now() - begun) / count };
}

export async function measure(contender) {
  const folder = makeSite({ "large.bin": Buffer.alloc(32 * MiB, randomBytes(MiB + 1)) });
  globalThis.gc();
  const before = performance.now();
  if (contender === "floor") {
    const { close } = await loadBare(peerShell(), `${await serveOnLoopback(answersFrom(folder))}/`);
    const start = performance.now() - before;
    await close();
    return { start };
  }
  const { origin, page, close } = await (starters[contender] ?? starters.bezel)(answersFrom(folder), folder, contender);
  await page.goto(`${origin}/`);
  const start = performance.now() - before;

  async function timeOf(url, count, size) {
    const result = await page.evaluate(`(${timeRequests})("${url}", ${count})`);
    expectEqual(result.size, size);
    return result.time;
  }
  const modules = await timeModules(page, origin);
  const memory = treeMegabytes();
  const small = await medianOf(5, () => timeOf("/api", 60, 11));
  const rateOf = async (prefix) =>
    32_000 / (await medianOf(3, (round) => timeOf(`${prefix}/${round}/large.bin`, 1, 32 * MiB)));
  const large = await rateOf("");
  // bezel sends that header by itself for such a body from a function.
  const unstored = contender === "loopback" ? await rateOf("/no-store") : large;
  await close();
  return { start, modules, small, large, unstored, memory };
}
