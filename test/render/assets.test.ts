import { execFileSync } from "node:child_process";
import { once } from "node:events";
import { rmSync, truncateSync } from "node:fs";
import net from "node:net";
import { join } from "node:path";
import { describe, expect, test, vi } from "vitest";
import { assetsOf, withAssets } from "../../src/render/assets.ts";
import { createRenderer, startWorker } from "../../src/render/index.ts";
import { queueEngine } from "../../src/render/queue/client.ts";
import { folderWith } from "../support/files.js";
import { bezel, start } from "../support/processes.js";
import { page, svg, textOf } from "../support/rendering.js";
import { closedPort } from "../support/servers.js";
import { has } from "../support/systems.js";

const HTML = `Zürich <img src=own.svg><img src=node_modules/a/b.svg><script>document.write('<img src="/sha' + 'red.svg">')</script>`;
const SITE = { "index.html": HTML, "own.svg": svg("own"), "node_modules/a/b.svg": svg("module") };
const ASSETS = { "own.svg": svg("hidden"), "shared.svg": svg("shared"), ".env": "secret" };
const EXPECTED = ["Zürich", "module", "own", "shared"];
const wordsOf = (pdf) => textOf(pdf).split(" ").sort();
const folderJob = (folder) => ({ source: { folder }, output: "pdf", strict: true });

test("a folder and files get the assets that were read at the start, behind their own", async () => {
  const assets = folderWith(ASSETS);
  await using renderer = await createRenderer({ assets, concurrency: 1 });
  rmSync(join(assets, "shared.svg"));
  expect(wordsOf(await renderer.render(folderJob(folderWith(SITE))))).toEqual(EXPECTED);
  expect(wordsOf(await renderer.render(page(HTML, { files: SITE, strict: true })))).toEqual(EXPECTED);
  await expect(renderer.render(page("<script src=.env></script>", { strict: true }))).rejects.toThrow("asks for .env");

  const large = folderWith({ "index.html": "", big: "" });
  truncateSync(join(large, "big"), 2 ** 30);
  await expect(renderer.render(folderJob(large))).rejects.toMatchObject({ code: "limit" });
  await expect(createRenderer({ assets: large })).rejects.toThrow("limit of 128 MiB");
  await expect(renderer.render(folderJob(assets))).rejects.toThrow("has no index.html");
  await expect(renderer.render(folderJob(join(assets, "none")))).rejects.toThrow("There is no folder");
  await expect(renderer.render({ output: "pdf", source: { folder: assets, files: SITE } })).rejects.toThrow(
    "cannot have",
  );
  await expect(renderer.render(page("", { pdf: { printBackground: true } }))).rejects.toThrow('Write "background"');
  await expect(renderer.render(page("", { format: "A4" }))).rejects.toThrow('Write "pdf" with "paper"');
});

test("a job that loads nothing is left as it is, unless its header does", () => {
  const assets = assetsOf({ "a.svg": Buffer.from(svg("a")) });
  const still = page("<p>Invoice", { pdf: { footer: "<span class=pageNumber></span>" } });
  expect(withAssets(still, assets)).toBe(still);
  const { source } = withAssets(page("<p>Invoice", { pdf: { header: "<img src=a.svg>" } }), assets);
  expect(Object.keys(source.files)).toEqual(["a.svg", "index.html"]);
});

describe.runIf(has.linuxServers)("on a queue", () => {
  async function redis() {
    const port = await closedPort();
    start("redis-server", ["--port", port, "--bind", "127.0.0.1", "--save", ""], { cwd: folderWith() });
    await vi.waitFor(() => once(net.connect(port, "127.0.0.1").end(), "connect"), { timeout: 15_000 });
    const ask = (...command) => String(execFileSync("redis-cli", ["-p", String(port), ...command]));
    return { queue: `redis://127.0.0.1:${port}`, ask };
  }

  test("a client's assets are sent once, come before the worker's, and reach no other client", async () => {
    const { queue, ask } = await redis();
    const ofWorker = folderWith({ "shared.svg": svg("worker") });
    await using _worker = await startWorker({ queue, concurrency: 1, assets: ofWorker });
    const assets = folderWith({ ...ASSETS, big: Buffer.alloc(2 ** 22) });
    await using client = await createRenderer({ queue, assets });
    await using other = await createRenderer({ queue });
    const site = folderWith(SITE);
    for (const pdf of await Promise.all([1, 2, 3].map(() => client.render(folderJob(site)))))
      expect(wordsOf(pdf)).toEqual(EXPECTED);
    const [received, sent] = ["input", "output"].map(
      (way) => RegExp(`total_net_${way}_bytes:(\\d+)`).exec(ask("info"))[1],
    );
    expect([received, sent].map((bytes) => Math.round(bytes / 2 ** 22))).toEqual([1, 1]);
    expect(wordsOf(await other.render(folderJob(site)))).toEqual(["Zürich", "module", "own", "worker"]);
    const { bytes, stderr } = await bezel([
      "pdf",
      site,
      "--queue",
      queue,
      "--assets",
      assets,
      "--wait",
      "0.1",
      "-o",
      "-",
    ]);
    expect([wordsOf(bytes), stderr]).toEqual([EXPECTED, ""]);
  });

  test("a job cannot name a folder of the worker's", async () => {
    const { queue } = await redis();
    await using _worker = await startWorker({ queue, concurrency: 1 });
    await using engine = await queueEngine(queue);
    const folder = folderWith(SITE);
    await expect(engine.run(folderJob(folder), {})).rejects.toThrow('source cannot have "folder"');
    await expect(engine.run(page("", { assets: folder }), {})).rejects.toMatchObject({ code: "bad-argument" });
  });
});
