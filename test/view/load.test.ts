import { once } from "node:events";
import { readFileSync } from "node:fs";
import net from "node:net";
import { text } from "node:stream/consumers";
import { expect, onTestFinished, test, vi } from "vitest";
import { Session } from "../../src/cdp/session.ts";
import { failure, html, pageFetch, sharedApp, signal, startApp } from "../support/app.js";
import { pattern, sha256 } from "../support/files.js";
import { browserOf } from "../support/processes.js";
import { httpServer } from "../support/servers.js";
import { has } from "../support/systems.js";

const shared = sharedApp();

function busySite(request, { path }) {
  const headers = {
    "cache-control": "no-store",
    "content-type": path === "events" ? "text/event-stream" : "text/plain",
  };
  if (path === "large")
    return new Response(new ReadableStream({ pull: (stream) => stream.enqueue(new Uint8Array(2 ** 20)) }), { headers });
  if (path === "events")
    return new Response(new ReadableStream({ start: (stream) => stream.enqueue(Buffer.from("data: hi\n\n")) }), {
      headers,
    });
  if (path === "cookies") return new Response(request.headers.get("cookie"), { headers });
  return new Response("ok".repeat(50_000), { headers });
}

const expectAlive = async (get) => expect((await get("/small")).text?.length).toBe(100_000);

test.each(["one by one", "at once"])("six large responses left unread (%s) do not stall the host", async (how) => {
  const { view, get } = await shared.site(busySite);
  await view.evaluate(async (together) => {
    window.kept = [];
    for (let count = 0; count < 6; count++) {
      kept.push(fetch(`/large?${count}`));
      if (!together) await kept[count];
    }
    await Promise.all(kept);
  }, how === "at once");
  for (let count = 0; count < 30; count++) await expectAlive(get);
});

test.each([
  ["one by one", 300],
  ["at once", 600],
])("event streams opened %s all open, and others still load", async (how, total) => {
  const { view, get } = await shared.site(busySite);
  expect(
    await view.evaluate(
      async (total, together) => {
        const opened = [];
        for (let count = 0; count < total; count++) {
          opened.push(
            new Promise((done) =>
              Object.assign(new EventSource(`/events?${count}`), { onmessage: () => done(1), onerror: () => done(0) }),
            ),
          );
          if (!together) await opened[count];
        }
        return (await Promise.all(opened)).reduce((sum, one) => sum + one);
      },
      total,
      how === "at once",
    ),
  ).toBe(total);
  await expectAlive(get);
});

test("1,500 aborted fetches harm no bystander", async () => {
  const release = signal();
  const { view } = await shared.site((request, mount) =>
    mount.path === "held" ? release.then(() => new Response("held")) : busySite(request, mount),
  );
  const statuses = await view.evaluate(async () => {
    window.held = fetch("/held").then((response) => response.text());
    const bystanders = [];
    for (let round = 0; round < 30; round++) {
      const leave = new AbortController();
      await Promise.all(
        Array.from({ length: 50 }, (_, index) => fetch(`/events?${round}-${index}`, { signal: leave.signal })),
      );
      bystanders.push(
        fetch("/small")
          .then((response) => response.text())
          .then((body) => body.length),
      );
      leave.abort();
    }
    return Promise.all(bystanders);
  });
  release.resolve();
  expect([statuses, await view.evaluate("held")]).toEqual([Array(30).fill(100_000), "held"]);
});

test.each(["https", "http"])("150 cookies arrive over %s", async (scheme) => {
  const { view, get } = await shared.site(busySite, { scheme });
  await view.evaluate(
    "for (let count = 0; count < 150; count++) document.cookie = 'c' + count + '=' + 'v'.repeat(500)",
  );
  expect((await get("/cookies")).text.split("; ")).toHaveLength(150);
});

test("a URL or a header over the limit is an error, and the host lives on", async () => {
  const { view, origin, get } = await shared.site((request, mount) =>
    mount.path === "header" ? new Response("", { headers: { big: "x".repeat(300_000) } }) : busySite(request, mount),
  );
  await expect(view.load(`${origin}/?${"x".repeat(70_000)}`)).rejects.toEqual(failure("limit", /URL.*64 KiB/));
  expect((await get(`/?${"x".repeat(60_000)}`)).status).toBe(200);
  expect(await get(`/?${"x".repeat(70_000)}`)).toMatchObject({ status: 414, text: expect.stringMatching(/64 KiB/) });
  expect(await get(`/?${"x".repeat(200_000)}`)).toEqual({ failed: true });
  expect(await get("/header")).toEqual({ failed: true });
  await expectAlive(get);
  expect(new Set(shared.takeErrors())).toEqual(
    new Set([expect.stringMatching(/URL or a header.*64 KiB/), expect.stringMatching(/^One header/)]),
  );
});

