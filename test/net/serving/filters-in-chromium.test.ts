import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import zlib from "node:zlib";
import { content, embedded, replaceText } from "bezel";
import { describe, expect, test } from "vitest";
import { failure, pageFetch, sharedApp, signal } from "../../support/app.js";
import { folderWith, pattern, sha256 } from "../../support/files.js";
import { bezel } from "../../support/processes.js";
import { httpServer } from "../../support/servers.js";
import { httpsServer, TRUSTING } from "../../support/tls.js";

const shared = sharedApp();
const { site, during } = shared;
const CYRILLIC = Buffer.concat([Buffer.from("<body>old "), Buffer.of(0xc4, 0xe0, 0x98)]);

async function realSite(handle) {
  during(shared.app.use(TRUSTING));
  const server = await httpsServer((request, response) =>
    request.url === "/" ? response.setHeader("content-type", "text/html").end("<body>") : handle(request, response),
  );
  return { ...server, view: await shared.app.open(server.origin) };
}

/** A gzipped event stream that sends what it is told. */
function eventStream() {
  const gzip = zlib.createGzip({ flush: zlib.constants.Z_SYNC_FLUSH });
  return {
    gzip,
    handle: (_, response) =>
      gzip.pipe(response.writeHead(200, { "content-type": "text/event-stream", "content-encoding": "gzip" })),
  };
}

const cyrillicPage = (_, response) =>
  response
    .writeHead(200, {
      "content-type": "text/html; charset=windows-1251",
      "content-encoding": "br",
      "cache-control": "max-age=999",
    })
    .end(zlib.brotliCompressSync(CYRILLIC));

describe("filter", () => {
  test("takes over an open tunnel and a cached page, keeps its charset, and goes when removed", async () => {
    const { view, origin } = await realSite(cyrillicPage);
    const textAfterLoad = async () =>
      (await view.load(`${origin}/page`)) && view.evaluate("document.body.textContent.slice(0, 6)");
    expect(await textAfterLoad()).toBe("old Да");
    const filter = shared.app.filter(`${origin}/*`, replaceText("old", "Нов"));
    expect(await textAfterLoad()).toBe("Нов Да");
    filter.remove();
    expect(await textAfterLoad()).toBe("old Да");
  });

  test("passes each server-sent event when it is sent", async () => {
    const { gzip, handle } = eventStream();
    const { view } = await realSite(handle);
    during(shared.app.filter(/events/, replaceText("cat", "dog")));
    await view.evaluate(
      "window.heard = []; new EventSource('/events').onmessage = (event) => heard.push(event.data); 0",
    );
    for (const count of [1, 2, 3]) {
      gzip.write(`data: cat ${count}\n\n`);
      await expect.poll(() => view.evaluate("heard.at(-1)")).toBe(`dog ${count}`);
    }
  });

  test("comes before onResourceResponse, and after providers", async () => {
    const seen = [];
    const { origin, get, view } = await site(() => new Response("served"));
    view.use({ onResourceResponse: ({ headers }) => void seen.push(headers.get("x-filter")) });
    during(
      shared.app.filter(
        `${origin}/a`,
        async (response) => new Response(`${await response.text()}!`, { headers: { "x-filter": "ran" } }),
      ),
    );
    expect([(await get("/a")).text, seen.includes("ran")]).toEqual(["served!", true]);
  });

  test.each([
    ["gzip", replaceText("a", "b"), /not valid gzip/],
    ["mystery", replaceText("a", "b"), /"mystery" is unknown/],
    ["identity", () => Promise.reject(new Error("in filter")), /in filter/],
    [
      "identity",
      () => new TransformStream({ transform: () => Promise.reject(new Error("in transform")) }),
      /in transform/,
    ],
  ])("a failure (%s, %#) is a network error, with its cause for the program", async (coding, filter, cause) => {
    const { view, origin } = await realSite((_, response) =>
      response.writeHead(200, { "content-encoding": coding }).end("plain text"),
    );
    during(shared.app.filter("*/bad", filter));
    expect(await pageFetch(view, "/bad")).toEqual({ failed: true });
    await expect(view.load(`${origin}/bad`)).rejects.toEqual(failure("load-failed", cause));
    expect(shared.takeErrors()).toEqual(Array(2).fill(expect.stringMatching(cause)));
  });
});

