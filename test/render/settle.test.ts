import { execFileSync } from "node:child_process";
import { readFileSync } from "node:fs";
import sharp from "sharp";
import { describe, expect, test } from "vitest";
import { colourAt, page, svg, useRenderer } from "../support/rendering.js";
import { httpServer } from "../support/servers.js";
import { LIBRARY_PAGES, pixelsOf, UNFINISHED_PAGES } from "../support/unfinished-pages.js";

const FAR = "<div style='height: 20000px'></div>";
const RED =
  '<svg xmlns="http://www.w3.org/2000/svg" width="80" height="30"><rect width="80" height="30" fill="red"/></svg>';

describe("a job", () => {
  const render = useRenderer({ isolation: "document", concurrency: 2 });

  test.each(Object.entries(UNFINISHED_PAGES))("finishes %s", async (_, [html, text]) => {
    expect(await render(page(html, { files: { "a.svg": svg("picture"), data: "data" } }))).toMatchObject({
      text,
      warnings: [],
    });
  });

  test.each(Object.entries(LIBRARY_PAGES))(
    "prints %s as it is when it says that it is done",
    async (name, { html, files, text }) => {
      const [settled, waited] = await Promise.all([
        render(page(html, { files })),
        render(page(html, { files, ready: "window.done" })),
      ]);
      expect([settled.warnings, settled.text]).toEqual([[], expect.stringMatching(text)]);
      expect(pixelsOf(settled.bytes).equals(pixelsOf(waited.bytes)), name).toBe(true);
    },
  );

  test("waits for the files that follow from late data", async () => {
    const added = {
      img: "<img src=/red.svg>",
      background: "<div style='height: 90px; background: url(/red.svg)'></div>",
      sheet: "<link rel=stylesheet href=/red.css><div></div>",
      image: "<svg><image href=/red.svg /></svg>",
      frame: "<iframe src=/red.html></iframe>",
    };
    const slow = {
      "/data": ["text/plain", ""],
      "/red.svg": ["image/svg+xml", RED],
      "/red.css": ["text/css", "div { height: 90px; background: url(/red.svg) }"],
      "/red.html": ["text/html", "<body bgcolor=red>"],
    };
    const { origin } = await httpServer(({ url }, response) => {
      const send = (type, body) => response.writeHead(200, { "content-type": type }).end(body);
      if (slow[url]) setTimeout(send, 100, ...slow[url]);
      else
        send(
          "text/html",
          `<body><script>fetch("/data").then(() => document.body.innerHTML = "${added[url.slice(1)]}")</script>`,
        );
    });
    for (const name of Object.keys(added)) {
      const { bytes } = await render({ source: { url: `${origin}/${name}` }, output: "png", strict: true });
      expect(await colourAt(bytes, 20, 20), name).toBe("ff0000");
    }
  });

  test("waits for slow data while the page shows a placeholder, and not for a long poll", async () => {
    const starts = ["<p id=a>", "<h1>Sales</h1><p id=a>Loading…", "<h1>Sales</h1><p id=a aria-busy=true>"];
    const script = `<p hidden>Loading…</p><script>fetch("/poll");
      fetch("/data").then(() => { a.ariaBusy = false; a.textContent = "data" })</script>`;
    const { origin } = await httpServer(({ url, headers }, response) => {
      // The last page shows no placeholder, so its request is a long poll too.
      if (url === "/poll" || (url === "/data" && headers.referer.endsWith("/3"))) return;
      if (url === "/data") setTimeout(() => response.end(), 3000);
      else
        response
          .writeHead(200, { "content-type": "text/html; charset=utf-8" })
          .end((starts[url.slice(1)] ?? "<p id=a>Live") + script);
    });
    const printed = await Promise.all(
      [0, 1, 2, 3].map((at) => render({ source: { url: `${origin}/${at}` }, output: "pdf" })),
    );
    expect(printed.map(({ text }) => text)).toEqual(["data", "Sales data", "Sales data", "Live"]);
  });

  test("does not let a request's own timeout come early", async () => {
    const { origin } = await httpServer((_, response) =>
      setTimeout(() => response.writeHead(200, { "access-control-allow-origin": "*" }).end("answer"), 100),
    );
    const html = `<body><script>const late = new Promise((resolve) => setTimeout(resolve, 4000, "too late"));
      Promise.race([late, fetch("${origin}").then((r) => r.text())]).then((text) => document.body.append(text))</script>`;
    expect((await render(page(html))).text).toBe("answer");
  });

  test("prints a page that never rests, and its clocks show the true date", async () => {
    const html = `<style>@keyframes turn { to { rotate: 1turn } } i { animation: turn 1s infinite }</style><i></i>
      <p id=a><p id=b><p id=c><script>
      setInterval(() => a.textContent = Date.now(), 1000);
      (function tick() { b.textContent = +new Date(); setTimeout(() => tick(), 500) })();
      (function draw() { c.textContent = Date.now(); requestAnimationFrame(draw) })();
      (async () => { for (;;) await (await fetch("data?" + Math.random())).text() })()</script>`;
    for (const each of [html, html.replace("for (;;)", "")]) {
      const before = Date.now();
      const { text } = await render(page(each, { files: { data: "" }, strict: true }));
      expect(text.split(" ").map((shown) => shown >= before && shown <= Date.now())).toEqual([true, true, true]);
    }
  });

  test("pictures what a page would draw only when it is scrolled to", async () => {
    const html = `<body style="margin: 0"><div style="height: 5000px"></div>
      <div style="content-visibility: auto; contain-intrinsic-size: 30px"><img loading=lazy src=a.svg></div>`;
    const { bytes } = await render(page(html, { files: { "a.svg": RED }, output: "png", fullPage: true }));
    expect(await colourAt(bytes, 9, 5009)).toBe("ff0000");
  });

  test("with ready is captured as it is at that moment", async () => {
    const html = "<p id=a>first<script>setTimeout(() => a.textContent = 'second', 4900)</script>";
    expect((await render(page(html, { ready: "true" }))).text).toBe("first");
  });

  test("warns of damage wherever a picture or a font is", async () => {
    const noise = { type: "gaussian", mean: 128, sigma: 30 };
    const whole = await sharp({ create: { width: 99, height: 99, channels: 3, background: "red", noise } })
      .jpeg()
      .toBuffer();
    const places = [
      "<img src=a.jpg>",
      "<p style='background: url(a.jpg)'>a",
      "<style>p::after { content: url(a.jpg) }</style><p>",
      "<iframe srcdoc='<img src=a.jpg>'></iframe>",
      "<div><template shadowrootmode=open><img src=a.jpg></template></div>",
      "<svg><image href=a.jpg /></svg>",
    ];
    const damaged = [expect.stringMatching(/^Cannot show the image a.jpg/)];
    for (const html of places)
      for (const [picture, expected] of [
        [whole, []],
        [whole.subarray(0, 2000), damaged],
        ["no picture", damaged],
      ])
        expect((await render(page(html, { files: { "a.jpg": picture } }))).warnings, html).toEqual(expected);
    const font = "<style>@font-face { font-family: F; src: url(f) } p { font-family: F }</style><p>a";
    expect((await render(page(`<iframe srcdoc="${font}"></iframe>`, { files: { f: "no font" } }))).warnings).toEqual([
      expect.stringMatching(/^Cannot use the font F/),
    ]);
    expect((await render(page("<p style='background: url(data:image/png,no)'>a"))).warnings).toEqual([
      expect.stringMatching(/^Cannot show the image data:/),
    ]);
  });

  test("loads lazy pictures and frames, and what only the paper's layout uses", async () => {
    const font = readFileSync("node_modules/@fontsource/inter/files/inter-latin-400-normal.woff2");
    const html = `<style>@font-face { font-family: F; src: url(f.woff2) } @media print { p { font-family: F } b { display: block; height: 30px; background: url(c.svg) } }</style>
      <p>text</p><b></b>${FAR}<div><template shadowrootmode=open><img loading=lazy src=a.svg></template></div>
      <iframe loading=lazy src=frame.html></iframe>`;
    const files = {
      "f.woff2": font,
      "a.svg": svg("shadow"),
      "b.svg": svg("frame"),
      "c.svg": svg("background"),
      "frame.html": "<img loading=lazy src=b.svg>",
    };
    const { bytes, text } = await render(
      page(html.replace("url(c.svg)", "url(c.svg) no-repeat"), { files, strict: true }),
    );
    expect([text, String(execFileSync("pdffonts", ["-"], { input: bytes }))]).toEqual([
      "text background shadow frame",
      expect.stringContaining("Inter"),
    ]);
  });
});

