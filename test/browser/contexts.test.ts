import { once } from "node:events";
import net from "node:net";
import { join } from "node:path";
import { text } from "node:stream/consumers";
import tls from "node:tls";
import { gzipSync } from "node:zlib";
import { content, launch, replaceText } from "bezel";
import { describe, expect, onTestFinished, test, vi } from "vitest";
import { bypassList } from "../../src/net/gateway/bypass.ts";
import { isPrivate } from "../../src/net/gateway/private-address.ts";
import { failure, html, pageFetch, sharedApp, startApp } from "../support/app.js";
import { folderWith } from "../support/files.js";
import { browserOf, start, startProgram } from "../support/processes.js";
import { closedPort, httpServer, listen } from "../support/servers.js";
import { has } from "../support/systems.js";
import { certificate, httpsServer, TRUSTING } from "../support/tls.js";

const shared = sharedApp();
const URL = "https://app.invalid/";
const bodyText = (view) => view.evaluate("document.body.innerText");

async function newContext(options) {
  const context = await shared.app.createContext(options);
  onTestFinished(() => context.close());
  return context;
}

test("contexts share no cookie, storage or registration, and close alone", async () => {
  shared.app.serve(URL, content("the app's"));
  const [first, second] = await Promise.all([newContext(), newContext()]);
  await expect(first.open(URL)).rejects.toEqual(failure("load-failed"));
  for (const context of [first, second]) context.serve(URL, content("<body>"));
  const views = [await first.open(URL), await second.open(URL)];
  await views[0].evaluate("localStorage.a = 1; document.cookie = 'a=1'");
  expect([
    await views[1].evaluate("localStorage.length + document.cookie"),
    await shared.app.cookies.list(),
    shared.app.views,
  ]).toEqual(["0", [], []]);
  await first.close();
  await views[0].closed;
  for (const call of [() => first.open(), () => first.cookies.list(), () => first.fetch(URL)])
    await expect(call()).rejects.toEqual(failure("closed"));
  expect(await views[1].evaluate("1")).toBe(1);
});

test.runIf(has.proc)(
  "a context shares the app's process unless it needs its own, which closes with the app",
  async () => {
    const app = await startApp({ userAgent: "Agent/1" });
    const contexts = [
      app,
      await app.createContext(),
      await app.createContext({ locale: "de-CH", preferences: { "webkit.webprefs.default_font_size": 21 } }),
    ];
    const [own, cheap, separate] = [await browserOf(app), await browserOf(contexts[1]), await browserOf(contexts[2])];
    expect([cheap.profile === own.profile, separate.profile === own.profile]).toEqual([true, false]);
    contexts[2].serve(URL, (request) =>
      html(`${request.headers.get("user-agent")} ${request.headers.get("accept-language")}`),
    );
    const view = await contexts[2].open(URL);
    expect([await bodyText(view), await (await contexts[2].fetch(URL)).text()]).toEqual(
      Array(2).fill("Agent/1 de-CH,de;q=0.9"),
    );
    expect(
      await view.evaluate(
        "[navigator.language, new Date(0).toLocaleString(undefined, { month: 'long', timeZone: 'UTC' }), getComputedStyle(document.body).fontSize]",
      ),
    ).toEqual(["de-CH", "Januar", "21px"]);
    await app.close();
    await Promise.all(contexts.map((context) => context.closed));
    expect(separate.all()).toEqual([]);
  },
);

test("cookies are listed, set and deleted", async () => {
  const { cookies } = await newContext();
  const expires = new Date(Math.round(Date.now() / 1000 + 999) * 1000);
  await cookies.set({
    name: "a",
    value: "1",
    url: "https://www.site.example/x/y",
    httpOnly: true,
    sameSite: "Strict",
    expires,
  });
  await cookies.set({ name: "b", value: "2", domain: ".site.example", path: "/p" });
  await cookies.set({ name: "a", value: "3", url: "http://other.example/" });
  expect(await cookies.list("https://www.site.example/")).toEqual([
    {
      name: "a",
      value: "1",
      domain: "www.site.example",
      path: "/",
      secure: true,
      httpOnly: true,
      sameSite: "Strict",
      expires,
    },
  ]);
  expect((await cookies.list("http://www.site.example/p/q")).map(({ name }) => name)).toEqual(["b"]);
  for (const bad of [
    { name: "a", value: "1" },
    { name: "a;b", value: "1", url: URL },
  ])
    await expect(cookies.set(bad)).rejects.toEqual(failure("bad-argument"));
  expect([
    await cookies.delete({ name: "a", url: "http://other.example/" }),
    await cookies.delete(),
    await cookies.list(),
  ]).toEqual([1, 2, []]);
});

