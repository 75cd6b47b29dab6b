import { execFileSync } from "node:child_process";
import { readFileSync } from "node:fs";
import sharp from "sharp";
import { describe, expect, onTestFinished, test, vi } from "vitest";
import { createRenderer } from "../../src/render/index.ts";
import { kindOf } from "../../src/render/tab/html-kind.ts";
import { failure } from "../support/app.js";
import { page, svg, useRenderer } from "../support/rendering.js";
import { closedPort, httpServer } from "../support/servers.js";

const later = (script) =>
  `<p id=a>Loading</p><script>setTimeout(() => { a.textContent = "DATA"; ${script} }, 150)</script>`;

describe.each([
  ["the headless shell", { isolation: "document" }],
  ["a full browser", { isolation: "document", launch: { preferences: {} } }],
])("in %s", (_, options) => {
  const render = useRenderer(options);

  test("each kind of fault is one warning, and a sound page has none", async () => {
    const real = await httpServer(({ url }, response) => response.writeHead(url === "/500" ? 500 : 200).end("1"));
    const refused = `http://127.0.0.1:${await closedPort()}/a.css`;
    const font = (src) => `<style>@font-face { font-family: F; src: url(${src}) } p { font-family: F }</style><p>a`;
    const faults = [
      ["<img src='caf%C3%A9.png'>", /^The page asks for café.png, which is not there/],
      ["<img src=bad.png>", /^Cannot show the image bad.png: it is damaged/],
      [font("none.ttf"), /asks for none.ttf/],
      [font("bad.png"), /^Cannot use the font F: it is damaged/],
      ["<p style='font-family: Acme Sans'>a", /^The font "Acme Sans" is not installed/],
      ["<style>@media print { p { font-family: Ink } }</style><p>a", /^The font Ink is not installed/],
      ["<img src='data:image/png,no'>", /^Cannot show the image data:/],
      ["<p>a \u{10fffd}", /^No installed font has these characters: \u{10fffd}$/u],
      ["<script>null.a</script>", /^The page has an uncaught error: TypeError: Cannot read/],
      ["<iframe srcdoc='<script>Promise.reject(new Error(7))</script>'></iframe>", /uncaught error: Error: 7$/],
      [`<link rel=stylesheet href="${refused}">`, /^Cannot load .*a.css: .*ERR_CONNECTION_REFUSED/],
      [`<img src="${real.origin}/500">`, /^Cannot load .*500: the server answered 500/],
      [`<script type=module src="${real.origin}/a.js"></script>`, /a.js: the server does not allow it to be read/],
      ["<script src='http://plain.invalid/a.js'></script>", /a.js: the browser blocks it \(mixed-content\)/],
      ["<img src='file:///a.png'>", /file:\/\/\/a.png/],
      ["<script type=module src=bad.png></script>", /MIME type of "image\/png"/],
      ["<style>@media print { body { background: url(paper.png) } }</style>a", /asks for paper.png/],
    ];
    for (const [html, warning] of faults) {
      const { warnings } = await render(page(html, { files: { "bad.png": "no picture" } }));
      expect(warnings, html).toEqual([expect.stringMatching(warning)]);
    }
    const sound = `<p style="font-family: Acme, serif">Привет € → <p style="font-family: Liberation Mono">a<img src=a.svg><img src="">
      <script>console.error("a log"); fetch("a.svg", { signal: AbortSignal.timeout(0) }).catch(() => {}); alert(); print(); new Worker("w.js"); new SharedWorker("w.js")</script>`;
    expect((await render(page(sound, { files: { "a.svg": svg("a"), "w.js": "" }, strict: true }))).warnings).toEqual(
      [],
    );
  });

  test("a page that redirects is followed, and an error page is never the result", async () => {
    const files = { "b.html": "second" };
    const refresh = (url) => `<meta http-equiv=refresh content="0;url=${url}">first`;
    const onLoad = "<body onload='location = `b.html`'>first";
    for (const job of [
      page(refresh("b.html"), { files }),
      page(refresh("b.html"), { files, scripts: false }),
      page(onLoad, { files }),
    ])
      expect((await render(job)).text).toBe("second");
    for (const stays of [
      "<body onload='location.hash = 1'>first",
      "first<script>stop()</script>",
      "first<script>setTimeout(stop)</script><img src=a alt=''>",
    ])
      expect((await render(page(stays))).text).toBe("first");
    await expect(render(page(refresh("gone.html")))).rejects.toEqual(failure("load-failed", /gone.html.*404/));
    await expect(render(page(refresh(`http://127.0.0.1:${await closedPort()}`)))).rejects.toEqual(
      failure("load-failed", /CONNECTION_REFUSED/),
    );
  });
});