describe("capture", () => {
  function captured(match) {
    const bodies = {};
    during(
      shared.app.capture(match, async (response, request) => {
        bodies[new URL(request.url).pathname] = await response.arrayBuffer().then(sha256, (error) => error);
      }),
    );
    return bodies;
  }

  test("gives exact bytes however the page asks, and leaves TLS to Chromium", async () => {
    const script = Buffer.concat([Buffer.from("//"), Buffer.of(0xc4, 0xe0)]);
    const bodyFor = (path) => (path.endsWith(".js") ? script : path === "/c/large" ? pattern(20e6) : CYRILLIC);
    const { view, origin } = await realSite((request, response) =>
      request.url === "/c/page"
        ? cyrillicPage(request, response)
        : response
            .writeHead(200, {
              "content-type": request.url.endsWith(".js") ? "text/javascript" : "text/plain; charset=windows-1251",
              "content-encoding": "gzip",
            })
            .end(zlib.gzipSync(bodyFor(request.url))),
    );
    const bodies = captured("*/c/*");
    await view.load(`${origin}/c/page`);
    expect(
      await view.evaluate(async () => {
        const ask = (url, options) => Object.assign(new XMLHttpRequest(), options, { url });
        for (const request of [ask("/c/xhr"), ask("/c/blob", { responseType: "blob" }), ask("/c/sync")]) {
          request.open("GET", request.url, request.url !== "/c/sync");
          request.send();
        }
        document.head.append(Object.assign(document.createElement("script"), { src: "/c/a.js" }));
        window.kept = [
          new Worker("/c/worker.js"),
          new Worker(URL.createObjectURL(new Blob([`fetch("${origin}/c/from-worker").then((r) => r.text())`]))),
          fetch("/c/unread"),
        ];
        return [
          (await (await fetch("/c/large")).bytes()).length,
          performance.getEntriesByType("navigation")[0].nextHopProtocol,
        ];
      }),
    ).toEqual([20e6, "http/1.1"]);
    const paths = ["page", "xhr", "blob", "sync", "a.js", "worker.js", "from-worker", "unread", "large"].map(
      (name) => `/c/${name}`,
    );
    await expect.poll(() => bodies).toEqual(Object.fromEntries(paths.map((path) => [path, sha256(bodyFor(path))])));
  });

  test("has a Blob's bytes and a handler's answer, and never a short or empty success", async () => {
    const { view, origin } = await realSite((request, response) => {
      if (request.url === "/c/cut")
        return response
          .writeHead(200, { "content-length": 99, "content-type": "text/html" })
          .write("short", () => response.destroy());
      if (request.url === "/c/chunked") response.write("first");
      response.end(pattern(300_000));
    });
    const bodies = captured("*/c/*");
    view.use({
      onBeforeResourceLoad: ({ request }) => (request.url.endsWith("made") ? new Response("made") : undefined),
    });
    await view.evaluate(
      "Promise.all(['blob', 'chunked', 'made'].map((name) => fetch('/c/' + name).then((response) => response.blob()).then(() => 0)))",
    );
    await expect.poll(() => Object.keys(bodies)).toHaveLength(3);
    await view.load(`${origin}/c/cut`).catch(() => "failed");
    await expect
      .poll(() => bodies)
      .toEqual({
        "/c/blob": sha256(pattern(300_000)),
        "/c/made": sha256("made"),
        "/c/chunked": sha256(Buffer.concat([Buffer.from("first"), pattern(300_000)])),
        "/c/cut": failure("load-failed"),
      });
  });

  test("streams, and fails if the page leaves", async () => {
    const { gzip, handle } = eventStream();
    const { view } = await realSite(handle);
    const got = signal();
    during(shared.app.capture("*/events", got.resolve));
    gzip.write("data: one\n\n");
    await view.evaluate("window.kept = new EventSource('/events'), 0");
    const reader = (await got).body.getReader();
    expect(String((await reader.read()).value)).toBe("data: one\n\n");
    await view.close();
    await expect(reader.read()).rejects.toEqual(failure("load-failed", /ERR_ABORTED/));
  });

  test("that is left unread fails at 64 MiB, and the page does not", async () => {
    const { view, origin } = await site(() => new Response(new Uint8Array(80e6)));
    const got = signal();
    during(shared.app.capture(`${origin}/big`, got.resolve));
    const done = signal();
    view.use({ onResourceLoadComplete: ({ request }) => request.url.endsWith("big") && done.resolve() });
    expect(await view.evaluate(async () => (await (await fetch("/big")).bytes()).length)).toBe(80e6);
    await done;
    await expect((await got).arrayBuffer()).rejects.toEqual(failure("limit", /64 MiB/));
  });

  test("bezel capture saves what matches, with a line for each", async () => {
    const page =
      "<!doctype html><script>onload = async () => { for (const url of ['/a/list.m3u8?t=1', '/b/list.m3u8', '/x.ts']) await (await fetch(url)).text() }</script>";
    const { origin } = await httpServer((request, response) =>
      response.end(request.url === "/" ? page : `#${request.url}`),
    );
    const cwd = folderWith();
    const { code, stdout } = await bezel(
      ["capture", origin, "--match", "*.m3u8", "--match", "*/b/*", "-o", "out", "--wait", "1"],
      { cwd },
    );
    // Whichever is saved first gets the plain name.
    const lines = stdout
      .trim()
      .split("\n")
      .map((line) => line.split("\t"));
    expect([code, lines.map((fields) => fields[3]).sort()]).toEqual([
      0,
      [join("out", "list (1).m3u8"), join("out", "list.m3u8")],
    ]);
    expect(lines.map((fields) => fields.with(3, readFileSync(join(cwd, fields[3]), "utf8"))).sort()).toEqual([
      ["200", "13", `${origin}/b/list.m3u8`, "#/b/list.m3u8"],
      ["200", "17", `${origin}/a/list.m3u8?t=1`, "#/a/list.m3u8?t=1"],
    ]);
    expect(readdirSync(join(cwd, "out"))).toHaveLength(2);
    expect(await bezel(["capture", origin, "--match", "*.mpd", "--wait", "0.1"], { cwd })).toMatchObject({
      code: 1,
      stderr: expect.stringMatching(/No response matched/),
    });
  });
});

