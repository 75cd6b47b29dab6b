import { createHash, randomBytes } from "node:crypto";
import { once } from "node:events";
import { constants } from "node:http2";
import { proxy, replaceText } from "bezel";
import { describe, expect, test } from "vitest";
import { newOrigin, pageFetch, sharedApp, signal } from "../../support/app.js";
import { httpServer } from "../../support/servers.js";
import { http2Server, httpsServer, lastingCertificate } from "../../support/tls.js";

const identity = lastingCertificate();
const shared = sharedApp({ certificateAuthorities: [identity.cert] });

const sha256 = (bytes) => createHash("sha256").update(bytes).digest("hex");
const bodyOf = async (request) => Buffer.concat(await request.toArray());

/** Starts a server with a page at its root, and opens that page through a filter. */
async function filteredSite(start, handle, options = {}, filter = () => undefined) {
  const page = (request, response) =>
    request.url === "/"
      ? response.writeHead(200, { "content-type": "text/html" }).end("page")
      : handle(request, response);
  const site = await (start === httpServer ? start(page) : start(page, { ...identity, ...options }));
  shared.during(shared.app.filter(`${site.origin}/*`, filter));
  const view = await shared.app.open(`${site.origin}/`);
  return { ...site, view, get: (url, init) => pageFetch(view, url, init) };
}

const fetchMany = (view, count, init = {}) =>
  view.evaluate(
    (count, init) =>
      Promise.all(Array.from({ length: count }, (_, n) => fetch(`/${n}`, init).then((response) => response.text()))),
    count,
    init,
  );
const paths = (count) => Array.from({ length: count }, (_, n) => `/${n}`);

describe("HTTP/2", () => {
  test("a server that speaks nothing else is reached by a filter, by proxy() and by fetch", async () => {
    const hello = (request, response) =>
      response.writeHead(200, { "content-type": "text/plain" }).end(`hello ${request.httpVersion}`);
    const { origin, get } = await filteredSite(http2Server, hello, {}, replaceText("hello", "filtered"));
    const front = await shared.site(proxy(origin));
    expect((await get("/a")).text).toBe("filtered 2.0");
    expect((await front.get("/a")).text).toBe("hello 2.0");
    expect(await (await shared.app.fetch(`${origin}/a`)).text()).toBe("filtered 2.0");
  });

  test("a burst of requests shares one connection, and they run at once", async () => {
    const held = [];
    const { view, seen } = await filteredSite(http2Server, (request, response) => {
      if (held.push(() => response.end(request.url)) === 80) for (const answer of held) answer();
    });
    expect(await fetchMany(view, 80)).toEqual(paths(80));
    expect(new Set(seen.map(({ stream }) => stream.session)).size).toBe(1);
  });

  test("large bodies arrive whole in both directions", async () => {
    const bytes = randomBytes(20_000_000);
    const { view } = await filteredSite(http2Server, async (request, response) =>
      response.end(request.method === "GET" ? bytes : sha256(await bodyOf(request))),
    );
    const echoed = await view.evaluate(async () => {
      const body = await (await fetch("/large")).blob();
      return (await fetch("/sum", { method: "POST", body })).text();
    });
    expect(echoed).toBe(sha256(bytes));
  });

  test("no request is lost when the server ends each connection after twenty", async () => {
    const counts = new Map();
    const handle = async (request, response) => {
      const { session, id } = request.stream;
      const count = (counts.get(session) ?? 0) + 1;
      counts.set(session, count);
      if (count === 20) session.goaway(constants.NGHTTP2_NO_ERROR, id);
      if (count <= 20) response.end(request.url + (await bodyOf(request)));
    };
    const { view } = await filteredSite(http2Server, handle, { settings: { maxConcurrentStreams: 10 } });
    expect(await fetchMany(view, 100, { method: "POST", body: "!" })).toEqual(paths(100).map((path) => `${path}!`));
  });

  test("a server that asks for HTTP/1.1 gets the request again in it", async () => {
    const handle = async (request, response) =>
      request.stream ? request.stream.close(constants.NGHTTP2_HTTP_1_1_REQUIRED) : response.end(await bodyOf(request));
    const { get } = await filteredSite(http2Server, handle, { allowHTTP1: true });
    expect((await get("/a", { method: "POST", body: "kept" })).text).toBe("kept");
  });

  test.each([
    ["a reset", (stream) => stream.destroy(new Error("Broken."))],
    ["a closed connection", (_stream, sockets) => sockets[0].destroy()],
  ])("a body that %s cuts off fails", async (_name, cut) => {
    const sockets = [];
    const started = signal();
    const { origin, server } = await http2Server((request, response) => {
      response.write("part");
      started.then(() => cut(request.stream, sockets));
    }, identity);
    server.on("connection", (socket) => sockets.push(socket));
    const reader = (await shared.app.fetch(origin)).body.getReader();
    await reader.read();
    started.resolve();
    await expect(reader.read()).rejects.toThrow(/ERR_(HTTP2_PROTOCOL_ERROR|CONNECTION_CLOSED)/);
  });

  test("a whole response can still be read after its connection has closed", async () => {
    const { origin, server } = await http2Server(({ stream }, response) => {
      const { session } = stream;
      stream.on("close", () => session.destroy());
      response.end("whole");
    }, identity);
    const closed = once(server, "connection").then(([socket]) => once(socket, "close"));
    const response = await shared.app.fetch(origin);
    await closed;
    expect(await response.text()).toBe("whole");
  });

  test("an upload that is given up reaches the server as cancelled, and not as whole", async () => {
    const control = new AbortController();
    const ended = signal();
    const { origin } = await http2Server(({ stream }) => {
      stream.once("data", () => control.abort()).on("close", () => ended.resolve(stream.rstCode));
    }, identity);
    const body = new ReadableStream({ start: (controller) => controller.enqueue(new Uint8Array(10)) });
    const init = { method: "POST", body, duplex: "half", signal: control.signal };
    await expect(shared.app.fetch(origin, init)).rejects.toThrow();
    expect(await ended).toBe(constants.NGHTTP2_CANCEL);
  });
});

