import { spawn, spawnSync } from "node:child_process";
import { once } from "node:events";
import { text } from "node:stream/consumers";
import { onExit } from "signal-exit";
import { settlesWithin } from "../../base/async.ts";
import { codeOf, ignore } from "../../base/errors.ts";
import { registration } from "../../base/scope.ts";
import type { Footage, Scene } from "./camera.ts";
import { colourArguments } from "./colours.ts";

type Job = Scene & { footage: Footage };

/** ffmpeg 5 logs that its last write failed, and may still exit with 0. Some encoders log even when all is well. */
const FAILED_WRITE = /Error (writing|closing)|No space left|quota exceeded|File too large/i;

export function assertFfmpeg(): void {
  const { error } = spawnSync("ffmpeg", ["-version"], { timeout: 5000, killSignal: "SIGKILL" });
  if (error && codeOf(error) !== "ETIMEDOUT")
    throw new Error(
      'ffmpeg is not on PATH. Install it: "apt-get install ffmpeg", "brew install ffmpeg" or "winget install ffmpeg".',
    );
}

function argumentsFor({ footage: { width, height, sound }, count, fps }: Job, path: string): string[] {
  const video = ["-f", "rawvideo", "-pix_fmt", "bgra", "-s", `${width}x${height}`, "-r", `${fps}`, "-i", "-"];
  const format = sound && ["-f", "f32le", "-ar", `${sound.sampleRate}`, "-ac", `${sound.channelCount}`];
  const audio = format ? [...format, "-t", (count / fps).toFixed(6), "-i", `file:${sound.path}`] : [];
  const output = colourArguments(path, width, height);
  return ["-v", "error", "-xerror", "-y", ...video, ...audio, ...output, `file:${path}`];
}

/** Writes the video to the temporary file `path`. Messages use `name`, which is the path that the user chose. */
export async function encode(job: Job, path: string, name: string): Promise<void> {
  const { footage, count, limits, onProgress } = job;
  const ffmpeg = spawn("ffmpeg", argumentsFor(job, path), { stdio: ["pipe", "ignore", "pipe"] });
  const kill = (): void => void ffmpeg.kill("SIGKILL");
  using _exitHook = registration(onExit(kill));
  const ended = Promise.all([text(ffmpeg.stderr), once(ffmpeg, "close")]);
  ended.catch(ignore);
  // A write fails when ffmpeg has ended, and its log then gives the reason.
  ffmpeg.stdin.on("error", ignore);
  const write = (pixels: Uint8Array): Promise<boolean> =>
    new Promise((resolve) => ffmpeg.stdin.write(pixels, (error) => resolve(!error)));
  try {
    let done = 0;
    for (; done < count; done++) {
      if (!(await limits.step(write(await footage.frame(done)), "ffmpeg took no frame"))) break;
      onProgress((done + 1) / count, `frame ${done + 1} of ${count}`);
    }
    ffmpeg.stdin.end();
    const [log, [code, signal]] = await limits.step(ended, "ffmpeg did not finish");
    const reason = log.trim().replaceAll(`file:${path}`, () => name) || `it ended with ${signal ?? `code ${code}`}.`;
    if (code !== 0 || done < count || FAILED_WRITE.test(log)) throw new Error(`ffmpeg failed: ${reason}`);
  } finally {
    kill();
    await settlesWithin(ended, 2000);
  }
}
