import { availableParallelism } from "node:os";
import { type Command, Option } from "commander";
import { explanationOf } from "../../base/error-reasons.ts";
import { codeOf } from "../../base/errors.ts";
import { isMarkdown } from "../../documents/served.ts";
import { resolveTarget, type Target } from "../../documents/target.ts";
import { readAssets, withAssets, withAssetsBeside } from "../../render/assets.ts";
import type { Findings } from "../../render/job.ts";
import { QUEUED_AT_ONCE, queueEngine } from "../../render/queue/client.ts";
import { sendTarget } from "../../render/queue/send-target.ts";
import { addFinishingFlags, finished, finishingOf, merged } from "../finishing.ts";
import { append, assetsOption, isolationOption, notNegative, positive, targetCommand } from "../flags.ts";
import { describeFailure, fail, warn } from "../messages.ts";
import { deliver, outputPaths } from "../output.ts";
import { checkFlags, checkFlagsFor, isMerged, pictureTypeOf } from "../print/check-flags.ts";
import { checkTarget, jobOptionsOf, type PrintFlags } from "../print/job-options.ts";
import { refusePuppeteerFlags } from "../print/puppeteer-flags.ts";
import { startPool, startPoolEarly, withOwnOrigin } from "../print/start-pool.ts";
import { ProgressBar } from "../progress.ts";
import { openReplay } from "../replay.ts";

const MARKDOWN_NEEDS_SCRIPTS =
  "With --no-scripts, diagrams are not drawn and wide tables are not fitted. Markdown needs no such flag, as its own scripts never run.";

/** Rewords the failures whose advice names an option of the library. */
function inCommandTerms(error: unknown, target: Target, text: string, { timeout }: PrintFlags): unknown {
  const explanation = explanationOf(error);
  if (target.file && explanation?.reason === "is-download")
    return new Error(`Cannot show ${text}. A target is a folder, a zip, an HTML, Markdown or PDF file, or a URL.`);
  if (codeOf(error) !== "timeout") return error;
  const cause = explanation ? ` ${explanation.problem}` : "";
  return new Error(`${text} was not ready after ${timeout} seconds.${cause} Raise --timeout.`);
}

async function print(texts: string[], flags: PrintFlags, output: "pdf" | "png" | "jpeg" | "webp"): Promise<void> {
  const many = texts.length > 1;
  checkFlags(flags, output, many);
  const merges = isMerged(flags, output, many);
  const finishing = finishingOf(flags);
  const options = await jobOptionsOf(flags, output);
  const concurrency = Math.ceil(flags.concurrency ?? (flags.queue ? QUEUED_AT_ONCE : availableParallelism()));
  const poolFlags = { ...flags, concurrency };
  await using replay = await openReplay(flags);
  await using early = startPoolEarly(poolFlags, texts, replay);
  const assets = await readAssets(flags.assets);
  const bar = new ProgressBar();
  const failed = (text: string, error: unknown): void => {
    bar.clear();
    fail(many ? `${text}: ${describeFailure(error)}` : error);
  };
  const found: { text: string; target: Target }[] = [];
  for (const text of texts) {
    await resolveTarget(text, { ...flags, warn }).then(
      (target) => found.push({ text, target: withAssetsBeside(target, assets) }),
      (error) => failed(text, error),
    );
  }
  const place = flags.output || ".";
  const pathOf = outputPaths(
    found.map(({ target }) => target),
    many && !merges ? `${place}/` : place,
    output,
  );
  const mergedPath = merges && place !== "-" ? pathOf({ name: "" }) : undefined;
  const jobs = found.flatMap(({ text, target }) => {
    try {
      return { text, target, path: merges || place === "-" ? undefined : pathOf(target) };
    } catch (error) {
      failed(text, error);
      return [];
    }
  });
  const parts = new Map<Target, Uint8Array>();
  const incomplete = new Error("Nothing was saved, as the PDF would lack a target.");
  if (merges && jobs.length < texts.length) throw incomplete;
  if (jobs.length === 0) return;

  const targets = jobs.map(({ target }) => target);
  checkFlagsFor(targets, flags, output);
  await using engine = await (flags.queue
    ? queueEngine(flags.queue, assets)
    : (early?.pool ?? startPool(poolFlags, targets.length, replay)));
  async function render(target: Target, findings: Findings): Promise<Uint8Array> {
    checkTarget(target, options);
    if (flags.queue) return await sendTarget(engine, target, options, findings);
    if (!target.provider) replay?.check(target.url);
    const source = flags.profile === undefined ? target : withOwnOrigin(target, targets.indexOf(target));
    return await engine.run(withAssets({ ...options, source }, assets), findings);
  }
  const waiting = jobs.values();
  let done = 0;
  async function runJobs(): Promise<void> {
    for (const { text, target, path } of waiting) {
      try {
        const findings: Findings = { warnings: [], missing: [] };
        if (flags.scripts === false && target.provider && isMarkdown(target.url)) warn(MARKDOWN_NEEDS_SCRIPTS);
        const bytes = await render(target, findings).finally(() => {
          if (findings.warnings.length > 0) bar.clear();
          for (const warning of findings.warnings) warn(many ? `${text}: ${warning}` : warning);
        });
        if (merges) parts.set(target, bytes);
        else await deliver(path, await finished(bytes, finishing, !target.isPdf), () => bar.clear());
      } catch (error) {
        failed(text, inCommandTerms(error, target, text, flags));
      }
      if (many) bar.update(++done / jobs.length, `${done} of ${jobs.length}`);
    }
  }
  if (many) bar.update(0, `0 of ${jobs.length}`);
  await Promise.all(jobs.slice(0, concurrency).map(runJobs));
  bar.clear();
  if (!merges) return;
  if (parts.size < jobs.length) throw incomplete;
  const files = jobs.map(({ text, target }) => ({ name: text, read: () => parts.get(target) as Uint8Array }));
  await deliver(mergedPath, await merged(files, flags, finishing, !targets.some(({ isPdf }) => isPdf)));
}

