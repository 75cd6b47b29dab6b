import { createHash } from "node:crypto";
import { once } from "node:events";
import http from "node:http";
import net from "node:net";
import { proxy, webSocket } from "bezel";
import { describe, expect, onTestFinished, test } from "vitest";
import { WebSocketServer } from "ws";
import { failure, sharedApp, signal } from "../../support/app.js";
import { closedPort, httpServer, listen } from "../../support/servers.js";
import { httpsServer, lastingCertificate, TRUSTING } from "../../support/tls.js";

const MiB = 2 ** 20;
const shared = sharedApp();
const keys = lastingCertificate();
const echo = (socket) => socket.on("message", (data, binary) => socket.send(data, { binary }));
const filter = (match, run) => shared.during(shared.app.filterSocket(match, run));

/** A real server. `closes` lists how each of its sockets has closed. */
async function socketServer(accept = echo, { secure, ...options } = {}) {
  const page = (_request, response) => response.writeHead(200, { "content-type": "text/html" }).end("<!doctype html>");
  const { server, origin, port } = await (secure ? httpsServer(page, keys) : httpServer(page));
  const sockets = new WebSocketServer({ server, ...options });
  const closes = [];
  sockets.on("connection", (socket, request) => {
    socket.on("close", (code, reason) => closes.push([code, String(reason)]));
    accept(socket, request);
  });
  return { origin, port, sockets, closes, url: `${origin.replace("http", "ws")}/` };
}

/** Runs in a page or a worker. It sends `send`, closes after `count` messages, and resolves to all that it saw. */
function talk(url, { send = [], count, protocols, close = [] } = {}) {
  return new Promise((resolve) => {
    const socket = Object.assign(new WebSocket(url, protocols), { binaryType: "arraybuffer" });
    const seen = { messages: [], events: [] };
    socket.onerror = () => seen.events.push("error");
    socket.onopen = () => {
      seen.events.push("open");
      for (const message of send) socket.send(Array.isArray(message) ? new Uint8Array(message) : message);
    };
    socket.onmessage = ({ data }) => {
      if (seen.messages.push(typeof data === "string" ? data : [...new Uint8Array(data)]) === count)
        socket.close(...close);
    };
    socket.onclose = ({ code, reason, wasClean }) =>
      resolve({ ...seen, code, reason, wasClean, protocol: socket.protocol, extensions: socket.extensions });
  });
}

async function visit(server, context = shared.app) {
  const view = await context.open(server.origin);
  return { view, talk: (path, options) => view.evaluate(talk, new URL(path, server.url).href, options) };
}

/** Resolves to a value when it has stopped changing. */
async function onceStill(read) {
  const samples = [];
  await expect
    .poll(async () => samples.unshift(await read()) && samples[0] === samples[4], { interval: 40 })
    .toBe(true);
  return samples[0];
}

