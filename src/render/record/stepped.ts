import type { Camera } from "./camera.ts";

/** Moves the page's clock by one frame at a time, so no frame is missed. There is no sound. */
export const STEPPED: Camera = {
  launchOptions: { offscreen: "stepped" },
  async film({ view, load, fps, limits }) {
    const paint = (elapsed?: number) => limits.step(view.paint(elapsed), "The page drew no frame");
    await load();
    const first = await paint();
    return {
      width: first.width,
      height: first.height,
      frame: async (index) => (index === 0 ? first : await paint(1000 / fps)).pixels,
      async [Symbol.asyncDispose]() {},
    };
  },
};