function printCommand(program: Command, name: string, description: string): Command {
  return refusePuppeteerFlags(targetCommand(program, name, description, "<target...>"))
    .option("-o, --output <path>", 'a file, a folder, or "-" for standard output (default: named after the target)')
    .option("--wait <seconds>", "wait this long after the page has loaded", positive)
    .option("--ready <expression>", "wait until this JavaScript is true, or its promise has resolved")
    .option("--network-idle <milliseconds>", "wait until no request has been under way for this long", notNegative)
    .option("--strict", "fail a target that has a warning, such as a missing image")
    .option("--no-scripts", "run none of the page's scripts")
    .option("-H, --http-header <header>", `send "Name: value" to the URL's origin alone (repeatable)`, append)
    .option("--cookie <cookie>", `send "name=value" to the target's origin alone (repeatable)`, append)
    .addOption(new Option("--media <type>", "the CSS media type").choices(["print", "screen"]))
    .addOption(new Option("--color-scheme <scheme>", "what the page is told to prefer").choices(["light", "dark"]))
    .option("--timezone <name>", 'such as "Europe/Zurich"')
    .option("--locale <tag>", 'such as "de-CH"')
    .addOption(assetsOption())
    .addOption(isolationOption().conflicts(["profile", "queue"]))
    .option("--timeout <seconds>", "give a target up after this long", positive, 60)
    .option("--concurrency <targets>", "how many at once (default: the number of cores, or 64 on a queue)", positive)
    .addOption(
      new Option("--queue <url>", 'send them through this Redis to "bezel worker"').conflicts([
        "profile",
        "spa",
        "replay",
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
    .option("--selector <css>", "only the first element that this matches")
    .option("--quality <percent>", "of a JPEG or WebP, from 0 to 100 (default: 90)", notNegative)
    .option("--transparent", "no white behind the page")
    .action((texts: string[], flags: PrintFlags) => print(texts, flags, pictureTypeOf(flags)));
}

export function addPdf(program: Command): void {
  const pdf = printCommand(program, "pdf", "save each target as a PDF, or with -o FILE.pdf all in one");
  // These are parsed only so that their refusal can say what to use instead.
  for (const option of pdf.options) if (["width", "height"].includes(option.name())) option.hideHelp();
  addFinishingFlags(pdf)
    .option("--paper <size>", 'A0 to A6, Letter, Legal, Tabloid, or such as "80mm 200mm"')
    .option("--landscape", "turn the paper")
    .option("--margin <lengths>", 'such as "2cm" or "1in 0.5in" (default: 1cm)')
    .option("--pages <ranges>", 'such as "1-3,7"')
    .option("--header <html>", "HTML, or an .html file, for the top of each sheet")
    .option("--footer <html>", "HTML, or an .html file, for the bottom of each sheet")
    .option("--outline", "add bookmarks from the headings (default)")
    .option("--no-outline", "add no bookmarks")
    .option("--scale <factor>", "enlarge or shrink the content, from 0.1 to 2", positive)
    .option("--no-background", "leave out background colours and images")
    .action((texts: string[], flags: PrintFlags) => print(texts, flags, "pdf"));
}
