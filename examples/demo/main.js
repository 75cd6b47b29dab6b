// A served page, a JSON API and a live stream, with no server. With no display it saves a picture instead.
import { availableParallelism, tmpdir } from "node:os";
import { join, resolve } from "node:path";
import { setInterval as every } from "node:timers/promises";
import { directory, launch } from "bezel";

let offscreen = false;
const app = await launch({ name: "bezel-demo" }).catch((error) => {
  if (error.code !== "no-display") throw error;
  offscreen = true;
  return launch({ offscreen });
});

app.serve("https://demo.example/api/system", () =>
  Response.json({
    browser: app.version,
    node: process.versions.node,
    system: `${process.platform} ${process.arch}`,
    cores: availableParallelism(),
  }),
);

app.serve("https://demo.example/api/pulse", (request) => {
  async function* events() {
    let before = performance.eventLoopUtilization();
    for await (const _ of every(50, undefined, { signal: request.signal })) {
      const busy = performance.eventLoopUtilization(before).utilization;
      before = performance.eventLoopUtilization();
      yield Buffer.from(`data: ${JSON.stringify({ busy, memory: process.memoryUsage.rss() })}\n\n`);
    }
  }
  return new Response(ReadableStream.from(events()), { headers: { "content-type": "text/event-stream" } });
});

app.serve("https://demo.example/", directory(new URL("ui", import.meta.url)));

const view = await app.open("https://demo.example/", { width: 1040, height: 660 }).catch((error) => {
  // The user may close the window before its page has loaded.
  if (offscreen || error.code !== "closed") throw error;
});

if (offscreen) {
  const path = resolve(process.argv[2] ?? join(tmpdir(), `bezel-demo-${process.pid}.png`));
  await view.evaluate("window.chartIsFull");
  await view.screenshot({ path });
  await app.close();
  console.log(path);
}
