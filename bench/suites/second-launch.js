// A desktop app with a profile is started again and again, each time in a new process, under Xvfb and Openbox.
import { execFile } from "node:child_process";
import { createServer } from "node:http";
import { join } from "node:path";
import { promisify } from "node:util";
import { startDesktop } from "../desktop.js";
import { loadBare } from "../floor.js";
import { listen, medianOf } from "../measure.js";
import { answersFrom, makeSite } from "../site.js";

export const contenders = ["bezel", "floor"];
export const figures = {
  start: { label: "Second launch to a loaded window, ms", peers: ["floor"], atMost: 1.3 },
};

const APP = `
  const [entry, folder, profile] = process.argv.slice(1);
  const origin = "https://app.example";
  const begun = performance.now();
  const { directory, launch } = await import(entry);
  const app = await launch({ profile });
  app.serve(origin, directory(folder));
  await app.open(origin);
  console.log(performance.now() - begun);
  await app.close();`;

export async function measure(contender) {
  const [folder, profile] = [makeSite(), join(makeSite(), "profile")];
  const answer = answersFrom(folder);
  const server = createServer((request, response) => {
    const { contentType, body } = answer(request.url);
    // The floor asks for nothing twice, and so would show stale content.
    response.setHeader("cache-control", "max-age=86400, immutable").setHeader("content-type", contentType).end(body);
  });
  const url = `${await listen(server)}/`;
  const starters = {
    async bezel() {
      const args = ["--input-type=module", "-e", APP, import.meta.resolve("bezel"), folder, profile];
      return Number((await promisify(execFile)(process.execPath, args)).stdout);
    },
    async floor() {
      const begun = performance.now();
      const { close } = await loadBare(process.env.PEER_CHROMIUM, url, profile);
      const took = performance.now() - begun;
      await close();
      return took;
    },
  };
  const desktop = await startDesktop();
  try {
    // The first start makes the profile.
    await starters[contender]();
    return { start: await medianOf(5, starters[contender]) };
  } finally {
    desktop.stop();
  }
}
