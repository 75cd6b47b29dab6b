// 1 GiB each way. Neither peer can carry it.
import { launch } from "bezel";
import { expectEqual, MiB, peakMegabytes, timed } from "../measure.js";
import { drain } from "../site.js";

export const contenders = ["bezel"];
export const rounds = 1;
export const figures = {
  down: { label: "1 GiB to the page, MiB/s" },
  up: { label: "1 GiB from the page, MiB/s" },
  memory: { label: "Node's peak memory, MB", atMost: 200 },
};

function* gibibyte() {
  for (let count = 0; count < 4096; count++) yield Buffer.alloc(MiB / 4, count);
}

async function countUpload(request) {
  let size = 0;
  for await (const chunk of request.body) size += chunk.length;
  return Response.json(size);
}

async function upload() {
  let left = 1024;
  const body = new ReadableStream({
    pull: (stream) => (left-- > 0 ? stream.enqueue(new Uint8Array(2 ** 20)) : stream.close()),
  });
  return (await fetch("/up", { method: "POST", body, duplex: "half" })).json();
}

export async function measure() {
  const app = await launch({ offscreen: true });
  app.serve("https://app.example/down", () => new Response(ReadableStream.from(gibibyte())));
  app.serve("https://app.example/up", countUpload);
  const view = await app.open();
  await view.loadHtml("", "https://app.example/");
  const { size, seconds } = await view.evaluate(drain, "/down");
  expectEqual(size, 1024 * MiB);
  const upTime = await timed(async () => expectEqual(await view.evaluate(upload), 1024 * MiB));
  await app.close();
  return { down: 1024 / seconds, up: 1024 / (upTime / 1000), memory: peakMegabytes() };
}
