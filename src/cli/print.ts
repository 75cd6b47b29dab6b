import { statSync } from "node:fs";
import { mkdir, rename, writeFile } from "node:fs/promises";
import { availableParallelism } from "node:os";
import { dirname, join, resolve } from "node:path";
import { type Command, Option } from "commander";
import { type Maker, makeHere, makeOnQueue, type PrintFlags } from "./makers.ts";
import { ProgressBar, printable } from "./progress.ts";
import { fail, positive, targetCommand } from "./session.ts";
import { resolveTarget, type Target } from "./target.ts";

/** Undefined stands for standard output. `taken` keeps two targets of one name apart. */
function outputPath(
  target: Target,
  { output }: PrintFlags,
  extension: string,
  many: boolean,
  taken: Set<string>,
): string | undefined {
  if (output === "-") return undefined;
  const isFolder =
    many || output === undefined || /[/\\]$/.test(output) || statSync(output, { throwIfNoEntry: false })?.isDirectory();
  let path = resolve(isFolder ? join(output ?? ".", `${target.name}.${extension}`) : output);
  for (let count = 1; taken.has(path.toLowerCase()); count++)
    path = join(dirname(path), `${target.name} (${count}).${extension}`);
  taken.add(path.toLowerCase());
  const [old, source] = [path, target.file].map((file) =>
    file ? statSync(file, { throwIfNoEntry: false, bigint: true }) : undefined,
  );
  if (old && old.ino === source?.ino && old.dev === source.dev)
    throw new Error(`${path} is the target itself. Name another file with -o.`);
  return path;
}

async function write(path: string, bytes: Uint8Array): Promise<void> {
  await mkdir(dirname(path), { recursive: true });
  // A device or a pipe is written to. A file is replaced only by a whole one.
  if (statSync(path, { throwIfNoEntry: false })?.isFile() !== true) return writeFile(path, bytes);
  await writeFile(`${path}.part`, bytes);
  await rename(`${path}.part`, path);
}

async function print(texts: string[], flags: PrintFlags, output: "pdf" | "png" | "jpeg" | "webp"): Promise<void> {
  const many = texts.length > 1;
  if (many && flags.output === "-") throw new Error("Several targets need a folder for -o.");
  const [bar, taken] = [new ProgressBar(), new Set<string>()];
  const failed = (text: string, error: unknown): void => {
    bar.clear();
    fail(many ? `${text}: ${(error as Error).message}` : error);
  };
  const jobs: { text: string; target: Target; path: string | undefined }[] = [];
  for (const text of texts) {
    await resolveTarget(text, flags)
      .then((target) => jobs.push({ text, target, path: outputPath(target, flags, output, many, taken) }))
      .catch((error) => failed(text, error));
  }
  if (jobs.length === 0) return;

  await using make: Maker = await (flags.queue ? makeOnQueue : makeHere)(flags, output);
  const waiting = jobs.values();
  let done = 0;
  async function lane(): Promise<void> {
    for (const { text, target, path } of waiting) {
      try {
        const bytes = await make(target, text);
        await (path ? write(path, bytes) : process.stdout.write(bytes));
        bar.clear();
        if (path) console.log(printable(path));
      } catch (error) {
        failed(text, error);
      }
      if (many) bar.update(++done / jobs.length, `${done} of ${jobs.length}`);
    }
  }
  await Promise.all(
    Array.from({ length: Math.ceil(flags.concurrency ?? (flags.queue ? 64 : availableParallelism())) }, lane),
  );
  bar.clear();
}

function typeOf({ type, output = "" }: PrintFlags): "png" | "jpeg" | "webp" {
  if (!type && /\.(gif|bmp|tiff?|svg|avif|pdf)$/i.test(output))
    throw new Error(`Cannot write ${output}: a picture can be PNG, JPEG or WebP.`);
  return type ?? (/\.jpe?g$/i.test(output) ? "jpeg" : /\.webp$/i.test(output) ? "webp" : "png");
}

function printCommand(program: Command, name: string, description: string): Command {
  return targetCommand(program, name, description, "<target...>")
    .option("-o, --output <path>", 'a file, a folder, or "-" for standard output (default: named after the target)')
    .option("--wait <seconds>", "wait this long after the page has loaded", positive)
    .option("--timeout <seconds>", "give a target up after this long", positive, 60)
    .option("--concurrency <targets>", "how many at once (default: the number of cores, or 64 on a queue)", positive)
    .addOption(
      new Option("--queue <url>", 'send them through this Redis to "bezel worker"').conflicts([
        "profile",
        "spa",
        "transparent",
      ]),
    );
}

export function addShot(program: Command): void {
  printCommand(program, "shot", "save a picture of each target")
    .addOption(
      new Option("--type <type>", "default: by the output's extension, else png").choices(["png", "jpeg", "webp"]),
    )
    .option("--full-page", "the whole document, not only what is in view")
    .option("--scale <factor>", "device pixels for each CSS pixel", positive)
    .option("--transparent", "no white behind the page")
    .action((texts: string[], flags: PrintFlags) => print(texts, flags, typeOf(flags)));
}

export function addPdf(program: Command): void {
  printCommand(program, "pdf", "save each target as a PDF")
    .option("--paper <size>", 'A0 to A6, Letter, Legal, Tabloid, or such as "80mm 200mm"')
    .option("--landscape", "turn the paper")
    .option("--margin <lengths>", 'such as "2cm" or "1in 0.5in" (default: 1cm)')
    .option("--pages <ranges>", 'such as "1-3,7"')
    .option("--header <html>", "for the top of each sheet")
    .option("--footer <html>", "for the bottom of each sheet")
    .option("--no-background", "leave out background colours and images")
    .action((texts: string[], flags: PrintFlags) => print(texts, flags, "pdf"));
}