describe("a custom scheme", () => {
  const DOT = '<svg xmlns="http://www.w3.org/2000/svg" width="7" height="7"/>';
  const files = embedded({
    "index.html": `<link rel=stylesheet href="local://web/a.css"><script src="local://web/a.js"></script><script type=module src="local://web/m.js"></script>
      <img src="local://web/dot.svg"><iframe src="local://web/next.html"></iframe><a href="local://web/next.html?by=link">local://web/</a>`,
    "a.css": "body { color: rgb(1, 2, 3); background: url(local://web/back.svg) }",
    "a.js": "window.classic = 1",
    "m.js": "window.module = 2",
    "dot.svg": DOT,
    "back.svg": DOT,
    "next.html": "<title>next</title>",
    "data.txt": "data",
  });

  test("serves scripts, styles, images, frames, links and fetch at its alias", async () => {
    const asked = [];
    shared.app.serve("local://web/moved", () => Response.redirect("local://web/next.html?by=redirect"));
    shared.app.serve("local://web/", (request, mount) => asked.push(request.url) && files(request, mount));
    const view = await shared.app.open("local://web/");
    expect(view.url).toBe("https://web.local.invalid/");
    await expect
      .poll(() =>
        view.evaluate(async () => [
          window.classic,
          window.module,
          getComputedStyle(document.body).color,
          document.images[0].naturalWidth,
          frames[0].document.title,
          await (await fetch("local://web/data.txt")).text(),
          document.links[0].text,
        ]),
      )
      .toEqual([1, 2, "rgb(1, 2, 3)", 7, "next", "data", "local://web/"]);
    await expect.poll(() => asked).toContain("https://web.local.invalid/back.svg");
    for (const [script, by] of [
      ["document.links[0].click()", "link"],
      ["location.href = 'local://web/next.html?by=script'", "script"],
      ["location.href = '/moved'", "redirect"],
    ]) {
      await view.evaluate(script);
      await expect.poll(() => view.url).toBe(`https://web.local.invalid/next.html?by=${by}`);
    }
    expect(await (await shared.app.fetch("local://web/data.txt")).text()).toBe("data");
  });

  test("shows a PDF in the viewer", async () => {
    const view = await shared.app.open("data:text/html,hello");
    shared.app.serve("local://web/a.pdf", content(await view.pdf()));
    await view.load("local://web/a.pdf");
    const viewer = () => view.frames.find((frame) => frame.url.startsWith("chrome-extension://"));
    await expect.poll(() => viewer()?.evaluate("document.querySelector('pdf-viewer').loadState_")).toBe("success");
  });
});
