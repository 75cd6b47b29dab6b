import { readdirSync, readFileSync } from "node:fs";
import { createSecureServer } from "node:http2";
import { brotliCompressSync, deflateSync, gzipSync } from "node:zlib";
import { saveToFolder } from "bezel";
import { describe, expect, test } from "vitest";
import { sharedApp } from "../../support/app.js";
import { folderWith } from "../../support/files.js";
import { httpServer } from "../../support/servers.js";
import { httpsServer, lastingCertificate, TRUSTING } from "../../support/tls.js";

// Chromium tries to resume some downloads that break off, on connections that no certificate handler is asked about.
const shared = sharedApp({ args: ["--ignore-certificate-errors"] });
const TEXT = Array.from({ length: 20_000 }, (_, row) => `row ${(row * 7919) % 10_007}\n`).join("");
const GZIP = gzipSync(TEXT);
const half = (bytes) => bytes.subarray(0, bytes.length >> 1);

const BROKEN = {
  "cut gzip": ["gzip", half(GZIP)],
  "gzip with a bad checksum": ["gzip", Buffer.from(GZIP).fill(0, GZIP.length - 8, GZIP.length - 4)],
  "cut br": ["br", half(brotliCompressSync(TEXT))],
  "cut deflate": ["deflate", half(deflateSync(TEXT))],
};

const NAVIGATE = "location = '/file'";
const CLICK = "Object.assign(document.createElement('a'), { href: '/file', download: 'a.txt' }).click()";
const POST = "document.body.innerHTML = '<form method=post action=/file></form>'; document.forms[0].submit()";

/** Opens a site, and returns a function that starts a download, for which the server gives `answers` in turn. */
async function downloader(start, isHosted) {
  shared.during(shared.app.use(TRUSTING));
  let queue = [];
  let requests = 0;
  let begun;
  const { origin } = await start((request, response) => {
    if (request.url === "/") return response.writeHead(200, { "content-type": "text/html" }).end("<body>");
    const [coding, bytes, more, end] = queue[requests++] ?? queue.at(-1);
    const type = { "content-type": "text/csv", "content-disposition": "attachment", "cache-control": "no-store" };
    response.writeHead(200, { ...type, ...(coding && { "content-encoding": coding }), ...more });
    if (end) response.write(bytes, () => begun.then(() => end(response)));
    else response.end(bytes);
  });
  if (isHosted) shared.during(shared.app.filter(`${origin}/none`, () => undefined));
  const view = await shared.app.open(origin);
  return async (script, ...answers) => {
    [queue, requests] = [answers, 0];
    const folder = folderWith();
    using _saving = view.use(saveToFolder(folder));
    begun = view.when("onBeforeDownload");
    await view.evaluate(`${script}; 0`);
    const { download } = await begun;
    await download.finished;
    expect(shared.errors.splice(0)).toEqual(download.error ? [download.error] : []);
    const files = readdirSync(folder).map((name) => readFileSync(`${folder}/${name}`, "utf8"));
    return { state: download.state, files: files.map((text) => (text === TEXT ? "whole" : "other")), requests };
  };
}

describe.each([
  ["plain http", httpServer, false],
  ["hosted https", httpsServer, true],
])("a page's download over %s", (_, start, isHosted) => {
  test("is complete only if its coding is sound", async () => {
    const download = await downloader(start, isHosted);
    for (const script of [NAVIGATE, CLICK, POST]) {
      expect(await download(script, ["gzip", GZIP])).toEqual({ state: "complete", files: ["whole"], requests: 1 });
      for (const [name, answer] of Object.entries(BROKEN))
        expect([script, name, await download(script, answer)]).toMatchObject([
          script,
          name,
          { state: "failed", files: [] },
        ]);
    }
  });
});

describe("a page's download through a tunnel", () => {
  const http2Server = (handle) => httpServer(handle, (each) => createSecureServer(lastingCertificate(), each), "https");
  const close = ({ socket }) => socket.end();
  const reset = ({ socket }) => socket._parent.resetAndDestroy();
  const length = (bytes) => ({ "content-length": bytes.length });
  const chunked = () => ({});
  const CODINGS = [
    ["", Buffer.from(TEXT)],
    ["gzip", GZIP],
  ];

  test("is asked for once", async () => {
    const download = await downloader(httpsServer, false);
    for (const script of [NAVIGATE, CLICK, POST])
      expect(await download(script, ["gzip", GZIP])).toEqual({ state: "complete", files: ["whole"], requests: 1 });
  });

  test.each([
    ["falls short of its Content-Length", httpsServer, length, close],
    [
      "falls short on a connection that closes",
      httpsServer,
      (bytes) => ({ ...length(bytes), connection: "close" }),
      close,
    ],
    ["falls short, and has an ETag", httpsServer, (bytes) => ({ ...length(bytes), etag: '"1"' }), close],
    ["lacks its last chunks", httpsServer, chunked, close],
    ["is reset", httpsServer, chunked, reset],
    ["is reset over HTTP/2", http2Server, chunked, ({ stream }) => stream.destroy(new Error("Cut."))],
    ["loses its HTTP/2 connection", http2Server, chunked, ({ stream }) => stream.session.destroy(new Error("Cut."))],
    ["ends early over HTTP/2", http2Server, length, (response) => response.end(), CODINGS.slice(0, 1)],
  ])("fails if it %s", async (_, start, headersFor, end, codings = CODINGS) => {
    const download = await downloader(start, false);
    for (const script of [NAVIGATE, CLICK])
      for (const [coding, bytes] of codings)
        expect([script, coding, await download(script, [coding, half(bytes), headersFor(bytes), end])]).toEqual([
          script,
          coding,
          { state: "failed", files: [], requests: expect.any(Number) },
        ]);
  });
});

test("a charset in Content-Encoding is no coding", async () => {
  const download = await downloader(httpServer, false);
  expect(await download(NAVIGATE, ["UTF-8", TEXT])).toEqual({ state: "complete", files: ["whole"], requests: 1 });
});
