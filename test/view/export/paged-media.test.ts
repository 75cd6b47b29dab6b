import { readFileSync } from "node:fs";
import { content } from "bezel";
import { expect, test } from "vitest";
import { startApp } from "../../support/app.js";
import { boxesOf, fontsOf, infoOf, linksOf, sheetsOf, structureOf } from "../../support/pdf.js";
import { page, svg, useRenderer } from "../../support/rendering.js";

const render = useRenderer();
const NUMBERED = 'a::after { content: " p" target-counter(attr(href), page) }';
const styled = (css, body, more) =>
  page(`<!doctype html><meta charset=utf-8><style>h1 { break-before: page } ${css}</style>${body}`, more);
const sheets = async (...job) => sheetsOf((await render(styled(...job))).bytes);

test("target-counter() gives the page of a target, however the link names it", async () => {
  const links = ["#a", "#%C3%BC%20(x", "index.html#c", "#old", "#", "https://example.com/#a"];
  const body = `${links.map((href) => `<a href="${href}">L</a>`).join("<br>")}<h1 id=a>A</h1><h1 id="ü (x">B</h1><h1 id=c>C</h1><h1><a name=old></a>D</h1>`;
  const { bytes, warnings } = await render(styled(NUMBERED, body));
  expect([sheetsOf(bytes)[0], warnings]).toEqual(["L p2 L p3 L p4 L p5 L p1 Lp", []]);
  expect(linksOf(bytes)).toContain("#c");
});

test("the cascade decides, over linked, imported, nested and conditional rules", async () => {
  const files = {
    "css/a.css": '@import url(b.css) print; @import "c.css" screen; .plain::after { content: " none" }',
    "css/b.css": `@layer base { nav { & a::after { content: " p" target-counter(attr(href url), page, upper-roman) !important } } } ${NUMBERED}`,
    "css/c.css": 'a::after { content: " screen" !important }',
  };
  const body =
    '<link rel=stylesheet href=css/a.css><nav><a href="#a">A</a></nav><p><a href="#a">B</a><p><a class=plain href="#a">C</a><h1 id=a>X</h1>';
  expect((await sheets("", body, { files }))[0]).toBe("A pII B p2 C none");
});

test("numbers that move their own targets are printed again", async () => {
  const css = `@page { size: 200px 200px; margin: 0 } body { margin: 0; font: 10px/100px monospace } h1 { font: inherit; margin: 0 }
    p { width: 4.5ch; margin: 0; break-before: page } i { display: block; break-before: page } ${NUMBERED}`;
  const body = `${"<i>.</i>".repeat(9)}<p>${'<a href="#a">x</a><br>'.repeat(2)}<h1 id=a>End</h1>`;
  expect((await sheets(css, body)).slice(9)).toEqual(["x p12", "x p12", "End"]);
});

test("a cross-reference gives its target's text and counters", async () => {
  const css = `body { counter-reset: chapter } h1 { counter-increment: chapter; counter-reset: figure } h1::before { content: counter(chapter, upper-alpha) ". " }
    figure { counter-increment: figure } ol { counter-reset: item } li { counter-increment: item }
    .text::after { content: target-text(attr(href), before) target-text(attr(href)) }
    .figure::after { content: target-counter(attr(href), chapter) "-" target-counter(attr(href), figure) }
    .item::after { content: target-counters(url(#i), item, ".") }`;
  const body = `<a class=text href="#b"></a> <a class=figure href="#f"></a> <b class=item></b><h1>One</h1><figure></figure>
    <h1 id=b>Two "<i>x</i>"</h1><figure></figure><figure id=f></figure><ol><li><li><ol><li id=i></ol></ol>`;
  expect((await sheets(css, body))[0]).toBe('B. Two "x" 2-2 2.1');
});

test("a leader fills the last line of its entry, and puts the number at its end", async () => {
  const css = `body { margin: 0 } .block { display: block } a::after { content: leader(".") target-counter(attr(href), page) }`;
  const body = `<p><a href="#a">Short</a><p><a class=block href="#a">${"long ".repeat(40)}Tail</a><h1 id=a>X</h1>`;
  const { bytes } = await render(styled(css, body, { pdf: { margin: "72pt" } }));
  expect(sheetsOf(bytes)[0]).toMatch(/^Short ?\.{100,} 2 (long )+Tail ?\.{20,} 2$/);
  expect(boxesOf(bytes, "2").map(({ right }) => right)).toEqual([expect.closeTo(540, -0.3), expect.closeTo(540, -0.3)]);
});

test("a cross-reference to nothing gets a warning", async () => {
  const { text, warnings } = await render(styled(NUMBERED, '<a href="#gone">A</a>'));
  expect([text, warnings]).toEqual(["Ap", ["A cross-reference names #gone, which is not in the document."]]);
});

