// Invoices to PDFs, two at a time, each in a context of its own.
import { renderMany } from "../invoice.js";
import { processorTime, timed } from "../measure.js";
import { launchers } from "../peers.js";

const peers = ["puppeteer", "playwright"];
const COUNT = 30;
export const contenders = ["bezel", ...peers];
export const rounds = 3;
export const figures = {
  rate: { label: "Invoices a second", peers, atLeast: 1.5 },
  cpu: { label: "CPU of all processes, ms an invoice" },
};

async function start(contender) {
  if (contender === "bezel") {
    const renderer = await (await import("bezel/render")).createRenderer({ concurrency: 2 });
    return {
      render: (html) => renderer.render({ source: { files: { "index.html": html } }, output: "pdf" }),
      close: () => renderer.close(),
    };
  }
  const { browser, close } = await (await launchers[contender]())();
  async function render(html) {
    const context = await (contender === "puppeteer" ? browser.createBrowserContext() : browser.newContext());
    const page = await context.newPage();
    await page.setContent(html);
    const pdf = await page.pdf({ printBackground: true });
    await context.close();
    return pdf;
  }
  return { render, close };
}

export async function measure(contender) {
  const { render, close } = await start(contender);
  await renderMany(4, 2, render);
  const before = processorTime();
  const time = await timed(() => renderMany(COUNT, 2, render));
  const cpu = (processorTime() - before) / COUNT;
  await close();
  return { rate: (COUNT / time) * 1000, cpu };
}
