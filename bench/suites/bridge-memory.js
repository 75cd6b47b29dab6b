// 100,000 calls, each of which passes a new callback.
import { launch } from "bezel";

export const contenders = ["bezel"];
export const rounds = 1;
export const figures = {
  host: { label: "Growth of Node's heap over 100,000 calls, MB", atMost: 2 },
  page: { label: "Growth of the page's heap, MB", atMost: 2 },
};

export async function measure() {
  const app = await launch({ offscreen: true });
  app.expose("host", { echo: (value) => value }, { origins: "all" });
  const view = await app.open();
  await view.loadHtml("");
  async function heapsAfter(calls) {
    await view.evaluate(async (calls) => {
      for (let done = 0; done < calls; done += 50)
        await Promise.all(Array.from({ length: 50 }, (_, index) => host.echo({ index }, () => index)));
    }, calls);
    // Each side learns from the other's collector that a callback is no longer held.
    for (let round = 0; round < 3; round++) {
      globalThis.gc();
      await new Promise((done) => setTimeout(done, 200));
      await view.cdp.send("HeapProfiler.collectGarbage");
    }
    return [process.memoryUsage().heapUsed, (await view.cdp.send("Runtime.getHeapUsage")).usedSize];
  }
  const [before, after] = [await heapsAfter(5000), await heapsAfter(100_000)];
  await app.close();
  return { host: (after[0] - before[0]) / 1e6, page: (after[1] - before[1]) / 1e6 };
}