test("a running element gets a warning", async () => {
  const { warnings } = await render(styled("p { position: running(top) }", "<p>A"));
  expect(warnings).toEqual([expect.stringMatching(/running\(\)/)]);
});

test("string() shows what string-set has assigned, by each of its keywords", async () => {
  const css = `h2 { string-set: s content(), t "<" attr(title) ">" } hr { break-after: page; border: 0; margin: 0 } h2 { visibility: hidden }
    @page { margin: 2cm; @top-center { content: string(s) "," string(s, start) "," string(s, last) "," string(s, first-except) "," string(t) } }
    @page :first { @top-center { content: "Cover" } }`;
  const heading = (text) =>
    `<h2 id=same title=${text.toLowerCase()}><span style="visibility: visible; font-size: 0">${text}</span></h2>`;
  const body = `<hr>${heading("A")}${heading("B")}<hr>&nbsp;<hr><div style="height: 99px"></div>${heading("C")}`;
  expect(await sheets(css, body)).toEqual(["Cover", "A,A,B,,<a>", "B,B,B,B,<b>", "C,B,C,,<c>"]);
});

test("a restarted count shows in the contents, the margin boxes, the footer and the viewer", async () => {
  const css = `${NUMBERED} main { counter-reset: page } #c { counter-set: page 10 }
    @page { margin: 2cm; @top-left { content: counter(page, lower-roman) " of " counter(pages) } }`;
  const body =
    '<a href="#a">A</a> <a href="#b">B</a> <a href="#c">C</a><main><h1 id=a>A</h1><h1 id=b>B</h1><h1 id=c>C</h1></main>';
  const { bytes } = await render(styled(css, body, { pdf: { footer: "<span class=pageNumber></span>" } }));
  expect(sheetsOf(bytes)).toEqual(["i of 4 A p1 B p2 C p10 1", "i of 4 A 1", "ii of 4 B 2", "x of 4 C 10"]);
  expect(structureOf(bytes).pagelabels.map(({ index, label }) => [index, label["/St"]])).toEqual([
    [0, 1],
    [1, 1],
    [3, 10],
  ]);
});

test.each([
  ["@page :first { counter-reset: page 0 }", "0 1 2"],
  ["@page :first { counter-increment: page 0 }", "0 1 2"],
  ["h1 { page: main } @page main:first { counter-reset: page 1 }", "1 1 2"],
])("%s restarts the count", async (css, numbers) => {
  const printed = await sheets(
    `${css} @page { @top-left { content: counter(page) } }`,
    "&nbsp;<h1>&nbsp;</h1><h1>&nbsp;</h1>",
  );
  expect(printed.join(" ")).toBe(numbers);
});

test("the numbers are those of the whole document when only some pages are printed", async () => {
  expect(await sheets(NUMBERED, '<a href="#b">B</a><h1>A</h1><h1 id=b>B</h1>', { pdf: { pages: "1" } })).toEqual([
    "B p3",
  ]);
});

test("a margin box gets its web font and its picture", async () => {
  const files = {
    "b.woff2": readFileSync("node_modules/katex/dist/fonts/KaTeX_Fraktur-Regular.woff2"),
    "logo.svg": svg("Logo"),
  };
  const css =
    '@font-face { font-family: B; src: url(b.woff2) } @page { margin: 3cm; font-family: B; @top-left { content: "North" } }';
  expect(fontsOf((await render(styled(css, "", { files }))).bytes)).toEqual(["KaTeX_Fraktur-Regular"]);
  expect(await sheets("@page { margin: 3cm; @top-left { content: url(logo.svg) } }", "", { files })).toEqual(["Logo"]);
});

test("a page that Paged.js has paginated keeps its own numbers", async () => {
  const files = { "paged.js": readFileSync("node_modules/pagedjs/dist/paged.polyfill.min.js", "utf8") };
  const body =
    '<script>PagedConfig = { after: () => (window.done = true) }</script><script src=paged.js></script><a href="#a">A</a><h1 id=a>X</h1>';
  const css = `${NUMBERED} @page { size: A5; @bottom-left { content: counter(page) } }`;
  expect(await sheets(css, body, { files, ready: "window.done", pdf: { header: "Top" } })).toEqual([
    "Top A p2 1",
    "Top X 2",
  ]);
});

