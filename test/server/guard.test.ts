import https from "node:https";
import { expect, test } from "vitest";
import { addressesWithin } from "../../src/net/gateway/private-address.ts";
import { createRenderer } from "../../src/render/index.ts";
import { filesOf, startServer } from "../support/bezel-server.js";
import { ROOT } from "../support/files.js";
import { sheetsOf } from "../support/pdf.js";
import { start } from "../support/processes.js";
import { startRedis } from "../support/redis.js";
import { closedPort, httpServer } from "../support/servers.js";
import { has } from "../support/systems.js";
import { lastingCertificate } from "../support/tls.js";

/** Asks for `target` in each way that a page can, and sets `done` once all have ended. */
const asking = (target) => `<img src="${target}/img"><iframe src="${target}/frame"></iframe>
  <script>
    const inWorker = 'fetch("${target}/worker", { mode: "no-cors" }).finally(() => postMessage(1))';
    Promise.allSettled([
      fetch("${target}/fetch", { mode: "no-cors" }),
      new Promise((end) => (new Worker(URL.createObjectURL(new Blob([inWorker]))).onmessage = end)),
      new Promise((end) => (new WebSocket("${target.replace("http", "ws")}/socket").onclose = end)),
    ]).then(() => (window.done = true));
  </script>asked`;

const target = () => httpServer((_, response) => response.setHeader("content-type", "text/html").end("reached"));
const statusOf = async (server, url) => (await server.post("/forms/chromium/convert/url", { url })).status;

async function ask(server, origin) {
  const fields = { files: filesOf({ "index.html": asking(origin) }), waitForExpression: "!!window.done" };
  const response = await server.post("/forms/chromium/convert/html", fields);
  expect(sheetsOf(Buffer.from(await response.arrayBuffer()))[0]).toContain("asked");
}

const pathsOf = ({ seen }) => [...new Set(seen.map(({ url }) => url))].sort();
const ALL_PATHS = ["/fetch", "/frame", "/img", "/socket", "/worker"];

test("by default nothing reaches a private address, by number or by name", async () => {
  const [server, hidden] = await Promise.all([startServer(), target()]);
  const named = `http://localhost:${hidden.port}`;
  expect([await statusOf(server, hidden.origin), await statusOf(server, named)]).toEqual([403, 403]);
  await ask(server, named);
  const body = JSON.stringify({ source: { url: named }, output: "png" });
  const headers = { "content-type": "application/json" };
  expect((await fetch(`${server.url}/render`, { method: "POST", headers, body })).status).toBe(403);
  expect(hidden.seen).toEqual([]);
});

test("only a match of the allow list reaches a private address, and the deny list wins", async () => {
  const [allowed, other] = [await target(), await target()];
  const leading = await httpServer(({ url }, response) => response.writeHead(302, { location: url.slice(1) }).end());
  const lists = [
    `--chromium-allow-list=^\\w+://127.0.0.1:(${allowed.port}|${leading.port})`,
    "--chromium-deny-list=/private",
  ];
  const server = await startServer(lists);
  for (const url of [
    other.origin,
    `${leading.origin}/${other.origin}`,
    `${leading.origin}/http://127.0.0.1:${allowed.port}@127.0.0.1:${other.port}`,
    `http://127.0.0.1:${allowed.port}@127.0.0.1:${other.port}`,
    `${allowed.origin}/private`,
  ])
    expect(await statusOf(server, url), url).toBe(403);
  await ask(server, other.origin);
  await ask(server, `${allowed.origin}/private`);
  expect([pathsOf(allowed), pathsOf(other)]).toEqual([[], []]);
  await ask(server, allowed.origin);
  expect(pathsOf(allowed)).toEqual(ALL_PATHS);
  expect(await statusOf(server, `${leading.origin}/${allowed.origin}`)).toBe(200);
});

test("a list that names file URLs decides on uploads", async () => {
  const server = await startServer(["--chromium-deny-list=^file:"]);
  const response = await server.post("/forms/chromium/convert/html", { files: filesOf({ "index.html": "x" }) });
  expect(response.status).toBe(403);
});

test("a server with a queue refuses a setting that only workers could apply", async () => {
  const queue = `redis://127.0.0.1:${await closedPort()}`;
  await expect(startServer(["--queue", queue, "--chromium-deny-list=a"])).rejects.toThrow(
    /Give bezel worker --deny-url/,
  );
  await expect(createRenderer({ queue, urls: { deny: [/a/] } })).rejects.toThrow(/Give it to the workers/);
});

test("a renderer's deny list holds for every job, also with a global pattern", async () => {
  const { origin, seen } = await target();
  await using renderer = await createRenderer({ urls: { deny: [/secret/g] }, launch: { localNetwork: "allow" } });
  const render = (path) => renderer.render({ source: { url: origin + path }, output: "pdf" });
  for (const path of ["/secret", "/secret"]) await expect(render(path)).rejects.toThrow(/deny list refuses it/);
  expect(sheetsOf(await render("/open"))).toEqual(["reached"]);
  expect(seen.map(({ url }) => url)).toEqual(["/open"]);
});

test("an upload loads an http resource, but an https site's goes to https", async () => {
  const html = '<script src="http://assets.test/a.js"></script> page';
  const secure = await httpServer(
    ({ url }, response) =>
      url === "/"
        ? response.setHeader("content-type", "text/html").end(html)
        : response.end('document.write("secure")'),
    (handle) => https.createServer(lastingCertificate(), handle),
  );
  // This proxy stands in for both names, so that neither is looked up.
  const proxy = await httpServer((_, response) => response.end('document.write("plain")'));
  proxy.server.on("connect", (_, socket) => {
    socket.write("HTTP/1.1 200 OK\r\n\r\n");
    secure.server.emit("connection", socket);
  });
  const flags = [`--chromium-proxy-server=${proxy.origin}`, "--chromium-ignore-certificate-errors"];
  const server = await startServer(["--allow-local-network", ...flags]);
  const sheets = async (route, fields) =>
    sheetsOf(Buffer.from(await (await server.post(`/forms/chromium/convert/${route}`, fields)).arrayBuffer()));
  expect(await sheets("html", { files: filesOf({ "index.html": html }) })).toEqual(["plain page"]);
  expect(await sheets("url", { url: "https://site.test/" })).toEqual(["secure page"]);
});

test("blocking the public network leaves only private addresses", async () => {
  const reach = { allowsPrivate: true, allowsPublic: false };
  await expect(addressesWithin(reach, "203.0.113.1")).rejects.toThrow(/is a public address/);
  expect(await addressesWithin(reach, "127.0.0.1")).toEqual(["127.0.0.1"]);
});

test.runIf(has.linuxServers)("through a queue, the worker's guard holds and the page's facts come back", async () => {
  const queue = ["--queue", (await startRedis()).url];
  const { origin, seen } = await httpServer((_, response) => response.writeHead(404).end("absent"));
  start(process.execPath, [
    `${ROOT}dist/cli.js`,
    "worker",
    ...queue,
    "--allow-url",
    `^${origin}/`,
    "--deny-url",
    "secret",
  ]);
  const server = await startServer(queue);
  expect([await statusOf(server, `${origin}/secret`), await statusOf(server, `${origin}/open`)]).toEqual([403, 409]);
  const fields = {
    files: filesOf({ "index.html": "<script>throw Error('far')</script>" }),
    failOnConsoleExceptions: true,
  };
  expect(await (await server.post("/forms/chromium/convert/html", fields)).text()).toMatch(/exceptions:\nError: far/);
  expect(seen.map(({ url }) => url)).toEqual(["/open"]);
});
