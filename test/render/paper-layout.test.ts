import { execFileSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { inBothModes } from "../support/app.js";
import { page, textOf, useRenderer } from "../support/rendering.js";
import { httpServer } from "../support/servers.js";

const many = (count, make) => Array.from({ length: count }, (_, index) => make(index + 1)).join("");
const MARK = '<p style="font: 16px/1 sans-serif; white-space: nowrap">Statement</p>';
const ROWS = many(200, (row) => `<p>Row${row}.</p>`);
const table = (columns, rows = 3) =>
  `<table border>${many(rows, (row) => `<tr>${many(columns, (at) => `<td>R${row}Col${at}.`)}`)}</table>`;
const picture = (width) =>
  `<svg xmlns="http://www.w3.org/2000/svg" width="${width}" height="200" viewBox="0 0 ${width} 200"><rect width="100%" height="100%" fill="pink"/><text x="${width - 200}" y="100" font-size="60">End.</text></svg>`;
const tool = (name, pdf, ...args) => execFileSync(name, args, { input: pdf, encoding: "utf8", maxBuffer: 1e8 });

/** The size of the mark in points, which is 12 unless the document has shrunk. */
function markSizeOf(pdf) {
  const [, from, to] = /yMin="([\d.]+)"[^>]*yMax="([\d.]+)">Statement</.exec(tool("pdftotext", pdf, "-bbox", "-", "-"));
  return to - from;
}
const imagesOf = (pdf) =>
  [...tool("pdfimages", pdf, "-list", "-").matchAll(/ image +(\d+) .* (\d+) +\d+ +\S+ +\S+$/gm)].map(
    ([, width, ppi]) => [+width, +ppi],
  );

const render = useRenderer({ isolation: "document" });
const print = (html, more) => render(page(`<!doctype html>${html}`, more));
const hasFullSize = async (pdf) => expect(markSizeOf(pdf)).toBeCloseTo(markSizeOf((await render(page(MARK))).bytes), 1);

describe("the paper's width", () => {
  const MEASURE = '<body><script>document.write([innerWidth, devicePixelRatio, matchMedia("print").matches])</script>';

  test.each([
    ["", { pdf: { paper: "A4" } }, "718,2,true"],
    ["", { pdf: { landscape: true, margin: "1in", scale: 2 } }, "432,2,true"],
    ["@page { size: A5 landscape; margin: 1in 2in; @top-left { margin: 0 } }", {}, "409,2,true"],
    ["@page { size: 4in 9in; margin-left: 0 }", { pdf: { margin: "0.5in" } }, "288,2,true"],
    ["@page { size: landscape }", { pdf: { paper: "A4" } }, "1046,2,true"],
    ["@page { size: A5 }", { width: 1000, scale: 3, media: "screen" }, "1000,3,false"],
  ])("is what the first script sees, with %j and %j", async (css, job, seen) => {
    expect((await print(`<style>${css}</style>${MEASURE}`, job)).text).toBe(seen);
  });

  test.each(["<style>@page { size: 5in; margin: 1in }</style>", "<link rel=stylesheet href=a.css>"])(
    "follows %s at a URL",
    async (head) => {
      const { origin } = await httpServer(({ url }, response) => {
        response.writeHead(200, { "content-type": url === "/" ? "text/html" : "text/css" });
        response.end(url === "/" ? head + MEASURE : "@page { size: 5in; margin: 1in }");
      });
      expect((await render({ source: { url: origin }, output: "pdf" })).text).toBe("288,2,true");
    },
  );

  test("does not reach the next job's picture", async () => {
    await print(MEASURE);
    const { bytes } = await render(page("a", { output: "png" }));
    expect(Buffer.from(bytes).readUInt32BE(16)).toBe(1280);
  });
});

const CHARTS = `<!doctype html>${MARK}<div style="display: grid; grid-template-columns: 1fr 1fr"><div><canvas></canvas></div><div><canvas></canvas></div></div>
  <script>${readFileSync("node_modules/chart.js/dist/chart.umd.js", "utf8")}</script>
  <script>for (const canvas of document.querySelectorAll("canvas"))
    new Chart(canvas, { type: "bar", data: { labels: ["May", "June"], datasets: [{ label: "Sales", data: [1, 2] }] }, options: { animation: false } })</script>`;

test("Chart.js and ECharts fill the width, at 192 pixels to the inch", async () => {
  const echarts = `<div id=e style="height: 200px"></div><script src=echarts.js></script><script>
    echarts.init(e).setOption({ animation: false, xAxis: { data: ["May", "June"] }, yAxis: {}, series: [{ type: "bar", data: [1, 2] }] })</script>`;
  const { bytes } = await print(CHARTS + echarts, {
    files: { "echarts.js": readFileSync("node_modules/echarts/dist/echarts.min.js") },
  });
  expect(imagesOf(bytes)).toEqual([
    [724, 192],
    [724, 192],
    [1448, 192],
  ]);
  await hasFullSize(bytes);
});

describe("what is too wide is fitted, and the rest keeps its size", () => {
  test.each([
    ["a table", table(20), "R3Col20."],
    ["a very wide and long table", table(60, 300), "R300Col60."],
    ["a table of 120 columns", table(120), "R3Col120."],
    ["a table from right to left", `<body dir=rtl>${table(20)}`, "R3Col20"],
    [
      "a table in a scrolling box",
      `<div style="overflow-x: auto; padding: 2em; border: solid">${table(20)}</div>`,
      "R3Col20.",
    ],
    ["a table that scrolls itself", `<style>table { display: block; overflow: auto }</style>${table(20)}`, "R3Col20."],
    [
      "a table beside a column",
      `<div style="display: flex"><main style="flex: 1">${table(20)}</main><aside>Aside.</aside></div>`,
      "Aside.",
    ],
    ["a table in a shadow tree", `<div><template shadowrootmode=open>${table(20)}</template></div>`, "R3Col20."],
    ["a table of a fixed width", `<table width=2000 border><tr><td>a<td align=right>End.</table>`, "End."],
    ["a long line of code", `<pre><code>${many(60, (at) => `word${at} `)}End.</code></pre>`, "End."],
    [
      "code that scrolls",
      `<pre style="overflow: auto; background: #eee">${"x".repeat(100)} End.</pre>`,
      `${"x".repeat(100)} End.`,
    ],
    ["an SVG", picture(3000), "End."],
    ["an image", `<img src='data:image/svg+xml,${picture(3000)}'>`, "End."],
    [
      "a row of pictures",
      `<div style="display: flex">${many(5, () => `<img src='data:image/svg+xml,${picture(300)}'>`)}<b>Last.</b></div>`,
      "Last.",
    ],
    ["a box of a fixed width", `<div style="width: 1500px; text-align: right">End.</div>`, "End."],
    [
      "a table that is added before printing",
      `<script>onbeforeprint = () => (document.body.innerHTML += "${table(20)}")</script>`,
      "R3Col20.",
    ],
    [
      "a table after a cover",
      `<style>@page :first { margin: 0 }</style><p style="height: 11in"></p>${table(20)}`,
      "R3Col20.",
    ],
    ["a long word", `<p>${"w".repeat(200)}Q.`, "Q."],
  ])("%s", async (_, html, last) => {
    const { bytes, text } = await print(MARK + html);
    expect(text).toContain(last);
    await hasFullSize(bytes);
  });

  test("also if the job has a width of its own", async () => {
    const { bytes, text } = await print(MARK + table(14), { width: 1280 });
    expect(text).toContain("R3Col14.");
    await hasFullSize(bytes);
  });

  test("but not what has a wider page to itself", async () => {
    const css = "<style>@page wide { size: landscape } div { page: wide; width: 950px }</style>";
    await hasFullSize((await print(`${css}Before<div>${MARK}</div>`)).bytes);
  });
});

test("a document of Paged.js keeps its pages", async () => {
  const files = { "paged.js": readFileSync("node_modules/pagedjs/dist/paged.polyfill.js") };
  const { bytes, text } = await print(
    `<style>@page { size: A5; margin: 2cm }</style><script src=paged.js></script>${MARK}${ROWS}`,
    { files },
  );
  expect(text).toBe(`Statement${many(200, (row) => ` Row${row}.`)}`);
  await hasFullSize(bytes);
});

describe("a scrolling pane is printed whole", () => {
  const [HEAD, FOOT] = ['<header style="height: 50px; background: pink">Head.</header>', "<footer>Foot.</footer>"];
  const APP =
    "<style>html, body { height: 100%; margin: 0; overflow: hidden } main { overflow: auto } nav { background: #ddf }</style>";
  test.each([
    ["with a height", `${HEAD}<main style="max-height: 200px; overflow: auto; border: solid">${ROWS}</main>${FOOT}`],
    [
      "in a flex layout",
      `${APP}<div style="height: 100vh; display: flex; flex-direction: column">${HEAD}<div style="flex: 1; display: flex; overflow: hidden"><nav>Nav</nav><main style="flex: 1">${ROWS}</main></div>${FOOT}</div>`,
    ],
    [
      "in a grid layout",
      `${APP}<div style="height: 100vh; display: grid; grid-template-rows: auto minmax(0, 1fr) 30px">${HEAD}<main>${ROWS}</main>${FOOT}</div>`,
    ],
    [
      "in a fixed layout",
      `${APP}<style>header, main, footer { position: fixed; left: 0; right: 0 } main { top: 50px; bottom: 30px } footer { bottom: 0 }</style>${HEAD}<main>${ROWS}</main>${FOOT}`,
    ],
    [
      "in a shadow tree",
      `${HEAD}<div style="height: 300px"><template shadowrootmode=open><div style="height: 100%; overflow: auto"><slot></slot></div></template>${ROWS}</div>${FOOT}`,
    ],
    [
      "with a wide table",
      `${APP}<div style="height: 100vh; display: flex; flex-direction: column">${HEAD}<main>${table(20)}${ROWS}</main>${FOOT}</div>`,
    ],
  ])("%s", async (_, html) => {
    const { text } = await print(html);
    expect(text.match(/Head\.|Row\d+\.|Foot\./g).join("")).toBe(`Head.${many(200, (row) => `Row${row}.`)}Foot.`);
  });

  test.each([
    ["a text area", `<textarea>${many(30, (row) => `Row${row}.\n`)}</textarea>`],
    ["a frame", `<iframe srcdoc="${many(30, (row) => `Row${row}.<br>`)}"></iframe>`],
  ])("and so is %s", async (_, html) => expect((await print(html)).text).toContain("Row30."));
});

test.each([
  ["overflow: hidden", `<div style="height: 50px; overflow: hidden">${ROWS}End.</div>`],
  ["a cropped picture", `<div style="overflow: hidden">${picture(3000)}</div>`],
  [
    "an ellipsis",
    `<div style="overflow: hidden; white-space: nowrap; text-overflow: ellipsis">${"word ".repeat(99)}End.</div>`,
  ],
  [
    "a carousel",
    `<div style="display: flex; overflow: auto; scroll-snap-type: x mandatory">${many(3, (at) => `<p style="flex: 0 0 100%">${at === 3 ? "End." : "Slide"}`)}</div>`,
  ],
  [
    "a closed drawer",
    `<div style="height: 0; overflow: hidden"><main style="height: 99px; overflow: auto">${ROWS}End.</main></div>`,
  ],
  [
    "a print style",
    `<style>main { overflow: auto } @media print { main { max-height: 5cm } }</style><main>${ROWS}End.</main>`,
  ],
])("what is clipped on purpose stays so: %s", async (_, html) => {
  const { bytes, text } = await print(MARK + html);
  expect(text).not.toContain("End.");
  await hasFullSize(bytes);
});

inBothModes((shared) => {
  test("view.pdf() gives a job's document, and leaves the view as it was", async () => {
    const html = `${CHARTS}${table(20)}<main style="height: 200px; overflow: auto">${ROWS}</main><input><p style="height: 900px">`;
    const view = await shared.app.open(undefined, { width: 1200, height: 600 });
    await view.loadHtml(html);
    await view.setZoom(1.25);
    await view.cdp.send("Emulation.setEmulatedMedia", {
      features: [{ name: "prefers-reduced-motion", value: "reduce" }],
    });
    await view.evaluate(
      'document.querySelector("input").focus(); document.querySelector("main").scrollTop = 700; scrollTo(0, 300)',
    );
    const state = () =>
      view.evaluate(() => ({
        viewport: [innerWidth, innerHeight, devicePixelRatio, document.documentElement.clientWidth],
        media: ["print", "(prefers-reduced-motion)"].map((query) => matchMedia(query).matches),
        scrolled: [scrollY, document.querySelector("main").scrollTop],
        focused: document.activeElement.localName,
        styles: [...document.querySelectorAll("html, body, table, main")].map(({ style }) => style.cssText),
      }));
    const before = await state();
    const [pdf, job] = [await view.pdf(), await render(page(html))];
    expect([textOf(pdf), imagesOf(pdf).map(([, ppi]) => Math.abs(ppi - 192) < 2)]).toEqual([job.text, [true, true]]);
    await hasFullSize(pdf);
    expect(await state()).toEqual(before);
  });
});