describe("a job", () => {
  const render = useRenderer({ isolation: "document" });

  test("that is strict fails with its warnings, of which there are at most a hundred", async () => {
    await expect(render(page("<img src=a.png><script>throw 'up'</script>", { strict: true }))).rejects.toEqual(
      failure("load-failed", /^(?=.*a\.png)(?=.*uncaught error: Error: up)/s),
    );
    const { warnings } = await render(
      page("<script>for (let i = 0; i < 300; i++) reportError('x'.repeat(i * 9))</script>"),
    );
    expect(Math.max(...warnings.map(({ length }) => length))).toBe(500);
    const many = await render(page("<script>for (let i = 0; i < 300; i++) reportError(i)</script>"));
    expect([many.warnings.length, many.warnings.at(-1)]).toEqual([101, "There are more warnings than these 100."]);
  });

  test("waits until a condition is true, and runs an action once", async () => {
    for (const ready of [
      "window.done === true",
      "window.done",
      "document.querySelector('i')",
      "(async () => !!window.done)()",
      "document.getElementById('i')",
      "document.getElementById('i')?.id",
      "() => window.done",
      "() => { document.title = 1; return window.done }",
      "document.getElementById('i')?.hasAttribute('id')",
      "window.done?.valueOf();",
      "try { i.id } catch { false }",
      "window.done && (document.body.hidden = false)",
    ])
      expect((await render(page(later("done = true; a.innerHTML += '<i id=i>'"), { ready }))).text).toBe("DATA");
    for (const ready of [
      "document.body.append('!')",
      "Promise.resolve(document.body.append('!'))",
      "document.body.append('!') ?? window",
      "document.body?.append('!') // Once.",
      "document.body.append('!'); document.querySelector('#banner')?.remove()",
      "document.body.append('!')\ndocument.body.hidden = false",
      "document.body.append('!'), (document.documentElement.scrollTop = 0)",
      "window.add = () => document.body.append('!'); window.add?.()",
      "for (const mark of '!') document.body.append(mark)",
      "if (!window.never) document.body.append('!')",
      "() => { document.body.append('!') }",
      "async () => (document.body.append(await '!'), (document.body.hidden = false))",
    ])
      expect((await render(page("once", { ready }))).text).toBe("once!");
    await expect(render(page("", { ready: "throw new Error('no')" }))).rejects.toEqual(
      failure("load-failed", /expression threw: Error: no$/),
    );
  });

  test("that times out says what it waited for, and still gives its warnings", async () => {
    const real = await httpServer(() => {});
    const made = await createRenderer({ concurrency: 2, launch: { localNetwork: "allow" } });
    onTestFinished(() => made.close());
    const printed = vi.spyOn(console, "error").mockImplementation(() => {});
    onTestFinished(() => printed.mockRestore());
    await Promise.all([made.render(page("")), made.render(page(""))]);
    const jobs = [
      page("<script>throw '\\x1b[2J'</script>", { ready: "window.done" }),
      page(`<script>fetch("${real.origin}/slow")</script>`, { networkIdle: 0 }),
    ];
    expect(
      await Promise.all(jobs.map((job) => made.render({ ...job, timeout: 3000 }).catch((error) => error))),
    ).toEqual([
      failure("timeout", /ready expression has not become true/),
      failure("timeout", /network has not become idle. It waits for .*\/slow/),
    ]);
    expect(printed.mock.calls).toEqual([["bezel: The page has an uncaught error: Error: \uFFFD[2J"]]);
  });

  test("that names nothing to wait for gives its scripts a while to fetch, and says what did not come", async () => {
    const real = await httpServer(({ url }, response) => {
      const script =
        "for (const n of [1, 2]) a.append(await (await fetch(n)).text()); fetch('never'); new WebSocket('ws://127.0.0.1:1')";
      if (url === "/")
        response.setHeader("content-type", "text/html").end(`<p id=a><script type=module>${script}</script>`);
      else if (url !== "/never") response.end(url.slice(1));
    });
    expect(await render({ source: { url: real.origin }, output: "pdf" })).toMatchObject({
      text: "12",
      warnings: [expect.stringMatching(/^Cannot load ws:/), expect.stringMatching(/still waiting for .*never/)],
    });
  });

  test("that needs no frames gives the same sheets as one that has them", async () => {
    const png = await sharp({ create: { width: 9, height: 9, channels: 3, background: "red" } })
      .png()
      .toBuffer();
    const font = readFileSync(execFileSync("fc-match", ["-f", "%{file}", "monospace"])).toString("base64");
    const html = `<!doctype html><style>@font-face { font-family: F; src: url(data:font/ttf;base64,${font}) }
      p { font: 3vw F; background: url(data:image/png;base64,${png.toString("base64")}) }</style><p>Total €
      <img decoding=async width=99 src="data:image/png;base64,${png.toString("base64")}">
      <img src='data:image/svg+xml,<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 9 9"><circle r="5"/></svg>'>`;
    const jobs = [page(html), page(html, { ready: "true" })];
    const results = [await render(jobs[0]), await render(jobs[1])];
    const [still, drawn] = results.map(({ bytes }) => execFileSync("pdftoppm", ["-r", "40"], { input: bytes }));
    expect([jobs.map((job) => kindOf(job).isStill), results[0].warnings, results[0].text, still.equals(drawn)]).toEqual(
      [[true, false], [], "Total €", true],
    );
  });

  test("with networkIdle waits for a chain of requests, but not for an event stream", async () => {
    const real = await httpServer(({ url }, response) => {
      if (url === "/events") return response.writeHead(200, { "content-type": "text/event-stream" }).write("\n");
      const chain =
        "new EventSource('events'); (async () => { for (const n of [1, 2, 3]) { await (await fetch(n)).text(); await new Promise((done) => setTimeout(done, 20)) } a.append('DATA') })()";
      response.writeHead(200, { "content-type": "text/html" }).end(`<p id=a><script>${chain}</script>`);
    });
    expect((await render({ source: { url: real.origin }, output: "pdf", networkIdle: 500 })).text).toBe("DATA");
  });
});
