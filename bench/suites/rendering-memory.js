// 1,000 jobs in one renderer.
import { createRenderer } from "bezel/render";
import { renderMany } from "../invoice.js";

export const contenders = ["bezel"];
export const rounds = 1;
export const figures = { growth: { label: "Growth of Node's heap from 100 to 1,000 jobs, MB", atMost: 5 } };

export async function measure() {
  const renderer = await createRenderer({ concurrency: 2 });
  async function heapAfter(count) {
    await renderMany(count, 2, (html) => renderer.render({ source: { files: { "index.html": html } }, output: "pdf" }));
    globalThis.gc();
    return process.memoryUsage().heapUsed;
  }
  const [before, after] = [await heapAfter(100), await heapAfter(900)];
  await renderer.close();
  return { growth: (after - before) / 1e6 };
}
