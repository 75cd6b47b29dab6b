import { writeWhole } from "../../base/save-file.ts";
import type { App, LaunchOptions } from "../../index.ts";
import type { Scene } from "./camera.ts";
import { assertFfmpeg, encode } from "./encode.ts";
import { LIVE } from "./live.ts";
import { STEPPED } from "./stepped.ts";
import { type Limits, TimeLimits } from "./time-limits.ts";

interface Recording extends Limits, Pick<Scene, "fps" | "onProgress"> {
  url: string;
  /** What messages call the page. */
  name: string;
  /** The video's file, whose extension gives its format. */
  path: string;
  seconds: number;
  width?: number;
  height?: number;
  scale?: number;
  /** Includes the sound, for which the page runs in real time. */
  audio?: boolean;
  /** Launches an app that can load `url`. The recording closes it. */
  launch(options: LaunchOptions): Promise<App>;
  /** Is called when the video is whole. If it throws, an earlier file at `path` stays. */
  beforeSave(): void;
}

/** Saves a video of a page. */
export async function recordVideo(recording: Recording): Promise<void> {
  const { url, name, path, seconds, fps, width, height, scale, onProgress } = recording;
  using limits = new TimeLimits(recording);
  assertFfmpeg();
  const camera = recording.audio ? LIVE : STEPPED;
  await using app = await limits.inAll(recording.launch({ ...camera.launchOptions, signal: limits.signal }));
  const view = await limits.inAll(app.open(undefined, { width, height, scale, frameRate: Math.max(60, fps) }));
  const load = async (): Promise<void> => {
    const { status } = await limits.step(view.load(url), `${name} did not load`);
    if (status >= 400) throw new Error(`Cannot record ${name}: it answered with HTTP status ${status}.`);
  };
  const scene = { view, load, count: Math.max(1, Math.round(seconds * fps)), fps, limits, onProgress };
  await using footage = await camera.film(scene);
  await writeWhole(path, (file) => encode({ ...scene, footage }, file, path).then(recording.beforeSave));
}
