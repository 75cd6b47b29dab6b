import { readFileSync } from "node:fs";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { content } from "bezel";
import { expect, test } from "vitest";
import { failure, startApp } from "../../support/app.js";
import { folderWith } from "../../support/files.js";
import { boxesOf, fontsOf, infoOf, linksOf, pictureOf, sheetsOf, structureOf } from "../../support/pdf.js";
import { colourAt, page, svg, useRenderer } from "../../support/rendering.js";
import { httpServer } from "../../support/servers.js";

const render = useRenderer();
const FONT = readFileSync("node_modules/katex/dist/fonts/KaTeX_Fraktur-Regular.woff2");
const FACE = "@font-face { font-family: Brand; src: url(brand.woff2) }";
const NUMBERS = "<span class=pageNumber></span>/<span class=totalPages></span>";
const THREE_SHEETS = "<style>p { break-after: page }</style><p>One<p>Two<p>Three";
const FIVE_LINES = '<div style="font-size: 14px">A<br>B<br>C<br>D<br>Last</div>';

test("a header is a document with style sheets, pictures and backgrounds, which leaves the page visible", async () => {
  const header = `<!doctype html><html><head><link rel=stylesheet href=css/brand.css></head><body class=top><img src=logo.svg>`;
  const files = {
    "css/brand.css": `:root { --brand: red } html { background: blue } @page { size: A6; margin: 3cm; @top-left { content: "Box" } }
      body.top { background: var(--brand); height: 40px } b { display: block; height: 9px; background: url(../lime.svg) }`,
    "logo.svg": svg("Logo"),
    "lime.svg": '<svg xmlns="http://www.w3.org/2000/svg"><rect width="100%" height="100%" fill="lime"/></svg>',
  };
  const { bytes, text, warnings } = await render(
    page("<body bgcolor=yellow>Body", { files, pdf: { header, footer: "<b></b>" } }),
  );
  expect([text, warnings]).toEqual(["Logo Body", []]);
  const picture = pictureOf(bytes);
  const colours = await Promise.all([30, 500, 1031].map((top) => colourAt(picture, 400, top)));
  expect(colours).toEqual(["ff0000", "ffff00", "00ff00"]);
});

test("a footer has the page's web fonts, and its own", async () => {
  const [files, line] = [
    { "css/brand.woff2": FONT, "css/a.css": "@import 'b.css';", "css/b.css": FACE },
    '<p style="font-family: Brand">North',
  ];
  const link = "<link rel=stylesheet href=css/a.css>";
  for (const [html, footer] of [
    [link, line],
    ["", link + line],
  ]) {
    const { bytes, warnings } = await render(page(html, { files, pdf: { footer } }));
    expect([fontsOf(bytes), warnings]).toEqual([["KaTeX_Fraktur-Regular"], []]);
  }
});

test("the fields are filled in as text, and the date follows the job's locale and time zone", async () => {
  const footer = `${NUMBERS} <span class=title></span> [<span class=url></span>] <span class=date></span>`;
  const job = page(`<title>A &lt;b> c</title>${THREE_SHEETS}`, {
    locale: "de-DE",
    timezone: "Pacific/Kiritimati",
    pdf: { footer, pages: "2-" },
  });
  const now = () =>
    new Date().toLocaleString("de-DE", { dateStyle: "short", timeStyle: "short", timeZone: job.timezone });
  const [before, { bytes }, after] = [now(), await render(job), now()];
  expect([before, after].map((date) => [`Two 2/3 A <b> c [] ${date}`, `Three 3/3 A <b> c [] ${date}`])).toContainEqual(
    sheetsOf(bytes),
  );
});

test("the margins grow to hold a header and a footer, whatever the page's own are", async () => {
  const body = `<body style="margin: 0">Body<div style="position: fixed; bottom: 0">End</div>`;
  for (const [css, options] of [
    ["", {}],
    ["@page { margin: 1cm }", {}],
    ["@page { size: A6; margin: 2% } @page :first { margin-top: 0 }", {}],
    ["@page { margin: 1cm }", { scale: 0.5 }],
    ["", { margin: { left: "2cm" }, scale: 0.5 }],
  ]) {
    const pdf = { header: FIVE_LINES, footer: `First<br>${"word ".repeat(200)}`, ...options };
    const { bytes, warnings } = await render(page(`<!doctype html><style>${css}</style>${body}`, { pdf }));
    const [last, text, end, first] = ["Last", "Body", "End", "First"].map((word) => boxesOf(bytes, word)[0]);
    for (const gap of [text.top - last.bottom, first.top - end.bottom])
      expect([gap > 2 && gap < 60, warnings], `${css} ${JSON.stringify(options)} ${gap}`).toEqual([true, []]);
  }
});

test("a margin that was given stays, with a warning if the header does not fit", async () => {
  const { bytes, warnings } = await render(
    page('<body style="margin: 0">Body', { pdf: { header: FIVE_LINES, margin: "36pt" } }),
  );
  expect(boxesOf(bytes, "Body")[0].top).toBeCloseTo(36, -0.5);
  expect(warnings).toEqual([expect.stringMatching(/^The header is \d+px high, which is more than the top margin/)]);
  await expect(render(page("x", { pdf: { header: '<div style="height: 11in"></div>' } }))).rejects.toEqual(
    failure("bad-argument", /no room/),
  );
});

