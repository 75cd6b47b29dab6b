// A report with a Chart.js chart and a web font, which its script fills in from a set of data.
import { readFileSync } from "node:fs";
import { expectEqual } from "./measure.js";
import { pixelsOf, readWith } from "./pdf-tools.js";

const read = (path) => readFileSync(new URL(`../node_modules/${path}`, import.meta.url));
export const PARTS = {
  "chart.js": read("chart.js/dist/chart.umd.min.js"),
  "inter.woff2": read("@fontsource/inter/files/inter-latin-400-normal.woff2"),
};
const INLINE = {
  script: `<script>${PARTS["chart.js"]}</script>`,
  font: `data:font/woff2;base64,${PARTS["inter.woff2"].toString("base64")}`,
};
const LINKED = { script: '<script src="chart.js"></script>', font: "inter.woff2" };

const MONTHS = "Jan Feb Mar Apr May Jun Jul Aug Sep Oct Nov Dec".split(" ");
const salesOf = (number) => MONTHS.map((_, month) => 10 + ((number * 37 + month * month * 11) % 89));

/** The page's `drawn` resolves once the chart has been made. */
export function report(number, { isInline = false, isAnimated = true } = {}) {
  const { script, font } = isInline ? INLINE : LINKED;
  return `<!doctype html><style>@font-face { font-family: Inter; src: url(${font}) } body { font: 12px Inter } h1 { font-weight: 400 } td { padding: 4px }</style>
    <h1>Report ${number}</h1><div style="width: 640px"><canvas></canvas></div><table></table>${script}<script>
    const [labels, data] = ${JSON.stringify([MONTHS, salesOf(number)])};
    document.querySelector("table").innerHTML = labels.map((label, at) => "<tr><td>" + label + "<td>" + data[at]).join("");
    Chart.defaults.font.family = "Inter";
    window.drawn = document.fonts.load("12px Inter").then(() => void new Chart(document.querySelector("canvas"), {
      type: "bar", data: { labels, datasets: [{ label: "Sales", data }] }, options: ${isAnimated ? "{}" : "{ animation: false }"} }));
    </script>`;
}

/**
 * Fails the run unless each PDF has its own data in the web font, and the last has the very pixels that `printFinished`
 * gives for the same data.
 */
export async function checkReports(pdfs, printFinished) {
  for (const [number, pdf] of pdfs) {
    const text = await readWith("pdftotext", ["-layout", "-", "-"], pdf);
    const rows = salesOf(number).flatMap((sales, month) => [MONTHS[month], sales]);
    expectEqual(text.trim().replace(/\s+/g, " "), ["Report", number, ...rows].join(" "));
    expectEqual(/\/FontName \/\w+\+Inter/.test(Buffer.from(pdf).toString("latin1")), true);
  }
  const [number, pdf] = [...pdfs].at(-1);
  expectEqual(Buffer.compare(await pixelsOf(pdf), await pixelsOf(await printFinished(number))), 0);
}