test("a 407 from a server or a provider is a network error, and the app keeps loading", async () => {
  const challenge = { "proxy-authenticate": 'Basic realm="bezel"' };
  const real = await httpServer((_, response) => response.writeHead(407, challenge).end());
  const { view, get } = await shared.site(() => new Response("", { status: 407, headers: challenge }), {
    scheme: "http",
  });
  expect(await get("/")).toEqual({ failed: true });
  await expect(view.load(real.origin)).rejects.toThrow("ERR_UNEXPECTED_PROXY_AUTH");
  await expectAlive((await shared.site(busySite)).get);
});

test("the app keeps loading after many passwords have pushed the secret out of Chromium's cache", async () => {
  const { view } = await shared.site(
    (request, { path }) =>
      new Response(
        "",
        request.headers.get("authorization") === `Basic ${btoa(`${path}:pw`)}`
          ? {}
          : { status: 401, headers: { "www-authenticate": `Basic realm="${path}"` } },
      ),
  );
  view.use({ onAuthRequired: () => "cancel" });
  await view.evaluate(async () => {
    for (let realm = 0; realm < 30; realm++) {
      const request = new XMLHttpRequest();
      request.open("GET", `/realm${realm}`, true, `realm${realm}`, "pw");
      await new Promise((done) => Object.assign(request, { onloadend: done }).send());
    }
  });
  await expectAlive((await shared.site(busySite)).get);
});

test.runIf(has.proc)("the app and its contexts keep loading after Chromium's network service is killed", async () => {
  const others = [];
  for (const name of ["one", "two"]) {
    const context = await shared.app.createContext();
    onTestFinished(() => context.close());
    for (const scheme of ["https", "http"]) context.serve(`${scheme}://own.invalid/`, () => new Response(name));
    others.push(await context.open("https://own.invalid/"));
  }
  const { view, origin } = await shared.site(busySite);
  const browser = await browserOf(shared.app);
  const service = () => browser.all().find(({ command }) => command.includes("NetworkService"))?.pid;
  const killed = service();
  process.kill(killed, "SIGKILL");
  await expect.poll(() => service() ?? killed).not.toBe(killed);
  expect((await view.load(`${origin}/blank`)).status).toBe(200);
  await expectAlive((url) => pageFetch(view, url));
  await expectAlive((await shared.site(busySite, { scheme: "http" })).get);
  for (const scheme of ["https", "http"]) {
    for (const other of others) await other.load(`${scheme}://own.invalid/again`);
    expect(await Promise.all(others.map((other) => other.mainFrame.text()))).toEqual(["one", "two"]);
  }
});

test.runIf(has.proc)("the connections of a network service that is killed are closed", async () => {
  const app = await startApp();
  const asked = signal();
  app.serve("https://app.invalid/held", (request) => new Promise(() => asked.resolve(request.signal)));
  app.serve("https://app.invalid/", () => new Response("served"));
  const view = await app.open("https://app.invalid/");
  const browser = await browserOf(app);
  await view.evaluate("void fetch('/held').catch(() => {})");
  const aborted = once(await asked, "abort");
  process.kill(browser.all().find(({ command }) => command.includes("NetworkService")).pid, "SIGKILL");
  await aborted;
  const halfOpen = new RegExp(`:${browser.port.toString(16).padStart(4, "0")} \\S+ 08 `, "i");
  await expect.poll(() => halfOpen.test(readFileSync("/proc/net/tcp", "utf8"))).toBe(false);
});

test.runIf(has.proc)("the cache is cleared again if the network service dies at that task", async () => {
  const app = await startApp();
  const { pid } = (await browserOf(app)).all().find(({ command }) => command.includes("NetworkService"));
  const { send } = Session.prototype;
  let clearings = 0;
  const spy = vi.spyOn(Session.prototype, "send").mockImplementation(function (method, ...rest) {
    if (method !== "Network.clearBrowserCache" || clearings++ > 0) return send.call(this, method, ...rest);
    process.kill(pid, "SIGSTOP");
    const answer = send.call(this, method, ...rest);
    void send.call(this, "Target.getTargetInfo").finally(() => process.kill(pid, "SIGKILL"));
    return answer;
  });
  onTestFinished(() => spy.mockRestore());
  await app.clearCache();
  expect(clearings).toBeGreaterThan(1);
});

