import { join } from "node:path";
import { deferred } from "../../base/async.ts";
import type { Paint } from "../../index.ts";
import { TemporaryFolder } from "../../platform/temporary-folder.ts";
import type { Camera, Footage, Scene } from "./camera.ts";
import { FrameStore } from "./frame-store.ts";
import { SoundTrack } from "./sound-track.ts";

/** Fills the store and a sound file, and resolves to what they hold. The video starts when the page has loaded. */
async function capture(
  { view, load, count, fps, limits, onProgress }: Scene,
  frames: FrameStore,
  soundPath: string,
): Promise<Pick<Footage, "width" | "height" | "sound">> {
  const length = (count * 1000) / fps;
  const [painted, ended] = [deferred<Paint>(), deferred()];
  let start = Infinity;
  await limits.step(view.setMuted(true), "The browser did not answer");
  using sound = new SoundTrack(soundPath, await limits.step(view.when("onAudio"), "The browser gave no sound"));
  using _handlers = view.use({
    async onPaint(paint) {
      painted.resolve(paint);
      await frames.add(Math.max(0, Math.round(((paint.time - start) * fps) / 1000)), paint).catch(ended.reject);
    },
    onAudio({ channels, time }) {
      if (start === Infinity) return;
      sound.add(time - start, channels);
      onProgress(Math.min(1, Math.max(0, time - start) / length), "recording");
      if (time - start >= length) ended.resolve();
    },
    onRenderProcessTerminated: ({ reason }) => ended.reject(new Error(`The page's process ended (${reason}).`)),
    onBeforeClose: () => ended.reject(new Error("The page closed before the recording was over.")),
    onError: ({ error }) => ended.reject(error),
  });
  const { width, height } = await limits.step(painted.promise, "The page drew no frame");
  await load();
  start = performance.now();
  await limits.step(ended.promise, "The sound did not end", length);
  return { width, height, sound };
}

/** Lets the page run in real time, which sound needs. A frame that the page does not draw in time repeats the last. */
export const LIVE: Camera = {
  launchOptions: { offscreen: "realtime", args: ["--autoplay-policy=no-user-gesture-required"] },
  async film(scene) {
    const folder = new TemporaryFolder();
    const frames = await FrameStore.create(join(folder.path, "frames"));
    const discard = (): Promise<void> => frames[Symbol.asyncDispose]().finally(() => folder.remove());
    try {
      const captured = await capture(scene, frames, join(folder.path, "sound"));
      // The page would go on taking the processor from the encoder.
      await scene.view.close({ force: true });
      return { ...captured, frame: (index) => frames.frame(index), [Symbol.asyncDispose]: discard };
    } catch (error) {
      await discard();
      throw error;
    }
  },
};
