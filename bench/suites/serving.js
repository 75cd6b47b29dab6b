// One app, served four ways.
import { randomBytes } from "node:crypto";
import { createServer } from "node:http";
import { expectEqual, listen, MiB, medianOf, peakMegabytes } from "../measure.js";
import { asPage, launchers } from "../peers.js";
import { answerFrom, drain, makeSite, timeModules } from "../site.js";

const peers = ["puppeteer", "playwright"];
export const contenders = ["bezel", ...peers, "loopback"];
export const figures = {
  start: { label: "Launch to loaded page, ms", peers, atMost: 0.8 },
  modules: { label: "500 modules, ms", peers, atMost: 0.9 },
  small: { label: "A small fetch, ms", peers, atMost: 0.8 },
  large: { label: "A 32 MiB body, MiB/s", peers, atLeast: 10 },
  yardstick: { label: "The same, against loopback", key: "large", peers: ["loopback"], atLeast: 0.7 },
  memory: { label: "Node's peak memory, MB", peers, atMost: 0.45 },
};

const ORIGIN = "https://app.example";

const setUps = {
  async bezel(folder) {
    const { directory, launch } = await import("bezel");
    return async () => {
      const app = await launch({ offscreen: true });
      app.serve(`${ORIGIN}/api`, () => Response.json({ ok: true }));
      for (const prefix of ["0", "1", "2", ""]) app.serve(`${ORIGIN}/${prefix}`, directory(folder));
      return { origin: ORIGIN, page: asPage(await app.open()), close: () => app.close() };
    };
  },
  async puppeteer(folder) {
    const launch = await launchers.puppeteer();
    return async () => {
      const started = await launch();
      await started.page.setRequestInterception(true);
      started.page.on("request", (request) => request.respond(answerFrom(folder, request.url())));
      return { origin: ORIGIN, ...started };
    };
  },
  async playwright(folder) {
    const launch = await launchers.playwright();
    return async () => {
      const started = await launch();
      await started.page.route("**/*", (route) => route.fulfill(answerFrom(folder, route.request().url())));
      return { origin: ORIGIN, ...started };
    };
  },
  /** Not private, and so only a yardstick. */
  async loopback(folder) {
    const launch = await launchers.puppeteer();
    const server = createServer((request, response) => {
      const { contentType, body } = answerFrom(folder, request.url);
      response.setHeader("content-type", contentType).end(body);
    });
    return async () => ({ origin: await listen(server), ...(await launch()) });
  },
};

export async function measure(contender) {
  const launch = await setUps[contender](makeSite({ "large.bin": Buffer.alloc(32 * MiB, randomBytes(MiB + 1)) }));
  globalThis.gc();
  const before = performance.now();
  const { origin, page, close } = await launch();
  await page.goto(`${origin}/`);
  const start = performance.now() - before;

  const modules = await timeModules(page, origin);
  const small = await medianOf(5, () =>
    page.evaluate(async () => {
      const begun = performance.now();
      for (let count = 0; count < 60; count++)
        if (!(await (await fetch("/api")).json()).ok) throw new Error("A wrong answer");
      return (performance.now() - begun) / 60;
    }),
  );
  const large = await medianOf(3, async () => {
    const { size, seconds } = await page.evaluate(drain, "/large.bin");
    expectEqual(size, 32 * MiB);
    return 32 / seconds;
  });
  await close();
  return { start, modules, small, large, memory: peakMegabytes() };
}
