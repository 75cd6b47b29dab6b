import { execFileSync } from "node:child_process";
import { content } from "bezel";
import { expect, test } from "vitest";
import { failure, startApp } from "../../support/app.js";
import { descendantsOf, isLinux } from "../../support/processes.js";
import { colourAt } from "../../support/rendering.js";

/** Returns each sheet's size and the corner of its first "X", in points, rounded to tens. */
function layoutOf(pdf) {
  const boxes = execFileSync("pdftotext", ["-bbox", "-", "-"], { input: pdf, encoding: "utf8" });
  return [...boxes.matchAll(/<page width="(.*?)" height="(.*?)".*?xMin="(\S*)" yMin="(\S*)"[^>]*>X</gs)]
    .map(([, ...numbers]) => numbers.map((number) => Math.round(number / 10 + 0.03) * 10 || 0).join(" "))
    .join(", ");
}

test("an option that is given wins over the page's CSS, and the CSS wins over a default", async () => {
  const view = await (await startApp()).open();
  const print = async (css, options, body = "X") => {
    await view.loadHtml(`<style>body { margin: 0 } ${css}</style>${body}`);
    return view.pdf(options);
  };
  for (const [css, options, layout] of [
    ["@page { size: A5; margin: 0 }", {}, "420 600 0 0"],
    ["@page { size: A5 }", { paper: "A4" }, "600 840 30 30"],
    ["@page { size: A3 }", { paper: "A5" }, "420 600 30 30"],
    ["@page { size: landscape }", { paper: "A4" }, "840 600 30 30"],
    ["@page { size: A5 landscape }", { paper: "A4", landscape: false }, "600 840 30 30"],
    ["@page { size: A5 portrait }", { paper: "A4", landscape: true }, "840 600 30 30"],
    ["@media print { @page { size: A5 } }", { landscape: true }, "600 420 30 30"],
    ["@page { size: 4in 2in }", { landscape: false }, "140 290 30 30"],
    ["", { paper: "4in 2in" }, "290 140 30 30"],
    ["", { paper: "A4", landscape: true }, "840 600 30 30"],
    ["", { landscape: true }, "790 610 30 30"],
    ["@page :first { margin: 0 !important }", { margin: "2in 1in" }, "610 790 70 140"],
    ["@page { margin: 0 }", { header: "head" }, "610 790 0 50"],
    ["@page { margin: 2in }", { header: "head" }, "610 790 140 140"],
    ["body { padding: 100pt }", { scale: 2, margin: "0" }, "610 790 200 200"],
  ])
    expect(layoutOf(await print(css, options)), `${css} ${JSON.stringify(options)}`).toBe(layout);

  const mixed = await print("@page wide { size: A5 landscape } p { page: wide; margin: 0 }", { paper: "A4" }, "X<p>X");
  expect(layoutOf(mixed)).toBe("600 840 30 30, 840 600 30 30");
  expect(layoutOf(await view.pdf())).toBe("610 790 30 30, 600 420 30 30");

  const exact = await print("html { background: red; print-color-adjust: exact !important }", { background: false });
  expect(await colourAt(execFileSync("pdftoppm", ["-png", "-r", "10"], { input: exact }), 40, 40)).toBe("ffffff");
  const hasOutline = async (options) => Buffer.from(await print("", options, "<h1>X</h1>")).includes("/Outlines");
  expect([await hasOutline(), await hasOutline({ outline: false })]).toEqual([true, false]);
});

test("an option is combined with a style sheet of another origin too", async () => {
  const app = await startApp();
  const css = "@page { size: A5; margin: 0 } body { margin: 0 }";
  app.serve("https://cdn.invalid/print.css", content(css, { type: "text/css" }), { allowOrigins: "all" });
  const view = await app.open();
  for (const head of [
    "<link rel=stylesheet href=https://cdn.invalid/print.css>",
    "<style>@import 'https://cdn.invalid/print.css';</style>",
  ]) {
    await view.loadHtml(`${head}X`);
    expect(layoutOf(await view.pdf({ landscape: true }))).toBe("600 420 0 0");
  }
});

test.runIf(isLinux)("a renderer that dies while it prints gives `crashed`", async () => {
  const view = await (await startApp()).open();
  await view.loadHtml("<script>onbeforeprint = () => { console.log('printing'); for (;;); }</script>");
  view.cdp.on("Runtime.consoleAPICalled", () => {
    for (const pid of descendantsOf(process.pid, "renderer")) process.kill(pid, "SIGKILL");
  });
  await expect(view.pdf()).rejects.toEqual(failure("crashed"));
});

test("one of Puppeteer's option names gets bezel's in the message", async () => {
  const view = await (await startApp()).open();
  await expect(view.pdf({ footerTemplate: "x" })).rejects.toEqual(failure("bad-argument", /\bfooter\b/));
  await expect(view.pdf({ format: "A4" })).rejects.toEqual(failure("bad-argument", /\bpaper\b/));
});
