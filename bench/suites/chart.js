// A page with a default, animated Chart.js chart. The peer is told the very moment at which the chart is drawn.
import { readFileSync } from "node:fs";
import { jobFor, PEER_PDF } from "../invoice.js";
import { expectEqual, medianOf, timed } from "../measure.js";
import { pixelsOf } from "../pdf-tools.js";
import { headlessShell, launchers, ON_SHELL, SHELL_ARGS } from "../peers.js";

export const contenders = ["bezel", "puppeteer"];
export const figures = { time: { label: "A page with a chart, ms", peers: ["puppeteer"], atMost: 0.4 } };

const LIBRARY = readFileSync(new URL("../../node_modules/chart.js/dist/chart.umd.min.js", import.meta.url), "utf8");
const pageWith = (
  options,
) => `<!doctype html><h1>Sales</h1><div><canvas></canvas></div><script>${LIBRARY}</script><script>
  const data = { labels: [..."JFMAMJJASOND"], datasets: [{ label: "Sales", data: [3, 5, 4, 8, 6, 9, 7, 5, 8, 6, 4, 9] }] };
  new Chart(document.querySelector("canvas"), { type: "bar", data, options: ${options} })</script>`;

const starters = {
  async bezel() {
    const { createRenderer } = await import("bezel/render");
    const renderer = await createRenderer({ concurrency: 1, launch: { executable: headlessShell() } });
    return { print: (options) => renderer.render(jobFor(pageWith(options))), close: () => renderer.close() };
  },
  async puppeteer() {
    const { browser, close } = await (await launchers.puppeteer())(SHELL_ARGS, ON_SHELL.puppeteer());
    const prepare = async () => (await browser.createBrowserContext()).newPage();
    let next = prepare();
    async function print() {
      const page = await next;
      next = prepare();
      await page.setContent(
        pageWith("{ animation: { onComplete: (window.drawn = Promise.withResolvers()).resolve } }"),
      );
      await page.evaluate("drawn.promise.then(() => {})");
      const pdf = await page.pdf(PEER_PDF);
      void page.browserContext().close();
      return pdf;
    }
    return { print, close: () => next.then(close) };
  },
};

export async function measure(contender) {
  const { print, close } = await starters[contender]();
  try {
    const finished = await print("{ animation: false }");
    let pdf;
    const time = await medianOf(5, () =>
      timed(async () => {
        pdf = await print("{}");
      }),
    );
    expectEqual(Buffer.compare(await pixelsOf(pdf), await pixelsOf(finished)), 0);
    return { time };
  } finally {
    await close();
  }
}
