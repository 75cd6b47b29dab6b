import type { Command } from "commander";
import { printable } from "../../base/printable.ts";
import { writeWhole } from "../../base/save-file.ts";
import { resolveTarget } from "../../documents/target.ts";
import { type CommonFlags, positive, targetCommand } from "../flags.ts";
import { throwIfFailed, warn } from "../messages.ts";
import { outputPaths } from "../output.ts";
import { assertFfmpeg, encode } from "../record/encode.ts";
import { LIVE } from "../record/live.ts";
import { STEPPED } from "../record/stepped.ts";
import { TimeLimits } from "../record/time-limits.ts";
import { launchFor, loadTarget } from "../session.ts";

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
  const { width, height, scale, seconds, fps, audio, timeLimit = Infinity } = flags;
  if (audio && timeLimit <= seconds)
    throw new Error("A recording with --audio runs in real time, so --time-limit must be above --seconds.");
  if (flags.output === "-") throw new Error("A video cannot go to standard output. Name a file with -o.");
  using limits = new TimeLimits(flags);
  assertFfmpeg();
  const target = await resolveTarget(name, { ...flags, warn });
  const path = outputPaths([target], flags.output || ".", "mp4")(target);
  if (audio && /\.(gif|apng|webp)$/i.test(path))
    throw new Error(`${path} cannot hold sound. Name an .mp4, .webm or .mkv file, or leave --audio out.`);
  const camera = audio ? LIVE : STEPPED;
  await using app = await limits.inAll(launchFor(target, flags, { ...camera.launchOptions, signal: limits.signal }));
  const view = await limits.inAll(app.open(undefined, { width, height, scale, frameRate: Math.max(60, fps) }));
  const load = (): Promise<void> => limits.step(loadTarget(view, target.url, name), `${name} did not load`);
  const count = Math.max(1, Math.round(seconds * fps));
  await using footage = await camera.film({ view, load, count, fps, limits });
  await writeWhole(path, (file) => encode({ footage, count, fps, limits }, file, path).then(throwIfFailed));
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