describe("context.fetch", () => {
  test("uses providers, filters and cookies on every hop, and no handler sees it", async () => {
    const context = await newContext();
    const real = await httpServer(async (request, response) =>
      request.url === "/start"
        ? response
            .writeHead(307, { location: "/end", "set-cookie": ["hop=1", "foreign=1; Domain=other.example"] })
            .end()
        : response
            .writeHead(200, { "content-encoding": "gzip" })
            .end(gzipSync(`cat ${request.headers.cookie} ${await text(request)}`)),
    );
    const onBeforeResourceLoad = vi.fn();
    context.use({ onBeforeResourceLoad });
    const response = await context.fetch(`${real.origin}/start`, { method: "POST", body: "sent" });
    expect([response.url, response.redirected, await response.text()]).toEqual([
      `${real.origin}/end`,
      true,
      "cat hop=1 sent",
    ]);
    expect((await context.cookies.list()).map(({ name }) => name)).toEqual(["hop"]);
    context.filter("*/end", replaceText("cat", "dog"));
    context.serve(URL, () => Response.redirect(`${real.origin}/end`, 303));
    const guarded = await context.fetch(URL, {
      method: "POST",
      body: "dropped",
      headers: { origin: "https://evil.example", authorization: "secret" },
    });
    expect([await guarded.text(), real.seen.at(-1).headers.authorization]).toEqual(["dog hop=1 ", undefined]);
    expect((await context.fetch(URL, { redirect: "manual" })).status).toBe(303);
    expect(onBeforeResourceLoad).not.toHaveBeenCalled();
  });

  test("rejects with the true cause, or with its signal's reason", async () => {
    const leave = new AbortController();
    shared.app.serve(URL, (request, { path }) =>
      path === "loop" ? Response.redirect(request.url) : new Promise(() => leave.abort("enough")),
    );
    await expect(shared.app.fetch(`http://127.0.0.1:${await closedPort()}/`)).rejects.toEqual(
      failure("load-failed", /ERR_CONNECTION_REFUSED/),
    );
    await expect(shared.app.fetch(`${URL}loop`)).rejects.toEqual(failure("load-failed", /TOO_MANY_REDIRECTS/));
    await expect(shared.app.fetch(URL, { signal: leave.signal })).rejects.toBe("enough");
  });
});

test("a quota holds in later views too, and clearCache empties the cache", async () => {
  const context = await newContext();
  let asked = 0;
  context.serve(`${URL}kept`, () => new Response(String(++asked), { headers: { "cache-control": "max-age=999" } }));
  context.serve(URL, content("<body>"));
  await context.setQuota(URL, 100_000);
  const view = await context.open(URL);
  const store = () =>
    view.evaluate(async () =>
      (await caches.open("c")).put("/a", new Response(new Uint8Array(500_000))).then(
        () => "stored",
        (error) => error.name,
      ),
    );
  expect(await store()).toBe("QuotaExceededError");
  await context.setQuota(URL, undefined);
  expect(await store()).toBe("stored");
  const kept = async () => (await pageFetch(view, "/kept")).text;
  expect([await kept(), await kept(), await context.clearCache().then(kept)]).toEqual(["1", "1", "2"]);
});