test.runIf(has.proc)("no call is lost with Chromium's network service", async () => {
  const app = await startApp();
  app.serve("https://app.invalid/", () => new Response("served"));
  app.expose("host", { echo: (value) => value });
  const view = await app.open("https://app.invalid/");
  const bytes = new Uint8Array(pattern(1e6));
  const echo = async () => sha256(await view.evaluate((bytes) => host.echo(bytes), bytes));
  expect(await echo()).toBe(sha256(bytes));
  const watched = await app.open("https://app.invalid/", { handlers: { onBeforeResourceLoad: () => "allow" } });
  const begun = signal();
  watched.cdp.on("Page.frameStartedNavigating", begun.resolve);

  const { pid } = (await browserOf(app)).all().find(({ command }) => command.includes("NetworkService"));
  process.kill(pid, "SIGSTOP");
  const calls = Promise.all([
    echo(),
    view.evaluate(async () => (await host.echo("x".repeat(1e6))).length),
    app.cookies.set({ name: "a", value: "b", url: "https://other.invalid/" }),
    app.cookies.list("https://app.invalid/"),
    app.fetch("https://app.invalid/").then((response) => response.text()),
    app.createContext().then((context) => context.close()),
    watched.load("https://app.invalid/next").catch((error) => error.code),
  ]);
  await begun;
  // The browser takes commands in order, so by now it has passed those on.
  await view.evaluate("0");
  process.kill(pid, "SIGKILL");
  expect(await calls).toEqual([sha256(bytes), 1e6, undefined, [], "served", undefined, "load-failed"]);
  expect((await watched.load("https://app.invalid/next")).status).toBe(200);
  expect(await echo()).toBe(sha256(bytes));
});

test.runIf(has.proc)("another process that connects to the gateway's port reads nothing", async () => {
  let asked = 0;
  const { origin } = await shared.site(() => new Response(`private ${++asked}`), { scheme: "http" });
  const real = await httpServer((_, response) => response.end("private"));
  const { port, main } = await browserOf(shared.app);
  const { host } = new URL(origin);
  const guess = `Proxy-Authorization: Basic ${btoa(`bezel:${"A".repeat(32)}`)}\r\n`;
  for (const line of [
    `GET ${origin}/`,
    "GET /",
    `CONNECT ${host}:80`,
    `CONNECT 127.0.0.1:${real.port}`,
    `GET ${real.origin}/`,
    "GET http://prime.bezel.invalid/",
  ]) {
    for (const extra of ["", guess, "Connection: Upgrade\r\nUpgrade: websocket\r\n", "Expect: 100-continue\r\n"]) {
      const socket = net.connect(port, "127.0.0.1");
      socket.write(`${line} HTTP/1.1\r\nHost: ${host}\r\n${extra}\r\nGET ${origin}/ HTTP/1.1\r\nHost: ${host}\r\n\r\n`);
      expect(await text(socket)).toMatch(
        /^(HTTP\/1.1 100 Continue\r\n\r\n)?HTTP\/1.1 407 [^\r]+\r\n([^\r]+\r\n)+\r\n$/,
      );
    }
  }
  expect([asked, real.seen.length]).toEqual([0, 0]);
  expect(main.command).not.toMatch(/remote-debugging-port|bezel:/);
  expect(readFileSync(`/proc/${main.pid}/environ`, "utf8")).not.toMatch(/bezel:/);
});

test("a document whose body fails is a failed load, also straight after a page that is busy", async () => {
  async function* broken() {
    yield Buffer.from("<p>half");
    await new Promise(setImmediate);
    throw new Error("broken");
  }
  const { view, origin } = await shared.site((_, { path }) =>
    path === "bad"
      ? new Response(ReadableStream.from(broken()), { headers: { "content-type": "text/html" } })
      : html(
          "<script>onload = () => setTimeout(() => { for (const until = Date.now() + 80; Date.now() < until; ); })</script>",
        ),
  );
  for (let count = 0; count < 10; count++) {
    await view.load(origin);
    await expect(view.load(`${origin}/bad`)).rejects.toEqual(failure("load-failed", /broken/));
  }
  expect(new Set(shared.takeErrors())).toEqual(new Set(["broken"]));
});
