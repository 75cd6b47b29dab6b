import type { Command } from "commander";
import { printable } from "../../base/printable.ts";
import { resolveTarget } from "../../documents/target.ts";
import { recordVideo } from "../../render/record/record.ts";
import { type CommonFlags, milliseconds, positive, targetCommand } from "../flags.ts";
import { throwIfFailed, warn } from "../messages.ts";
import { outputPaths } from "../output.ts";
import { ProgressBar } from "../progress.ts";
import { launchFor } from "../session.ts";

interface Flags extends CommonFlags {
  output?: string;
  seconds: number;
  fps: number;
  scale?: number;
  audio?: boolean;
  timeout: number;
  timeLimit?: number;
}

async function record(name: string, flags: Flags): Promise<void> {
  const { seconds, audio, timeout, timeLimit } = flags;
  if (audio && timeLimit && timeLimit <= seconds)
    throw new Error("A recording with --audio runs in real time, so --time-limit must be above --seconds.");
  if (flags.output === "-") throw new Error("A video cannot go to standard output. Name a file with -o.");
  const target = await resolveTarget(name, { ...flags, warn });
  const path = outputPaths([target], flags.output || ".", "mp4")(target);
  if (audio && /\.(gif|apng|webp)$/i.test(path))
    throw new Error(`${path} cannot hold sound. Name an .mp4, .webm or .mkv file, or leave --audio out.`);
  const bar = new ProgressBar();
  await recordVideo({
    ...flags,
    url: target.url,
    name,
    path,
    timeout: milliseconds(timeout),
    timeLimit: timeLimit && milliseconds(timeLimit),
    launch: (options) => launchFor(target, flags, options),
    onProgress: (fraction, label) => bar.update(fraction, label),
    beforeSave: throwIfFailed,
  }).finally(() => bar.clear());
  console.log(printable(path));
}

export function addRecord(program: Command): void {
  targetCommand(program, "record", "save a video of the target, frame by frame, however slow the page is")
    .option("-o, --output <path>", "a folder, or a file in any format of ffmpeg's (default: named after the target)")
    .option("--seconds <length>", "its length", positive, 5)
    .option("--fps <rate>", "its frames a second", positive, 30)
    .option("--scale <factor>", "device pixels for each CSS pixel", positive)
    .option("--audio", "include the sound, for which the page runs in real time")
    .option("--timeout <seconds>", "give up when the load, or one frame, takes longer than this", positive, 300)
    .option("--time-limit <seconds>", "give up when the whole recording takes longer than this", positive)
    .action(record);
}
