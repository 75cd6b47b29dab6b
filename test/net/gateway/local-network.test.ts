import { proxy } from "bezel";
import { describe, expect, test } from "vitest";
import { html, pageFetch, startApp } from "../../support/app.js";
import { httpServer } from "../../support/servers.js";
import { httpsServer, lastingCertificate, switchTrusting } from "../../support/tls.js";

const identity = lastingCertificate();
const SERVERS = { http: httpServer, https: (handle) => httpsServer(handle, identity) };

function answer(request, response) {
  const target = new URL(request.url, "http://x").searchParams.get("to");
  if (target) return response.writeHead(302, { location: target }).end();
  response.writeHead(200, { "content-type": "text/html", "access-control-allow-origin": "*" }).end("<body>text");
}

/** Both servers are on loopback, and Chromium's own switch makes one count as public. */
async function setUp(scheme, options) {
  const [site, local] = [await httpServer(answer), await SERVERS[scheme](answer)];
  local.server.on("upgrade", (request, socket) => local.seen.push(request) && socket.destroy());
  const app = await startApp({
    args: [`--ip-address-space-overrides=127.0.0.1:${site.port}=public`, switchTrusting(identity)],
    ...options,
  });
  return { app, site, local, reached: () => local.seen.map(({ url }) => url) };
}

/** Tries each way in which a page can send a request, and resolves when all have ended. */
const tryEveryWay = (frame, origin) =>
  frame.evaluate(async (origin) => {
    const ended = (target) => new Promise((done) => Object.assign(target, { onload: done, onerror: done }));
    const add = (tag, properties) =>
      ended(document.body.appendChild(Object.assign(document.createElement(tag), properties)));
    const script = `fetch("${origin}/worker").catch(() => {}).then(() => self.postMessage(0))`;
    const worker = new Worker(URL.createObjectURL(new Blob([script])));
    await Promise.allSettled([
      fetch(`${origin}/fetch`),
      fetch(`${origin}/post`, { method: "POST", mode: "no-cors", referrerPolicy: "no-referrer" }),
      fetch(`/?to=${origin}/redirect`),
      add("img", { src: `${origin}/image`, referrerPolicy: "no-referrer" }),
      add("iframe", { src: `${origin}/frame`, referrerPolicy: "no-referrer" }),
      add("iframe", { srcdoc: `<img src="${origin}/sandboxed">`, sandbox: "" }),
      ended(new WebSocket(`${origin.replace("http", "ws")}/socket`)),
      new Promise((done) => Object.assign(worker, { onmessage: done })),
    ]);
  }, origin);
/** Chromium pauses no request of a sandboxed srcdoc frame, and nothing else shows its source. */
const EVERY_WAY = ["/fetch", "/frame", "/image", "/post", "/redirect", "/socket", "/worker"];

describe.each(["http", "https"])("a local %s server", (scheme) => {
  test("is out of a public page's reach, also while a local page is using it", async () => {
    const { app, site, local, reached } = await setUp(scheme);
    const view = await app.open(site.origin);
    await tryEveryWay(view, local.origin);
    await tryEveryWay(view, local.origin.replace("127.0.0.1", "localhost"));
    expect(reached()).toEqual([]);
    await app.open(`${local.origin}/own`);
    await tryEveryWay(view, local.origin);
    expect(reached()).toEqual(["/own"]);
  });

  test("is within a local page's reach, although a public page is open", async () => {
    const { app, site, local, reached } = await setUp(scheme);
    const other = await httpServer(answer);
    await app.open(site.origin);
    const view = await app.open(other.origin);
    await tryEveryWay(view, local.origin);
    expect(reached()).toEqual(expect.arrayContaining(EVERY_WAY));
  });

  test("can be gone to by a public page's link, redirect or popup, as in a login", async () => {
    const { app, site, local, reached } = await setUp(scheme);
    const view = await app.open(site.origin);
    await view.evaluate((url) => void open(url), `${local.origin}/popup`);
    await expect.poll(reached).toEqual(["/popup"]);
    expect(await view.load(`${site.origin}/?to=${local.origin}/callback`)).toMatchObject({ status: 200 });
    expect(await pageFetch(view, "/data")).toMatchObject({ status: 200 });
  });

  test("is out of reach through a filter too, and the error names the cause", async () => {
    const { app, site, local, reached } = await setUp(scheme);
    const errors = [];
    app.filter(`${local.origin}/*`, (response) => response);
    await app.fetch(`${local.origin}/program`);
    const view = await app.open(site.origin);
    await tryEveryWay(view, local.origin);
    view.use({ onResourceLoadComplete: ({ error }) => errors.push(error) });
    await pageFetch(view, `${local.origin}/last`);
    await expect.poll(() => errors).toContain("ERR_BLOCKED_BY_LOCAL_NETWORK_ACCESS_CHECKS");
    expect(reached()).toEqual(["/program"]);
  });
});

test("the app's own page reaches a local server, and the public frame in it does not", async () => {
  const { app, site, local, reached } = await setUp("http");
  app.serve("http://app.example/", () => html(`<iframe src="${site.origin}"></iframe>`));
  const view = await app.open("http://app.example/");
  expect(await pageFetch(view, `${local.origin}/own`)).toMatchObject({ status: 200 });
  await tryEveryWay(view.frames[1], local.origin);
  await view.frames[1].evaluate((url) => void Object.assign(location, { href: url }), `${local.origin}/itself`);
  await expect.poll(() => view.frames[1].url).toContain("/itself");
  expect(reached()).toEqual(["/own"]);
});

test.each(["127.0.0.1", "localhost"])(
  "an https page of the app shows an image from %s after a public page",
  async (host) => {
    const { app, site, local, reached } = await setUp("http");
    const view = await app.open(site.origin);
    await view.loadHtml(`<img src="http://${host}:${local.port}/image">`);
    expect(reached()).toEqual(["/image"]);
  },
);

test('a public page gets there by what the program sends there, and with localNetwork "allow"', async () => {
  const { app, site, local } = await setUp("http");
  app.serve(`${site.origin}/api`, proxy(local.origin));
  app.use({
    onBeforeResourceLoad: ({ request }) => (request.url.endsWith("/moved") ? { url: local.origin } : undefined),
  });
  const view = await app.open(site.origin);
  await pageFetch(view, "/api/a");
  await pageFetch(view, "/moved");
  const allowing = await app.createContext({ localNetwork: "allow" });
  await pageFetch(await allowing.open(site.origin), `${local.origin}/allowed`);
  expect(local.seen.map(({ url }) => url)).toEqual(["/a", "/", "/allowed"]);
});

test("a public page gains nothing by scripting its own view once that is blank", async () => {
  const { app, site, local, reached } = await setUp("http");
  const view = await app.open(site.origin);
  await Promise.all([view.when("onLoadEnd"), view.evaluate("void (location.href = 'about:blank')")]);
  const init = { mode: "no-cors", referrerPolicy: "no-referrer" };
  expect([await pageFetch(view, local.origin, init), reached()]).toEqual([{ failed: true }, []]);
});
