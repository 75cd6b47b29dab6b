// A 1 GiB gzip response from a real server, through replaceText.
import { createServer } from "node:http";
import { pipeline } from "node:stream/promises";
import { gzipSync } from "node:zlib";
import { launch, replaceText } from "bezel";
import { expectEqual, listen, MiB, peakMegabytes } from "../measure.js";
import { drain } from "../site.js";

export const contenders = ["bezel"];
export const rounds = 1;
export const figures = {
  speed: { label: "1 GiB of gzip filtered, MiB/s" },
  early: { label: "Sent by the server at the page's first byte, %", atMost: 99 },
  memory: { label: "Node's peak memory, MB", atMost: 200 },
};

export async function measure() {
  const lines = Array.from({ length: MiB / 64 }, (_, index) => `${index} the cat ${Math.random()}`.padEnd(63));
  const member = gzipSync(`${lines.join("\n")}\n`);
  let sent = 0;
  function* members() {
    for (sent = 0; sent < 1024; sent++) yield member;
  }
  const origin = await listen(
    createServer((request, response) =>
      request.url === "/big"
        ? pipeline(
            members(),
            response.writeHead(200, { "content-type": "text/plain", "content-encoding": "gzip" }),
          ).catch(() => "The page left.")
        : response.end("<!doctype html>"),
    ),
  );
  const app = await launch({ offscreen: true });
  app.filter(`${origin}/big`, replaceText("cat", "lynx"));
  const view = await app.open(origin);
  const { size, seconds } = await view.evaluate(drain, "/big");
  expectEqual(size, 1024 * (MiB + lines.length));
  await view.evaluate(async () => void (await (await fetch("/big", { cache: "no-store" })).body.getReader().read()));
  const early = (sent / 1024) * 100;
  await app.close();
  return { speed: 1024 / seconds, early, memory: peakMegabytes() };
}
