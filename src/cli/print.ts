import { statSync } from "node:fs";
import { join, resolve } from "node:path";
import { setTimeout as delay } from "node:timers/promises";
import { type Command, Option } from "commander";
import type { PdfOptions, ScreenshotOptions, View } from "../index.ts";
import { waitForPdfViewer } from "./pdf-viewer.ts";
import { printable } from "./progress.ts";
import { type CommonFlags, launchFor, positive, targetCommand, warn } from "./session.ts";
import { resolveTarget, type Target } from "./target.ts";

interface Flags extends CommonFlags, Omit<ScreenshotOptions & PdfOptions, "path" | "clip"> {
  output?: string;
  scale?: number;
  transparent?: boolean;
  wait?: number;
  timeout: number;
}

type Make = (view: View, path: string | undefined) => Promise<Uint8Array>;

/** Undefined stands for standard output. */
function outputPath(target: Target, output: string | undefined, extension: string): string | undefined {
  if (output === "-") return undefined;
  const isFolder =
    output === undefined || /[/\\]$/.test(output) || statSync(output, { throwIfNoEntry: false })?.isDirectory();
  const path = resolve(isFolder ? join(output ?? ".", `${target.name}.${extension}`) : output);
  const [old, source] = [path, target.file].map((file) =>
    file ? statSync(file, { throwIfNoEntry: false, bigint: true }) : undefined,
  );
  if (old && old.ino === source?.ino && old.dev === source.dev)
    throw new Error(`${path} is the target itself. Name another file with -o.`);
  return path;
}

async function print(text: string, flags: Flags, extension: string, make: Make): Promise<void> {
  const target = await resolveTarget(text, flags);
  const path = outputPath(target, flags.output, extension);
  if (extension !== "pdf" && !flags.type && /\.(gif|bmp|tiff?|svg|avif|pdf)$/i.test(path ?? ""))
    throw new Error(`Cannot write ${path}: a picture can be PNG, JPEG or WebP.`);
  const signal = AbortSignal.timeout(Math.min(Math.ceil((flags.timeout + (flags.wait ?? 0)) * 1000), 2 ** 31 - 1));
  try {
    await using app = await launchFor(target, flags, { offscreen: true, signal });
    const { width, height, scale, transparent } = flags;
    const view = await app.open(undefined, { width, height, scale, transparent });
    const { status } = await view.load(target.url);
    if (status >= 400) warn(`${text} answered with HTTP status ${status}.`);
    await waitForPdfViewer(view);
    await view.evaluate("document.fonts.ready.then(() => {})");
    if (flags.wait) await delay(flags.wait * 1000, undefined, { signal });
    const bytes = await make(view, path);
    if (path) console.log(printable(path));
    else process.stdout.write(bytes);
  } catch (error) {
    if (target.file && /it is a download/.test(String(error)))
      throw new Error(`Cannot show ${text}. A target is a folder, a zip, an HTML, Markdown or PDF file, or a URL.`);
    throw signal.aborted ? new Error(`${text} was not ready after ${flags.timeout} seconds. Raise --timeout.`) : error;
  }
}

function printCommand(program: Command, name: string, description: string): Command {
  return targetCommand(program, name, description)
    .option("-o, --output <path>", 'a file, a folder, or "-" for standard output (default: named after the target)')
    .option("--wait <seconds>", "wait this long after the page has loaded", positive)
    .option("--timeout <seconds>", "give up after this long", positive, 60);
}

export function addShot(program: Command): void {
  printCommand(program, "shot", "save a picture of the target")
    .addOption(
      new Option("--type <type>", "default: by the output's extension, else png").choices(["png", "jpeg", "webp"]),
    )
    .option("--full-page", "the whole document, not only what is in view")
    .option("--scale <factor>", "device pixels for each CSS pixel", positive)
    .option("--transparent", "no white behind the page")
    .action((text: string, flags: Flags) =>
      print(text, flags, flags.type ?? "png", (view, path) => view.screenshot({ ...flags, path })),
    );
}

export function addPdf(program: Command): void {
  printCommand(program, "pdf", "save the target as a PDF")
    .option("--paper <size>", 'A0 to A6, Letter, Legal, Tabloid, or such as "80mm 200mm"')
    .option("--landscape", "turn the paper")
    .option("--margin <lengths>", 'such as "2cm" or "1in 0.5in" (default: 1cm)')
    .option("--pages <ranges>", 'such as "1-3,7"')
    .option("--header <html>", "for the top of each sheet")
    .option("--footer <html>", "for the bottom of each sheet")
    .option("--no-background", "leave out background colours and images")
    .action((text: string, flags: Flags) => print(text, flags, "pdf", (view, path) => view.pdf({ ...flags, path })));
}
