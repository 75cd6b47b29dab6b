import { once } from "node:events";
import { Worker } from "node:worker_threads";
import { listener } from "bezel";
import { describe, expect, onTestFinished, test } from "vitest";
import { newOrigin, pageFetch, sharedApp, signal } from "../../support/app.js";
import { sha256 } from "../../support/files.js";
import { closedPort, httpServer } from "../../support/servers.js";

const shared = sharedApp();

const postLarge = (view, url) =>
  view.evaluate(
    (url) =>
      fetch(url, { method: "POST", body: new Blob([new Uint8Array(20e6)]) }).then(
        (response) => response.status,
        () => "failed",
      ),
    url,
  );

test("a small upload that a provider holds unread does not block the connection's next request", async () => {
  const held = [];
  const { view } = await shared.site(
    async (request, { path }) => {
      if (path === "read") return new Response(Buffer.from((await held[0].read()).value));
      held.push(request.body.getReader());
      return new Response("held");
    },
    { scheme: "http" },
  );
  await pageFetch(view, "/hold", { method: "POST", body: "first" });
  // If this request had to wait, the held upload would have been dropped to make way for it.
  expect((await pageFetch(view, "/read")).text).toBe("first");
});

test("a large upload fails, and does not hang, when the upstream proxy is down", async () => {
  await using context = await shared.app.createContext();
  const { origin } = await httpServer((_, response) => response.setHeader("content-type", "text/html").end("<body>"));
  const view = await context.open(origin);
  await context.setProxy({ server: `http://127.0.0.1:${await closedPort()}` });
  expect(await postLarge(view, "/upload")).toBe("failed");
});

test.each([
  ["relayed", false],
  ["hosted", true],
])("a %s upload gets the answer of a server that refuses it and closes", async (_, isHosted) => {
  // The server needs a thread of its own, so that it can close between two writes of the gateway.
  const source = `const server = require("node:http").createServer(({ method }, response) =>
      response.writeHead(method === "POST" ? 413 : 200, { connection: "close", "content-type": "text/html" }).end("x"),
    ).listen(0, "127.0.0.1", () => require("node:worker_threads").parentPort.postMessage(server.address().port));`;
  const worker = new Worker(source, { eval: true });
  onTestFinished(() => worker.terminate());
  const origin = `http://127.0.0.1:${(await once(worker, "message"))[0]}`;
  if (isHosted) shared.during(shared.app.filter(`${origin}/none`, () => undefined));
  const view = await shared.app.open(origin);
  for (let round = 0; round < 4; round++) expect(await postLarge(view, "/upload")).toBe(413);
});

test.each([
  [1, 2],
  [60, 1],
])("two uploads to a server that announces an idle timeout of %i s use %i connections", async (seconds, count) => {
  const { origin, seen } = await httpServer((_, response) =>
    response.writeHead(200, { connection: "keep-alive", "keep-alive": `timeout=${seconds}` }).end("x"),
  );
  for (const body of ["a", "b"])
    await (await shared.app.fetch(origin, { method: "POST", body, credentials: "omit" })).text();
  expect(new Set(seen.map(({ socket }) => socket)).size).toBe(count);
});

test("an upload is cancelled if a listener answers and ignores it, and goes on if the listener reads it", async () => {
  const origin = newOrigin();
  const [cancelled, received] = [signal(), signal()];
  shared.app.serve(
    origin,
    listener((request, response) => {
      if (request.url === "/read") received.resolve(request.toArray());
      response.end("early");
    }),
  );
  async function post(path) {
    let upload;
    const body = new ReadableStream({
      start(controller) {
        upload = controller;
      },
      cancel: () => cancelled.resolve(path),
    });
    expect(await (await shared.app.fetch(origin + path, { method: "POST", body })).text()).toBe("early");
    return upload;
  }
  const upload = await post("/read");
  upload.enqueue(Buffer.from("late"));
  upload.close();
  expect(String(Buffer.concat(await received))).toBe("late");
  await post("/ignore");
  expect(await cancelled).toBe("/ignore");
});

describe.each(["https", "http"])("over %s, an upload that is read after its answer", (scheme) => {
  test.each([
    ["is small", 10, 0],
    ["is large", 20e6, 0],
    ["was begun before", 20e6, 3],
  ])("arrives whole if it %s", async (_, size, readsBefore) => {
    const parts = [];
    let body;
    const { view } = await shared.site(
      async (request) => {
        body = readsBefore ? request.body.values() : request.body;
        while (parts.length < readsBefore) parts.push((await body.next()).value);
        return new Response(null, { status: 202 });
      },
      { scheme },
    );
    const post = (size) =>
      fetch("/", { method: "POST", body: new Blob([new Uint8Array(size).map((_, at) => at % 251)]) }).then(
        ({ status }) => status,
      );
    expect(await view.evaluate(post, size)).toBe(202);
    await view.close();
    for await (const chunk of body) parts.push(chunk);
    expect(sha256(Buffer.concat(parts))).toBe(sha256(new Uint8Array(size).map((_, at) => at % 251)));
  });
});
