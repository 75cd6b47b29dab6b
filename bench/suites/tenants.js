// Jobs with a tenant, two at a time, against Puppeteer with a context for each job. All are on the headless shell.
import { checkInvoices, invoice, jobFor, PEER_PDF, withScript } from "../invoice.js";
import { headlessShell } from "../peers.js";
import { treeMegabytes, treeProcessorTime } from "../process-tree.js";
import { checkReports, PARTS, report } from "../template.js";
import { startPuppeteer } from "./rendering.js";

const TENANTS = 8;
const MILLISECONDS = 2000;

async function startBezel() {
  const { createRenderer } = await import("bezel/render");
  const renderer = await createRenderer({ concurrency: 2, launch: { executable: headlessShell() } });
  const render = (job) => renderer.render(job);
  return { lanes: [render, render], close: () => renderer.close() };
}

async function printChart(page, html) {
  await page.setContent(html);
  await page.evaluate("drawn");
  return page.pdf(PEER_PDF);
}

const reportJob = (number, options) => ({
  ...jobFor(""),
  source: { files: { "index.html": report(number, options), ...PARTS } },
  tenant: "one",
});
/** The peer has the library and the font in its page, so it makes no request, and it has no animation to wait for. */
const peerReport = (number) => report(number, { isInline: true, isAnimated: false });
const peerTemplate = (deviceScaleFactor) => ({
  start: () => startPuppeteer(printChart, { defaultViewport: { width: 1280, height: 720, deviceScaleFactor } }),
  inputOf: peerReport,
  warmUp: 4,
  check: (pdfs, render) => checkReports(pdfs, (number) => render(peerReport(number))),
});

// The warm-up starts each tenant's processes, and lets V8 see the code that they run again and again.
const setUps = {
  customers: {
    start: startBezel,
    inputOf: (number) => ({ ...jobFor(withScript(invoice(number))), tenant: `customer ${number % TENANTS}` }),
    warmUp: 4 * TENANTS,
    check: checkInvoices,
  },
  puppeteer: {
    start: () => startPuppeteer(),
    inputOf: (number) => withScript(invoice(number)),
    warmUp: 4,
    check: checkInvoices,
  },
  template: {
    start: startBezel,
    inputOf: reportJob,
    warmUp: 20,
    check: (pdfs, render) =>
      checkReports(pdfs, (number) => render({ ...reportJob(number, { isAnimated: false }), tenant: undefined })),
  },
  "puppeteer, template": peerTemplate(1),
  "puppeteer, sharp": peerTemplate(2),
};

const target = (label, of, peer) => ({ key: "rate", label, of, peers: [peer], shows: [of, peer], atLeast: 3 });

export const contenders = Object.keys(setUps);
export const figures = {
  rate: { label: "PDFs a second" },
  cpu: { label: "CPU of the process tree, ms a PDF" },
  memory: { label: "The process tree, MB" },
  customers: target(`Invoices with a script from ${TENANTS} tenants in turn`, "customers", "puppeteer"),
  template: target("A template with Chart.js and a web font", "template", "puppeteer, template"),
  sharp: target("The same, with the peer's chart at 192 dpi as bezel's is", "template", "puppeteer, sharp"),
};

export async function measure(contender) {
  const { start, inputOf, warmUp, check } = setUps[contender];
  const { lanes, close } = await start();
  let begun = 0;
  async function renderWhile(wantsMore) {
    const pdfs = new Map();
    await Promise.all(
      lanes.map(async (render) => {
        while (wantsMore()) pdfs.set(begun, await render(inputOf(begun++)));
      }),
    );
    return pdfs;
  }
  try {
    await renderWhile(() => begun < warmUp);
    const [cpuBefore, startTime] = [treeProcessorTime(), performance.now()];
    const pdfs = await renderWhile(() => performance.now() - startTime < MILLISECONDS);
    const [time, cpu, memory] = [performance.now() - startTime, treeProcessorTime() - cpuBefore, treeMegabytes()];
    await check(pdfs, lanes[0]);
    return { rate: (pdfs.size / time) * 1000, cpu: cpu / pdfs.size, memory };
  } finally {
    await close();
  }
}