test("a live view is as it was afterwards, and another origin's sheet counts", async () => {
  const app = await startApp();
  const css = `a::after { content: leader(dotted) target-counter(attr(href), page) } h1 { break-before: page; string-set: s content() }
    @page { @top-left { content: string(s) } }`;
  app.serve("https://cdn.invalid/a.css", content(css, { type: "text/css" }), { allowOrigins: "all" });
  const view = await app.open();
  await view.loadHtml(
    '<link rel=stylesheet href="https://cdn.invalid/a.css"><a href="index.html#a">A</a><h1>X</h1><h1 id=a>Y</h1><h1 id=a>Z</h1>',
  );
  const state = () => view.evaluate("[document.documentElement.outerHTML, document.adoptedStyleSheets.length]");
  const before = await state();
  expect(sheetsOf(await view.pdf({ footer: " " }))).toEqual([expect.stringMatching(/^A[. ]+3$/), "X X", "Y Y", "Z Z"]);
  await expect(view.pdf({ pages: "9" })).rejects.toMatchObject({ code: "bad-argument" });
  expect(await state()).toEqual(before);
});

test("reading a linked sheet shows the program no request for the page", async () => {
  const app = await startApp();
  app.serve("https://a.invalid/a.css", content(NUMBERED, { type: "text/css" }));
  const view = await app.open();
  await view.loadHtml('<link rel=stylesheet href=a.css><a href="#a" id=a>Here</a>', "https://a.invalid/");
  const requested = [];
  view.use({ onBeforeResourceLoad: ({ request }) => void requested.push(request.url) });
  expect(sheetsOf(await view.pdf())).toEqual(["Here p1"]);
  expect(requested).not.toContain(view.url);
});

test("bookmarks have the exact text of the headings, unless they are turned off", async () => {
  const titles = [`A (long) ${"heading that wraps ".repeat(6)}\\ here`, "Two lines", "שלום עולם", "Plain"];
  const html = titles.map((title) => `<h2>${title.replace("Two ", "Two<br>")}</h2>`).join("");
  const bookmarks = async (pdf) =>
    structureOf((await render(page(html, { pdf }))).bytes).outlines.map(({ title }) => title);
  expect([await bookmarks({}), await bookmarks({ outline: false })]).toEqual([titles, []]);
});

test("no link and no title names an address of bezel's own", async () => {
  const links = [
    "terms (1).html?a#b",
    "sub/",
    "",
    "index.html#x",
    "https://other.bezel.invalid/",
    "https://example.com/a",
  ];
  const { bytes } = await render(page(`${links.map((href) => `<a href="${href}">L</a>`).join(" ")}<p id=x>x`));
  expect(linksOf(bytes)).toEqual(["terms%20(1).html?a#b", "sub/", "start", "#x", "nowhere", "https://example.com/a"]);
  expect(Buffer.from(bytes).includes("bezel")).toBe(false);
  const titleOf = async (html) => /^Title: *(.*)/m.exec(infoOf((await render(page(html))).bytes))?.[1];
  expect([await titleOf("x"), await titleOf("<script></script>"), await titleOf("<title>Ü</title>")]).toEqual([
    undefined,
    undefined,
    "Ü",
  ]);
  expect(await titleOf("<script>onbeforeprint = () => (document.title = 'Invoice 12')</script>")).toBe("Invoice 12");
});

test.each([
  ["", 1, 1.6, {}],
  [" with a header", 1, 1.6, { pdf: { header: "<p>Header</p>" } }],
  [" though some reach into the sheet before", 2, 1, { pdf: { header: "<p>Header</p>" } }],
])("links lead to each of very many headings%s", async (_, prints, lineHeight, more) => {
  const ids = Array.from({ length: 1000 }, (_, index) => (index === 500 ? "ü(/" : `h${index}`));
  const heading = (id, index) =>
    `<h${2 + (index % 2)} id="${id}" ${index % 100 ? "" : "class=first"}><a href="#${id}">Part ${index}</a></h${2 + (index % 2)}>`;
  const body = `<title>T</title>${ids.map(heading).join("")}<h2 hidden>No</h2><script>
    let count = 0; onbeforeprint = () => document.title = ++count + document.getElementById("h7").localName</script>`;
  const css = `h2, h3 { font: 5px/${lineHeight} serif; margin: 0 } .first { break-before: page }`;
  const { bytes } = await render(styled(css, body, more));
  const listed = infoOf(bytes, "-dests");
  const found = [...listed.matchAll(/^ *(\d+) \[.*\] "(.*)"$/gm)].map(([, sheet, name]) => [
    decodeURIComponent(name),
    +sheet,
  ]);
  expect(found.sort()).toEqual(ids.map((id, index) => [id, Math.floor(index / 100) + 1]).sort());
  expect(JSON.stringify(structureOf(bytes))).toContain('"Part 100"');
  expect(infoOf(bytes)).toMatch(new RegExp(`Title: +${prints}h3`));
});