describe("a tab that is used again", () => {
  const render = useRenderer({ isolation: "document" });

  test("keeps nothing that a page without scripts has set", async () => {
    const plain =
      "<!doctype html><h1>Invoice</h1><input value=7><q>a</q><p style='font: 2vw F; color: light-dark(blue, red)'><a href=#a>b</a><ol><li>c</ol>";
    for (const output of ["pdf", "png"]) {
      const look = async () => {
        const { bytes } = await render(page(plain, { output }));
        return output === "pdf" ? pixelsOf(bytes) : Buffer.from(bytes);
      };
      const before = await look();
      for (const html of [
        "<meta name=color-scheme content=dark>",
        "<meta content=dark name='color&#45;scheme'>",
        "<meta name=viewport content='width=300, initial-scale=3'>",
        "<html lang=fr dir=rtl style='color-scheme: dark; zoom: 2; writing-mode: vertical-rl; background: black'>",
        "<body text=red link=red bgcolor=black marginwidth=99>",
        "<style>@page { size: A6; background: red } @font-face { font-family: F; src: local('DejaVu Sans Mono') }</style>",
      ]) {
        await render(page(`${html}<p>other`, { output }));
        expect((await look()).equals(before), `${output} after ${html}`).toBe(true);
      }
    }
  });
});
