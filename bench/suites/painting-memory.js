// 10,000 small frames.
import { launch } from "bezel";

export const contenders = ["bezel"];
export const rounds = 1;
export const figures = { growth: { label: "Growth of Node's heap and buffers over 10,000 frames, MB", atMost: 2 } };

export async function measure() {
  const app = await launch({ offscreen: "realtime" });
  let frames = 0;
  let next;
  app.use({ onPaint: () => ++frames === next.count && next.reached() });
  const memoryAt = (count) =>
    new Promise((reached) => {
      next = { count, reached };
    }).then(() => {
      globalThis.gc();
      const { heapUsed, arrayBuffers } = process.memoryUsage();
      return heapUsed + arrayBuffers;
    });
  const early = memoryAt(500);
  const page =
    "data:text/html,<script>let n = 0; (function draw() { document.documentElement.innerText = n++; requestAnimationFrame(draw) })()</script>";
  await Promise.all([1, 2, 3, 4].map(() => app.open(page, { width: 320, height: 240 })));
  const growth = (-(await early) + (await memoryAt(10_500))) / 1e6;
  await app.close();
  return { growth };
}