test("a header follows each sheet's size, lines up with the content, and clears the page's margin boxes", async () => {
  const css =
    '@page { size: A5; margin: 72pt; @top-left { content: "Box" } } @page wide { size: A4 landscape } p { page: wide }';
  const pdf = { header: FIVE_LINES, footer: '<div style="text-align: right">Right</div>' };
  const { bytes } = await render(page(`<style>${css}</style>One<p>Two`, { pdf }));
  const corners = boxesOf(bytes, "Right").flatMap(({ right, bottom }) => [right, bottom]);
  expect(corners).toEqual([420 - 72, 595 - 15, 842 - 72, 595 - 15].map((each) => expect.closeTo(each, -0.6)));
  const [last, box, one] = ["Last", "Box", "One"].map((word) => boxesOf(bytes, word)[0]);
  expect([last.bottom < box.top, box.bottom < one.top]).toEqual([true, true]);
});

test("a plain line, which Chromium prints, is where it would be as a document", async () => {
  const line = `<div style="text-align: right; font-size: 12px; color: #777">Page <b>${NUMBERS}</b></div>`;
  for (const css of ["", "@page { size: A5; margin: 0 }", "@page { margin: 3cm }"]) {
    const boxes = async (html) => {
      const { bytes } = await render(
        page(`<style>${css}</style>${THREE_SHEETS}`, { pdf: { header: html, footer: html } }),
      );
      return ["Two", "2/3"].flatMap((word) => boxesOf(bytes, word)).flatMap(Object.values);
    };
    const laidOut = await boxes(`<style></style>${line}`);
    expect(laidOut).toHaveLength(12);
    expect(await boxes(line)).toEqual(laidOut.map((each) => expect.closeTo(each, -0.4)));
  }
});

test("a stamped PDF is valid, and keeps its tags, links and bookmarks", async () => {
  const html = '<h1>Top</h1><a href="#end">Go</a><h2 id=end style="break-before: page">End</h2>';
  const { bytes } = await render(
    page(html, { pdf: { footer: '<a href="https://example.com/">Site</a> <a href="terms.html">Terms</a>' } }),
  );
  expect(linksOf(bytes).sort()).toEqual([
    "#end",
    "https://example.com/",
    "https://example.com/",
    "terms.html",
    "terms.html",
  ]);
  expect(structureOf(bytes).outlines).toMatchObject([{ title: "Top", kids: [{ title: "End", destpageposfrom1: 2 }] }]);
  expect(infoOf(bytes, "-struct-text").match(/".*"/g)).toEqual(['"Top"', '"Go"', '"End"']);
});

test.each([
  ["<img src=gone.png>", /^Cannot load gone.png in the header or footer: the server answered 404/],
  ["<link rel=stylesheet href=gone.css>x", /^Cannot load gone.css/],
  ["<img src=junk.png>", /^Cannot show the image junk.png/],
  ['<p style="background: url(junk.png)">x', /^Cannot show the image junk.png/],
  ["<svg><image href=junk.png width=9 height=9 /></svg>", /^Cannot show the image junk.png/],
  [`<style>${FACE}</style><p style="font-family: Brand">x`, /^Cannot use the font Brand/],
  ['<p style="font-family: Absent">x', /^Cannot use the font Absent .* not installed/],
])("the footer %s gets a warning", async (footer, warning) => {
  const { warnings } = await render(
    page("x", { files: { "junk.png": "junk", "brand.woff2": "junk" }, pdf: { footer } }),
  );
  expect(warnings).toEqual([expect.stringMatching(warning)]);
});

test("a header's requests get the job's headers and cookies, and the page is asked for once", async () => {
  const seen = [];
  const { origin } = await httpServer(({ url, headers }, response) => {
    if (url !== "/favicon.ico") seen.push(`${url} ${headers["x-key"]} ${headers.cookie}`);
    const [type, body] = { "/logo.svg": ["image/svg+xml", svg("Logo")], "/a.css": ["text/css", "p { color: red }"] }[
      url
    ] ?? ["text/html", "<link rel=stylesheet href=a.css>Body"];
    response
      .writeHead(200, {
        "content-type": type,
        "cache-control": "no-store",
        "content-security-policy": "default-src 'none'; style-src 'self'",
      })
      .end(body);
  });
  const pdf = { header: "<img src=logo.svg><script>document.write('Ran')</script>", footer: "<span class=url></span>" };
  const { text } = await render({
    source: { url: `${origin}/report` },
    output: "pdf",
    headers: { "x-key": "k" },
    cookies: [{ name: "a", value: "1" }],
    pdf,
  });
  expect(text).toBe(`Logo Body ${origin}/report`);
  expect([...new Set(seen)]).toEqual(["/report k a=1", "/a.css k a=1", "/logo.svg k a=1"]);
  expect(seen.lastIndexOf("/report k a=1")).toBe(0);
});

test("a view whose clock is stepped gets a header with a picture", async () => {
  const app = await startApp({ offscreen: "stepped" });
  app.serve("https://a.invalid/logo.svg", content(svg("Logo"), { type: "image/svg+xml" }));
  const view = await app.open();
  await view.loadHtml("Body", "https://a.invalid/");
  expect(sheetsOf(await view.pdf({ header: "<img src=logo.svg>" }))).toEqual(["Logo Body"]);
});

test("a page from a file has a header from its folder, and the PDF does not name that folder", async () => {
  const folder = folderWith({ "a/report.html": '<a href="../b/terms.html#x">Terms</a>', "a/logo.svg": svg("Logo") });
  const app = await startApp();
  const view = await app.open(pathToFileURL(join(folder, "a/report.html")).href);
  const bytes = await view.pdf({
    header: "<img src=logo.svg>",
    footer: "<span class=url></span><span class=title></span>",
  });
  expect([sheetsOf(bytes), linksOf(bytes), app.views]).toEqual([
    ["Logo Terms report.html"],
    ["../b/terms.html#x"],
    [view],
  ]);
  expect(infoOf(bytes)).not.toMatch(/Title/);
});