test("a client certificate is shown to its own origin alone", async () => {
  const client = certificate("the client");
  const greet = (request, response) => response.end(request.socket.getPeerCertificate().subject?.CN ?? "nobody");
  const servers = await Promise.all(
    [1, 2, 3].map(() => httpsServer(greet, { requestCert: true, rejectUnauthorized: false })),
  );
  const context = await newContext({
    clientCertificates: [
      { origin: servers[0].origin, cert: String(client.cert), key: client.key },
      { origin: servers[1].origin, pfx: client.pfx, passphrase: "secret" },
    ],
  });
  context.use(TRUSTING);
  for (const [index, name] of ["the client", "the client", "nobody"].entries())
    expect(await bodyText(await context.open(servers[index].origin))).toBe(name);
  await expect(newContext({ clientCertificates: [{ origin: URL, pfx: client.pfx }] })).rejects.toEqual(
    failure("bad-argument", /passphrase/),
  );
});

test('localNetwork "block" refuses loopback by any name, and still serves', async () => {
  const real = await httpServer((_, response) => response.end("private"));
  const context = await newContext({ localNetwork: "block" });
  context.serve(URL, content("<body>"));
  const view = await context.open(URL);
  expect(
    await view.evaluate(async () => {
      const peer = new RTCPeerConnection();
      peer.createDataChannel("");
      const candidates = [];
      await Promise.all([
        peer.setLocalDescription(),
        new Promise((done) =>
          Object.assign(peer, {
            onicecandidate: ({ candidate }) => (candidate ? candidates.push(candidate.candidate) : done()),
          }),
        ),
      ]);
      return candidates;
    }),
  ).toEqual([]);
  for (const host of ["127.0.0.1", "localhost", "a.localhost", "[::ffff:127.0.0.1]", "2130706433"]) {
    for (const scheme of ["http", "https"])
      await expect(view.load(`${scheme}://${host}:${real.port}/`)).rejects.toEqual(
        failure("load-failed", /ERR_NETWORK_ACCESS_DENIED/),
      );
  }
  expect(real.seen).toEqual([]);
});

test("private addresses are told from public ones, and bypass rules match whole names", () => {
  expect(
    [
      "10.1.2.3",
      "172.31.0.1",
      "192.168.0.1",
      "169.254.0.9",
      "100.64.0.1",
      "0.0.0.0",
      "::",
      "::1",
      "fd00::1",
      "fe80::1",
      "64:ff9b::a00:1",
    ].filter((address) => !isPrivate(address)),
  ).toEqual([]);
  expect(["172.32.0.1", "203.0.113.1", "2001:db8::1", "::ffff:203.0.113.1"].filter(isPrivate)).toEqual([]);
  const isBypassed = bypassList([".a.example", "b.example:8080", "10.0.0.0/8", "::1"]);
  const direct = [
    "a.example:1",
    "x.a.example:1",
    "xa.example:1",
    "b.example:8080",
    "b.example:1",
    "10.2.3.4:1",
    "[::1]:1",
  ].map((to) => isBypassed({ hostname: to.replace(/:\d+$/, ""), port: Number(to.split(":").at(-1)) }));
  expect(direct).toEqual([true, true, false, true, false, true, true]);
});