describe("filterSocket", () => {
  test.each([
    ["ws", false],
    ["wss", true],
  ])("sees, changes and drops messages both ways over %s, from a page and a worker", async (_scheme, secure) => {
    shared.during(shared.app.use(TRUSTING));
    const server = await socketServer(echo, { secure });
    const seen = [];
    filter(`${server.url}chat`, (message, { url, from }) => {
      seen.push([url, from, message]);
      if (message === `drop at ${from}`) return { drop: true };
      if (typeof message !== "string") return message.map((byte) => byte + 1);
      return message.startsWith("é") ? `${message} ${from}` : undefined;
    });
    const { view, talk: talkTo } = await visit(server);
    const url = `${server.url}chat?room=1`;
    const options = { send: ["é", "drop at page", "drop at server", [1, 2], "", [], "\ufeffsame"], count: 5 };
    const expected = ["é page server", [3, 4], "", [], "\ufeffsame"];
    expect((await talkTo(url, options)).messages).toEqual(expected);
    expect(seen).toContainEqual([url, "server", new Uint8Array([2, 3])]);
    const inWorker = await view.evaluate(
      (code) =>
        new Promise((done) => (new Worker(URL.createObjectURL(new Blob([code]))).onmessage = (e) => done(e.data))),
      `(${talk})(...${JSON.stringify([url, options])}).then(postMessage)`,
    );
    expect(inWorker.messages).toEqual(expected);
    expect((await talkTo("/other", { send: ["é"], count: 1 })).messages).toEqual(["é"]);
  });

  test("filters run in the order added, on served sockets too, until they are removed", async () => {
    const server = await socketServer();
    const { view, origin } = await shared.site(webSocket(echo));
    shared.app.serve(`${origin}/proxied`, proxy(server.origin), { order: -1 });
    const add = (mark) => (message, details) => (details.from === "page" ? message + mark : undefined);
    filter(`${origin}/*`, add("1"));
    filter(/^wss:/, add("2"));
    const once = filter(
      (url) => url.protocol === "wss:",
      (message) => {
        once.remove();
        return `${message}3`;
      },
    );
    expect((await view.evaluate(talk, "/", { send: ["a", "b"], count: 2 })).messages).toEqual(["a123", "b12"]);
    expect((await view.evaluate(talk, "/proxied", { send: ["c"], count: 1 })).messages).toEqual(["c12"]);
    await expect.poll(() => server.closes).toEqual([[1005, ""]]);
  });

  test("messages of each length at which a frame's header changes arrive whole", async () => {
    const server = await socketServer();
    filter(server.url, async (message) => message);
    const send = [1, 2, 3, 4, 125, 126, 127, 65_535, 65_536, 300_001].map((length) => "".padEnd(length, "abcdefg"));
    expect((await (await visit(server)).talk("/", { send, count: send.length })).messages).toEqual(send);
  });

  test("a message does not wait for the filter that has the next one", async () => {
    const answered = signal();
    const server = await socketServer((socket) => {
      socket._socket.write(Buffer.from([0x81, 1, 0x61, 0x81, 1, 0x62]));
      socket.on("message", () => answered.resolve("b, after the answer"));
    });
    filter(server.url, (message) => (message === "b" ? answered : undefined));
    const { view } = await visit(server);
    const last = await view.evaluate(
      () =>
        new Promise((done) => {
          new WebSocket("/").onmessage = ({ data, target }) => (data === "a" ? target.send("answer") : done(data));
        }),
    );
    expect(last).toBe("b, after the answer");
  });

  test("a slow filter keeps the order, and a close waits for the messages before it", async () => {
    const numbers = Array.from({ length: 300 }, (_, index) => index % 256);
    const server = await socketServer((socket) => {
      for (const number of numbers) socket.send(String(number));
      socket.close(4001, "done");
      socket._socket.end();
    });
    const reused = new Uint8Array(1);
    filter(server.url, async (message) => {
      if (message % 7 === 0) await new Promise(setImmediate);
      return reused.fill(Number(message));
    });
    const seen = await (await visit(server)).talk("/");
    expect(seen).toMatchObject({ messages: numbers.map((number) => [number]), code: 4001, reason: "done" });
  });

  test("the page and the server see what they would without a filter", async () => {
    const heard = [];
    const scripts = {
      "/echo": echo,
      "/code": (socket) => socket.close(4321, "adiós"),
      "/no-code": (socket) => socket.close(),
      "/cut": (socket) => socket.send("last", () => socket.terminate()),
      "/ping": (socket) => socket.on("pong", (data) => socket.send(`pong ${data}`)).ping("hello"),
      "/fragments": (socket) => [socket.send("a", { fin: false }), socket.ping(), socket.send("b")],
      "/invalid": (socket) => socket._socket.write(Buffer.from([0x83, 0])),
      "/password": echo,
    };
    const server = await socketServer(
      (socket, { url, headers }) => {
        heard.push([url, headers.cookie, headers.origin]);
        scripts[url](socket);
      },
      {
        handleProtocols: (offered) => [...offered].at(-1),
        verifyClient({ req: { url, headers } }, answer) {
          if (url === "/forbidden") answer(false, 403, "No", { "Set-Cookie": "refused=1" });
          else if (url === "/moved") answer(false, 302, "Moved", { Location: "/echo" });
          else if (url === "/password" && !headers.authorization)
            answer(false, 401, "Who?", { "WWW-Authenticate": 'Basic realm="chat"' });
          else answer(true);
        },
      },
    );
    server.sockets.on("headers", (lines) => lines.push("Set-Cookie: accepted=1"));
    const refused = ["/forbidden", "/moved", "/password", `ws://127.0.0.1:${await closedPort()}/`];
    const withPassword = `${server.url.replace("//", "//me:secret@")}password`;
    const accepted = [...Object.keys(scripts).slice(0, -1), withPassword];
    let filtered = 0;
    async function observe(isFiltered) {
      await using context = await shared.app.createContext();
      context.use({ onError: ({ error }) => shared.errors.push(error) });
      if (isFiltered) context.filterSocket("ws://*", () => void filtered++);
      const page = await visit(server, context);
      const seen = {};
      for (const path of [...refused, ...accepted]) {
        const send = path === "/echo" || path === withPassword ? ["hi"] : [];
        const count = path === "/cut" ? undefined : 1;
        seen[path] = await page.talk(path, { send, count, protocols: ["a", "b"], close: [3000, "bye"] });
        await expect.poll(() => server.closes.length, { interval: 2 }).toBe(heard.length);
      }
      return { seen, heard: heard.splice(0), closes: server.closes.splice(0).map(([code]) => code) };
    }
    const plain = await observe(false);
    expect(plain.seen).toMatchObject({
      "/echo": { protocol: "b", code: 3000, reason: "bye", wasClean: true },
      "/code": { code: 4321, reason: "adiós" },
      "/forbidden": { events: ["error"], code: 1006 },
      "/ping": { messages: ["pong hello"] },
      [withPassword]: { messages: ["hi"] },
    });
    expect(plain.heard.at(-1)[1]).toContain("accepted=1");
    expect(await observe(true)).toEqual(plain);
    expect(filtered).toBe(7);
  });

  test.each([{}, { clientMaxWindowBits: 9, serverMaxWindowBits: 9, clientNoContextTakeover: true }])(
    "compression with %o stays on both ways, and the filter sees plain messages",
    async (settings) => {
      let connection;
      const server = await socketServer(
        (socket, request) => {
          connection = request.socket;
          echo(socket);
        },
        { perMessageDeflate: { threshold: 0, ...settings } },
      );
      filter(server.url, (message, { from }) => (message === "drop me" ? { drop: true } : `${message} ${from}`));
      const long = "all work and no play ".repeat(20_000);
      const send = ["again", "drop me", long, "again", long];
      const seen = await (await visit(server)).talk("/", { send, count: 4 });
      expect(seen.extensions).toContain("permessage-deflate");
      expect(seen.messages).toEqual(["again", long, "again", long].map((message) => `${message} page server`));
      expect(Math.max(connection.bytesRead, connection.bytesWritten)).toBeLessThan(long.length / 10);
    },
  );

  test("compressed messages may be empty, come in fragments, and refer to those long before them", async () => {
    const digest = (number) => createHash("sha512").update(String(number)).digest("hex");
    const text = (first, count) => Array.from({ length: count }, (_, index) => digest((first + index) % 200)).join();
    const messages = ["", text(0, 2000), ...Array.from({ length: 60 }, (_, index) => text(index * 20, 20)), ""];
    const server = await socketServer(
      (socket) => {
        for (const message of messages) {
          socket.send(message.slice(0, 100), { fin: false });
          socket.send(message.slice(100));
        }
        echo(socket);
      },
      { perMessageDeflate: { threshold: 0 } },
    );
    filter(server.url, () => undefined);
    const seen = await (await visit(server)).talk("/", { send: messages, count: 2 * messages.length });
    expect(seen.messages).toEqual([...messages, ...messages]);
  });

  test.each(["the filter", "the server"])("the page is held back while %s is busy", async (busy) => {
    const gate = signal();
    let received = 0;
    const server = await socketServer((socket) => {
      socket.on("message", () => ++received === 48 && socket.close(4000));
      if (busy === "the server") socket.pause();
      gate.then(() => socket.resume());
    });
    let filtered = 0;
    filter(server.url, () => (++filtered && busy === "the filter" ? gate : undefined));
    const { view } = await visit(server);
    await view.evaluate(async (url) => {
      const socket = new WebSocket(url);
      await new Promise((done) => (socket.onopen = done));
      for (let count = 0; count < 48; count++) socket.send(new Uint8Array(2 ** 20));
      Object.assign(globalThis, { socket, ended: new Promise((done) => (socket.onclose = (e) => done(e.code))) });
    }, server.url);
    await expect.poll(() => filtered).toBeGreaterThan(0);
    expect(await onceStill(() => view.evaluate("socket.bufferedAmount"))).toBeGreaterThan(8 * MiB);
    gate.resolve();
    expect(await view.evaluate("ended")).toBe(4000);
  });

  test("the server is held back while the filter is busy", async () => {
    const gate = signal();
    const server = await socketServer((socket) => {
      for (let count = 0; count < 48; count++) socket.send(Buffer.alloc(MiB));
    });
    const started = signal();
    filter(server.url, () => {
      started.resolve();
      return gate;
    });
    const seen = (await visit(server)).talk("/", { count: 48 });
    await started;
    const [socket] = server.sockets.clients;
    expect(await onceStill(() => socket.bufferedAmount)).toBeGreaterThan(8 * MiB);
    gate.resolve("short");
    expect((await seen).messages).toHaveLength(48);
  });

  test.each([
    ["throws", "page", () => JSON.parse("{"), /JSON/],
    ["rejects", "server", () => Promise.reject(new Error("in the filter")), /in the filter/],
    ["returns an object", "server", () => ({ text: "hi" }), /must be a string, a Uint8Array/],
  ])("a filter that %s closes that socket alone, and reaches onError", async (_name, side, fail, text) => {
    const heard = signal();
    const server = await socketServer((socket) => {
      const messages = [];
      echo(socket).on("message", (data) => messages.push(String(data)));
      socket.on("close", () => heard.resolve(messages));
    });
    filter(server.url, (message, { from }) => (message === "bad" && from === side ? fail() : undefined));
    const page = await visit(server);
    await page.view.evaluate(`new Promise((done) => (other = new WebSocket("/")).onopen = () => done())`);
    const seen = await page.talk("/", { send: ["good", "bad", "late"] });
    expect(seen).toMatchObject({ code: 1011, wasClean: true });
    expect(side === "page" ? await heard : seen.messages).toEqual(["good"]);
    await expect.poll(() => server.closes).toEqual([[1011, ""]]);
    expect(shared.takeErrors()).toEqual([expect.stringMatching(text)]);
    const answer = 'other.send("still"); new Promise((done) => other.onmessage = (event) => done(event.data))';
    expect(await page.view.evaluate(answer)).toBe("still");
  });

  test.each([
    ["by its header", (socket) => socket._socket.write(Buffer.from([0x82, 127, 0, 0, 0, 0, 4, 0, 0, 1]))],
    ["once inflated", (socket) => socket.send(Buffer.alloc(64 * MiB + 1))],
  ])("a message that is over 64 MiB %s closes the socket with 1009", async (_name, accept) => {
    const server = await socketServer(accept, { perMessageDeflate: { zlibDeflateOptions: { level: 1 } } });
    filter(server.url, () => undefined);
    expect(await (await visit(server)).talk("/")).toMatchObject({ code: 1009, messages: [] });
    await expect.poll(() => server.closes).toEqual([[1009, ""]]);
    expect(shared.errors.splice(0)).toEqual([failure("limit", /WebSocket is over the limit of 64 MiB/)]);
  });

  test("a new filter closes a tunnelled socket, and closing a view closes a filtered one", async () => {
    const server = await socketServer();
    const page = await visit(server);
    const [tunnelled] = [page.talk("/"), await once(server.sockets, "connection")];
    const heard = signal();
    filter(server.url, (message) => heard.resolve(message));
    expect((await tunnelled).code).toBe(1006);
    await page.view.evaluate('void (new WebSocket("/").onopen = (event) => event.target.send("hi"))');
    expect(await heard).toBe("hi");
    await page.view.close();
    await expect.poll(() => server.closes).toHaveLength(2);
  });

  test("the upstream proxy and localNetwork still apply", async () => {
    const server = await socketServer();
    const tunnels = [];
    const upstream = http.createServer().on("connect", ({ url }, socket) => {
      if (url !== `127.0.0.1:${server.port}`) return socket.destroy();
      tunnels.push(url);
      const onward = net.connect(server.port, "127.0.0.1").on("error", () => socket.destroy());
      onTestFinished(() => void onward.destroy());
      socket.write("HTTP/1.1 200 OK\r\n\r\n");
      socket.pipe(onward).pipe(socket);
    });
    async function talkWith(options) {
      await using context = await shared.app.createContext(options);
      context.filterSocket(server.url, (message) => `${message}!`);
      context.serve("http://localhost:1234", () => new Response("A page."));
      return await (await context.open("http://localhost:1234")).evaluate(talk, server.url, { send: ["a"], count: 1 });
    }
    const proxied = await talkWith({ proxy: { server: `http://127.0.0.1:${await listen(upstream)}` } });
    expect([proxied.messages, tunnels.length]).toEqual([["a!!"], 1]);
    expect(await talkWith({ localNetwork: "block" })).toMatchObject({ events: ["error"], code: 1006 });
  });

  test("bad arguments are refused", () => {
    expect(() => shared.app.filterSocket("example.com", () => undefined)).toThrow(failure("bad-argument", /pattern/));
    expect(() => shared.app.filterSocket("wss://example.com/*")).toThrow(failure("bad-argument", /The filter/));
  });
});
