// 500 modules from a real TLS server: with a handler that lets each pass, and with none. Both are on the headless shell.
import { createSecureServer } from "node:http2";
import { listen, selfSigned } from "../measure.js";
import { asPage, headlessShell, launchers, ON_SHELL } from "../peers.js";
import { answerFrom, makeSite, timeModules } from "../site.js";

export const contenders = ["bezel", "puppeteer"];
export const figures = {
  handled: { label: "500 modules past a handler, ms", peers: ["puppeteer"], atMost: 0.9 },
  tunnelled: { label: "500 modules tunnelled, against no proxy, ms", peers: ["puppeteer"], atMost: 1.1 },
};

const setUps = {
  async bezel(args, handle) {
    const app = await (await import("bezel")).launch({ offscreen: true, executable: headlessShell(), args });
    if (handle)
      app.use({ onBeforeResourceLoad: ({ request }) => (request.url.includes("/ads/") ? "cancel" : undefined) });
    return { page: asPage(await app.open()), close: () => app.close() };
  },
  async puppeteer(args, handle) {
    // With no handler it is to stand for a plain Chromium, so it reports no request either.
    const started = await (await launchers.puppeteer())(args, { ...ON_SHELL.puppeteer(), networkEnabled: handle });
    if (handle) {
      await started.page.setRequestInterception(true);
      started.page.on("request", (request) => (request.url().includes("/ads/") ? request.abort() : request.continue()));
    }
    return started;
  },
};

export async function measure(contender) {
  const folder = makeSite();
  const { key, cert, publicKeyHash } = selfSigned();
  const server = createSecureServer({ key, cert }, (request, response) => {
    const { contentType, body } = answerFrom(folder, request.url);
    response.writeHead(200, { "content-type": contentType }).end(body);
  });
  const origin = await listen(server, "https");
  const times = {};
  for (const name of ["tunnelled", "handled"]) {
    const { page, close } = await setUps[contender](
      [`--ignore-certificate-errors-spki-list=${publicKeyHash}`],
      name === "handled",
    );
    times[name] = await timeModules(page, origin);
    await close();
  }
  return times;
}