describe.runIf(has.linuxServers)("upstream proxies", () => {
  const accepting = (port) =>
    vi.waitFor(() => once(net.connect(port, "127.0.0.1").end(), "connect"), { timeout: 15_000 });
  /** Proxies connect from this address, by which a server knows that a request came through one. */
  const FROM = "127.0.0.9";
  const PROXIES = {
    async http() {
      const port = await closedPort();
      const config = join(
        folderWith({
          config: `Port ${port}\nListen 127.0.0.1\nBind ${FROM}\nBasicAuth ada pw\nLogLevel Critical\nTimeout 60\n`,
        }),
        "config",
      );
      const { child } = start("tinyproxy", ["-d", "-c", config]);
      onTestFinished(() => void child.kill("SIGKILL"));
      await accepting(port);
      return `http://127.0.0.1:${port}`;
    },
    async socks5() {
      const port = await closedPort();
      start("microsocks", ["-i", "127.0.0.1", "-p", port, "-b", FROM, "-u", "ada", "-P", "pw"]);
      await accepting(port);
      return `socks5://127.0.0.1:${port}`;
    },
  };
  const tellRoute = async (request, response) =>
    response.end(
      `${request.socket.remoteAddress === FROM ? "proxied" : "direct"}${request.headers["proxy-authorization"] ?? ""}${await text(request)}`,
    );
  const routeOf = async (view, server) => (await view.load(`${server.origin}/`)) && bodyText(view);

  test.each(Object.keys(PROXIES))(
    "%s carries plain, tunnelled and hosted requests, until it is changed",
    async (kind) => {
      const server = await PROXIES[kind]();
      const sites = [await httpServer(tellRoute), await httpsServer(tellRoute), await httpsServer(tellRoute)];
      const context = await newContext({ proxy: { server, username: "ada", password: "pw" } });
      context.use(TRUSTING);
      context.serve(`${sites[2].origin}/hosted`, content(""));
      const view = await context.open();
      for (const [proxy, route] of [
        [undefined, "proxied"],
        ["direct", "direct"],
        [{ server: server.replace("//", "//ada:pw@") }, "proxied"],
        [{ server, bypass: ["127.0.0.1"] }, "direct"],
      ]) {
        if (proxy) await context.setProxy(proxy);
        for (const site of sites) expect(await routeOf(view, site)).toBe(route);
      }
    },
  );

  test.each(Object.keys(PROXIES))(
    "%s asks onAuthRequired for its password, and fails clearly without",
    async (kind) => {
      const server = await PROXIES[kind]();
      const [plain, secure] = [await httpServer(tellRoute), await httpsServer(tellRoute)];
      const context = await newContext({ proxy: { server } });
      context.use(TRUSTING);
      const view = await context.open();
      for (const site of [plain, secure])
        await expect(routeOf(view, site)).rejects.toEqual(failure("load-failed", /ERR_PROXY_AUTH_REQUESTED/));
      const onAuthRequired = vi.fn(() => ({ username: "ada", password: "pw" }));
      context.use({ onAuthRequired });
      expect(await (await context.fetch(plain.origin, { method: "POST", body: " body" })).text()).toBe("proxied body");
      expect(await routeOf(view, secure)).toBe("proxied");
      expect(onAuthRequired.mock.calls).toEqual([
        [expect.objectContaining({ proxy: true, host: "127.0.0.1", view: undefined })],
      ]);
    },
  );

  test("an https proxy is taken from the environment, and must have a valid certificate", async () => {
    const inner = Number((await PROXIES.http()).split(":")[2]);
    const { key, cert, path } = certificate();
    const port = await listen(
      tls.createServer({ key, cert }, (socket) =>
        socket
          .on("error", () => socket.destroy())
          .pipe(net.connect(inner, "127.0.0.1").on("error", () => socket.destroy()))
          .pipe(socket),
      ),
    );
    const sites = [await httpServer(tellRoute), await httpsServer(tellRoute, { key, cert })];
    const server = `https://ada:pw@127.0.0.1:${port}`;
    const urls = [...sites.map((site) => site.origin), `http://localhost:${sites[0].port}`];
    const { finished } = startProgram(
      `
      import { launch } from "bezel";
      const app = await launch({ offscreen: true });
      app.use({ onCertificateError: ({ view }) => view && "allow" });
      for (const url of ${JSON.stringify(urls)}) console.log(await (await app.open(url)).evaluate("document.body.innerText"), await (await app.fetch(url)).text());
      await app.close();`,
      { env: { HTTP_PROXY: server, https_proxy: server, NO_PROXY: "localhost", NODE_EXTRA_CA_CERTS: path } },
    );
    await expect((await newContext({ proxy: { server } })).open(urls[1])).rejects.toEqual(
      failure("load-failed", /ERR_PROXY_CERTIFICATE_INVALID/),
    );
    expect((await finished).stdout).toBe("proxied proxied\nproxied proxied\ndirect direct\n");
  });

  test("a dead proxy is named, and a bad one is refused without showing its password", async () => {
    const context = await newContext({ proxy: { server: `127.0.0.1:${await closedPort()}` } });
    for (const scheme of ["http", "https"])
      await expect(context.open(`${scheme}://127.0.0.1:${await closedPort()}/`)).rejects.toEqual(
        failure("load-failed", /ERR_PROXY_CONNECTION_FAILED/),
      );
    await expect(launch({ offscreen: true, proxy: { server: "ftp://a:hidden@b" } })).rejects.toEqual(
      failure("bad-argument", /^(?!.*hidden).*socks5/),
    );
  });
});
