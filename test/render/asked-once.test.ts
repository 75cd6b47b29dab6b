import { execFileSync } from "node:child_process";
import { expect, onTestFinished, test, vi } from "vitest";
import { findHeadlessShell } from "../../src/chromium/find-browser.ts";
import { createRenderer } from "../../src/render/index.ts";
import { launchBrowser } from "../../src/render/pool/launch-browser.ts";
import { record, startApp } from "../support/app.js";
import { page, useRenderer } from "../support/rendering.js";
import { httpServer } from "../support/servers.js";

const render = useRenderer();
const inFullBrowser = useRenderer({ launch: { preferences: {} } });
const HTML = { "content-type": "text/html", "cache-control": "no-store" };
const PDF = { "content-type": "application/pdf", "cache-control": "no-store" };

/** Serves each path once. */
async function siteWith(answers) {
  const site = await httpServer(({ url }, response) => {
    const [status, headers, body] = answers[url] ?? [410, HTML, "Expired"];
    delete answers[url];
    response.writeHead(status, headers).end(body);
  });
  return { ...site, paths: () => site.seen.map(({ url }) => url) };
}

test.each([
  ["the shell", render],
  ["the full browser", inFullBrowser],
])("a PDF behind a redirect is requested once, starting in %s", async (_, renderIn) => {
  const { bytes } = await render(page("Invoice"));
  const site = await siteWith({ "/": [302, { location: "/a" }], "/a": [200, PDF, bytes] });
  const got = await renderIn({ source: { url: site.origin }, output: "pdf", strict: true });
  expect([site.paths(), Buffer.compare(got.bytes, bytes)]).toEqual([["/", "/a"], 0]);
});

test.each(["<iframe src=a></iframe>", "<embed src=a type=application/pdf>"])(
  "a page with %s is requested once, and so is its PDF",
  async (html) => {
    const site = await siteWith({ "/": [200, HTML, html], "/a": [200, PDF, (await render(page("Invoice"))).bytes] });
    await render({ source: { url: site.origin }, output: "png" });
    expect(site.paths()).toEqual(["/", "/a"]);
  },
);

test("a page with isolated frames is requested once, and keeps its cookie and its encoding", async () => {
  const other = await siteWith({ "/": [200, HTML, "Other"] });
  const html = `caf\xe9 <script>document.write(document.cookie)</script><iframe src="http://localhost:${other.port}/"></iframe><iframe sandbox srcdoc=Boxed></iframe>`;
  const headers = { "content-type": "text/html; charset=latin1", "set-cookie": "a=1" };
  const site = await siteWith({ "/": [200, headers, Buffer.from(html, "latin1")] });
  const { text } = await render({ source: { url: site.origin }, output: "pdf" });
  expect([text.split(" ").sort(), site.paths(), other.paths()]).toEqual([
    ["Boxed", "Other", "a=1", "café"],
    ["/"],
    ["/"],
  ]);
});

test("what an isolated frame loads is requested once", async () => {
  const typed = (type, body) => [200, { "content-type": type, "cache-control": "no-store" }, body];
  const other = await siteWith({
    "/": [200, HTML, "<link rel=stylesheet href=a.css><script src=a.js></script><img src=a.svg>"],
    "/a.css": typed("text/css", "body::before { content: 'Styled ' }"),
    "/a.js": typed("text/javascript", "document.write('Run')"),
    "/a.svg": typed("image/svg+xml", '<svg xmlns="http://www.w3.org/2000/svg" width="9" height="9"/>'),
  });
  const site = await siteWith({ "/": [200, HTML, `<iframe src="http://localhost:${other.port}/"></iframe>`] });
  const { text } = await render({ source: { url: site.origin }, output: "pdf", strict: true });
  expect([text, other.paths().sort()]).toEqual(["Styled Run", ["/", "/a.css", "/a.js", "/a.svg"]]);
});

test.each([{}, { "content-length": 999 }])("a page that breaks off is a failure, with %j", async (headers) => {
  const { origin } = await httpServer((_, response) => {
    response.writeHead(200, { ...HTML, ...headers }).write("Half", () => response.socket.end());
  });
  await expect(render({ source: { url: origin }, output: "pdf" })).rejects.toMatchObject({ code: "load-failed" });
});

const FRAMES = `<iframe sandbox srcdoc="<body bgcolor=red>"></iframe><p style="break-before: page; height: 500px"></p>
  <iframe sandbox srcdoc="<body bgcolor=red>" width=300 height=150></iframe><p style="break-before: page"></p><iframe sandbox srcdoc="<body bgcolor=red>" width=100 height=2000></iframe>`;

/** The red area of all pages, in thousands of CSS pixels. */
async function redOf(pdf) {
  const pixels = execFileSync("pdftoppm", ["-r", "96", "-"], { input: pdf, maxBuffer: 1e8 }).toString("latin1");
  return Math.round(pixels.split("\xff\0\0").length / 10_000) * 10;
}

test("view.pdf() in the shell prints pictures of isolated frames, and then brings the frames back", async () => {
  const view = await (await startApp({ executable: findHeadlessShell(undefined) })).open();
  await view.loadHtml(FRAMES);
  const before = await view.evaluate("document.body.innerHTML");
  expect(await redOf(await view.pdf())).toBe(290);
  expect(await view.evaluate("document.body.innerHTML")).toBe(before);
});

test("so does a job, if there is no full browser", async () => {
  vi.stubEnv("BEZEL_HEADLESS_SHELL", findHeadlessShell(undefined));
  vi.stubEnv("BEZEL_CHROMIUM", "/nowhere/chromium");
  onTestFinished(() => void vi.unstubAllEnvs());
  await using renderer = await createRenderer({ concurrency: 1 });
  expect(await redOf(await renderer.render(page(FRAMES)))).toBe(290);
});

test("a browser that dies is logged, and nothing is printed", async () => {
  const printed = vi.spyOn(console, "error");
  onTestFinished(() => printed.mockRestore());
  const logged = [];
  const app = await launchBrowser({ log: (line) => logged.push(line) }, findHeadlessShell(undefined));
  onTestFinished(() => app.close());
  const errors = record(app, ["onError"], ({ error }) => error.message);
  (await app.open()).cdp.send("Browser.crash").catch(() => undefined);
  await expect.poll(() => errors, { timeout: 15_000 }).not.toEqual([]);
  expect([logged.includes(errors[0]), printed.mock.calls]).toEqual([true, []]);
});
