// One HTML file to one PDF file on the headless shell, from the start of the process to its exit.
import { execFile } from "node:child_process";
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath, pathToFileURL } from "node:url";
import { promisify } from "node:util";
import { checkInvoices, invoice, PEER_PDF } from "../invoice.js";
import { medianOf, timed } from "../measure.js";
import { ARGS, peerShell, SHELL_ARGS } from "../peers.js";

export const contenders = ["bezel", "puppeteer", "floor"];
export const figures = {
  time: { label: "The whole command, ms" },
  rate: { label: "Commands a second", peers: ["puppeteer"], atLeast: 1.2 },
};

const pathOf = (name) => fileURLToPath(new URL(name, import.meta.url));

function argumentsFor(contender, input, output) {
  const executablePath = peerShell();
  if (contender === "bezel") return [pathOf("../../dist/cli.js"), "pdf", input, "--paper", "A4", "-o", output];
  if (contender === "floor") return [pathOf("../floor-pdf.js"), executablePath, pathToFileURL(input).href, output];
  const launchOptions = { executablePath, headless: "shell", pipe: true, args: [...ARGS, ...SHELL_ARGS] };
  const settings = { launchOptions, pdfOptions: { ...PEER_PDF, path: output } };
  return [pathOf("../puppeteer-pdf.js"), pathToFileURL(input).href, JSON.stringify(settings)];
}

export async function measure(contender) {
  const folder = mkdtempSync(join(tmpdir(), "bench-"));
  async function runOnce(number) {
    const [input, output] = ["html", "pdf"].map((extension) => join(folder, `${number}.${extension}`));
    writeFileSync(input, invoice(number));
    const time = await timed(() => promisify(execFile)(process.execPath, argumentsFor(contender, input, output)));
    await checkInvoices(new Map([[number, readFileSync(output)]]));
    return time;
  }
  try {
    // The first run fills the system's caches.
    await runOnce(0);
    const time = await medianOf(3, (index) => runOnce(index + 1));
    return { time, rate: 1000 / time };
  } finally {
    rmSync(folder, { recursive: true });
  }
}