describe("HTTP/1", () => {
  test("a host gets six connections, and the urgent requests go first", async () => {
    const gate = signal();
    const arrived = [];
    const site = await httpsServer((request, response) => gate.then(() => response.end(request.url)), identity);
    const forward = proxy(site.origin);
    const { view } = await shared.site((request, mount) => {
      if (arrived.push(request.url) === 41) setImmediate(() => setImmediate(gate.resolve));
      return forward(request, mount);
    });
    const slow = fetchMany(view, 40, { priority: "low" });
    await expect.poll(() => [arrived.length, site.seen.length]).toEqual([40, 6]);
    await pageFetch(view, "/urgent", { priority: "high" });
    expect(await slow).toEqual(paths(40));
    expect(new Set(site.seen.map(({ socket }) => socket)).size).toBe(6);
    expect(site.seen.findIndex(({ url }) => url === "/urgent")).toBeLessThan(12);
    expect(site.seen.filter(({ headers }) => "priority" in headers)).toEqual([]);
  });

  test("responses that the program drops unread do not use the connections up", async () => {
    const site = await httpServer((_request, response) => response.write("endless"));
    const { view } = await shared.site(async (request, mount) => {
      await mount.network(new Request(site.origin));
      return new Response(new URL(request.url).pathname);
    });
    expect(await fetchMany(view, 8)).toEqual(paths(8));
  });

  test("filters that hold every connection can still fetch from the same host", async () => {
    const all = signal();
    let held = 0;
    const filter = async (response) => {
      if (!/\d$/.test(response.url)) return undefined;
      await response.body.getReader().read();
      if (++held === 6) all.resolve();
      await all;
      return shared.app.fetch(new URL("/extra", response.url).href);
    };
    const handle = (request, response) =>
      request.url === "/extra" ? response.end("extra") : response.write("endless");
    const { view } = await filteredSite(httpsServer, handle, {}, filter);
    expect(await fetchMany(view, 6)).toEqual(Array(6).fill("extra"));
  });

  test.each([0, 10, 1_000_000, 6_000_000])(
    "a POST of %i bytes survives a connection that closes when it is reused",
    async (size) => {
      const used = new Set();
      const { get, view } = await filteredSite(httpsServer, async (request, response) => {
        if (used.has(request.socket)) return request.socket.destroy();
        used.add(request.socket);
        response.end(String((await bodyOf(request)).length));
      });
      await get("/first");
      const post = (size) =>
        fetch("/", { method: "HEAD" }).then(() => fetch("/b", { method: "POST", body: "x".repeat(size) }));
      expect(await view.evaluate(`(${post})(${size}).then((response) => response.text())`)).toBe(String(size));
    },
  );

  test("a request is sent again once, and not at all if its connection was new", async () => {
    const site = await httpServer((request, response) =>
      request.url === "/bad" ? request.socket.destroy() : response.end(),
    );
    const tries = async () => {
      await expect(shared.app.fetch(`${site.origin}/bad`, { method: "POST", body: "a" })).rejects.toThrow("ERR_");
      return site.seen.splice(0).filter(({ url }) => url === "/bad").length;
    };
    expect(await tries()).toBe(1);
    await Promise.all(paths(3).map(async (path) => (await shared.app.fetch(site.origin + path)).text()));
    expect(await tries()).toBe(2);
  });
});

test.each([
  ["HTTP/1", httpServer],
  ["HTTP/1 with TLS", httpsServer],
  ["HTTP/2", http2Server],
])("repeated headers from %s reach Chromium apart, unless a filter changes them", async (_name, start) => {
  const repeated = { "x-kept": ["a", "b, c"], "x-changed": ["a", "b"] };
  const change = (response) => {
    const copy = new Response(response.body, response);
    copy.headers.set("x-changed", "new");
    return copy;
  };
  const { view, origin } = await filteredSite(
    start,
    (_request, response) => response.writeHead(200, repeated).end(),
    {},
    change,
  );
  const front = newOrigin();
  shared.app.serve(front, proxy(origin), { allowOrigins: "all" });
  const copiesAt = async (url) => {
    const arrived = signal();
    using _watch = view.cdp.on(
      "Network.responseReceivedExtraInfo",
      ({ headers }) => headers["x-kept"] && arrived.resolve(headers),
    );
    await pageFetch(view, url, { mode: "no-cors" });
    return await arrived;
  };
  await view.cdp.send("Network.enable");
  expect(await copiesAt("/a")).toMatchObject({ "x-kept": "a\nb, c", "x-changed": "new" });
  expect(await copiesAt(`${front}/a`)).toMatchObject({ "x-kept": "a\nb, c", "x-changed": "a\nb" });
});
