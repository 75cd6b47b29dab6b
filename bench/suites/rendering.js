// Invoices to PDFs, two at a time, with every contender on the headless shell.
import { checkInvoices, jobFor, PEER_PDF, renderInvoices } from "../invoice.js";
import { headlessShell, launchers, peerShell, SHELL_ARGS } from "../peers.js";
import { treeProcessorTime } from "../process-tree.js";
import { libraryOf } from "../release.js";

const CONCURRENCY = 2;
const WARM_UP_COUNT = 20;
const MILLISECONDS = 5000;

const lanesOf = (make) => Promise.all(Array.from({ length: CONCURRENCY }, make));

export async function startBezel(isolation, options, version) {
  const library = await libraryOf(version, "render");
  const { createRenderer } = library.bezel;
  const launch = { executable: headlessShell(), ...library.options };
  const renderer = await createRenderer({ concurrency: CONCURRENCY, isolation, launch });
  const lanes = await lanesOf(() => (html) => renderer.render({ ...jobFor(html), ...options }));
  return { lanes, close: () => renderer.close() };
}

async function launchPuppeteer(options) {
  const launch = await launchers.puppeteer();
  return launch(SHELL_ARGS, { executablePath: peerShell(), headless: "shell", pipe: true, ...options });
}

async function print(page, html) {
  await page.setContent(html);
  return page.pdf(PEER_PDF);
}

/** As bezel does, each lane makes its next context while it prints, and does not wait for the last one to close. */
async function withContexts(createContext, closeBrowser, printIn = print) {
  const background = [];
  function prepare() {
    const ready = createContext().then(async (context) => ({ context, page: await context.newPage() }));
    background.push(ready.then(() => undefined));
    return ready;
  }
  const lanes = await lanesOf(() => {
    let next = prepare();
    return async (html) => {
      const { context, page } = await next;
      next = prepare();
      const pdf = await printIn(page, html);
      background.push(context.close());
      return pdf;
    };
  });
  return { lanes, close: () => Promise.all(background).finally(closeBrowser) };
}

export async function startPuppeteer(printIn, options) {
  const { browser, close } = await launchPuppeteer(options);
  return withContexts(() => browser.createBrowserContext(), close, printIn);
}

const starters = {
  context: () => startBezel("context"),
  puppeteer: () => startPuppeteer(),
  document: () => startBezel("document"),
  "no scripts": () => startBezel("document", { scripts: false }),
  async "puppeteer, reused page"() {
    const { browser, close } = await launchPuppeteer();
    const lanes = await lanesOf(async () => {
      const page = await browser.newPage();
      return (html) => print(page, html);
    });
    return { lanes, close };
  },
  async playwright() {
    const { browser, close } = await (await launchers.playwright())([], { executablePath: peerShell() });
    return withContexts(() => browser.newContext(), close);
  },
};

export function target(label, of, peer, atLeast) {
  return { key: "rate", label, of, peers: [peer], shows: [of, peer], atLeast };
}

export const contenders = Object.keys(starters);
export const figures = {
  rate: { label: "PDFs a second" },
  cpu: { label: "CPU of the process tree, ms a PDF" },
  context: target("Default isolation", "context", "puppeteer", 1.15),
  document: target('isolation: "document"', "document", "puppeteer", 3),
  inert: target("The same with scripts: false", "no scripts", "puppeteer, reused page", 0.9),
};

export const measure = async (contender) => rateOf(await starters[contender]());

export async function rateOf({ lanes, close }) {
  try {
    await renderInvoices(lanes, 0, (begun) => begun < WARM_UP_COUNT);
    const [cpuBefore, start] = [treeProcessorTime(), performance.now()];
    const pdfs = await renderInvoices(lanes, WARM_UP_COUNT, () => performance.now() - start < MILLISECONDS);
    const [time, cpu] = [performance.now() - start, treeProcessorTime() - cpuBefore];
    await checkInvoices(pdfs);
    return { rate: (pdfs.size / time) * 1000, cpu: cpu / pdfs.size };
  } finally {
    await close();
  }
}
