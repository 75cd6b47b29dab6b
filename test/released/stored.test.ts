import { once } from "node:events";
import { readFileSync } from "node:fs";
import { connect } from "node:net";
import { join } from "node:path";
import { Uint8ArrayReader, Uint8ArrayWriter, ZipReader } from "@zip.js/zip.js";
import { content } from "bezel";
import { Queue, Worker } from "bullmq";
import { Redis } from "ioredis";
import sharp from "sharp";
import { describe, expect, onTestFinished, test, vi } from "vitest";
import { readSettings, rememberFolder } from "../../src/browser/dialogs/settings.ts";
import { createRenderer, startWorker } from "../../src/render/index.ts";
import { failure, pageFetch, startApp } from "../support/app.js";
import { folderWith } from "../support/files.js";
import { start } from "../support/processes.js";
import { closedPort } from "../support/servers.js";
import { has } from "../support/systems.js";
import { JOB, SITE } from "./record/samples.mjs";
import { fixture, jsonFixture, RELEASES } from "./releases.js";

async function unzipped(bytes) {
  const entries = await new ZipReader(new Uint8ArrayReader(new Uint8Array(bytes))).getEntries();
  const read = async (entry) => [entry.filename, await entry.getData(new Uint8ArrayWriter())];
  return folderWith(Object.fromEntries(await Promise.all(entries.map(read))));
}

async function startRedis() {
  const port = await closedPort();
  start("redis-server", ["--port", port, "--bind", "127.0.0.1", "--save", ""], { cwd: folderWith() });
  await vi.waitFor(() => once(connect(port, "127.0.0.1").end(), "connect"), { timeout: 15_000 });
  const url = `redis://127.0.0.1:${port}`;
  const connection = new Redis(url, { maxRetriesPerRequest: null });
  onTestFinished(() => connection.disconnect());
  return { url, connection };
}

function closedAfterTest(resource) {
  onTestFinished(() => resource.close());
  return resource;
}

function readStorage() {
  const result = (request) =>
    new Promise((resolve) => request.addEventListener("success", () => resolve(request.result)));
  return result(indexedDB.open("notes")).then(async (database) => ({
    indexed: await result(database.transaction("notes").objectStore("notes").get("first")),
    local: localStorage.getItem("note"),
    fontSize: getComputedStyle(document.body).fontSize,
  }));
}

// The fixtures were written on Linux, and Chromium encrypts cookies differently on each system.
describe.runIf(has.linuxServers).each(RELEASES)("what %s stored", (release) => {
  test("a profile keeps its cookies, storage and preferences, and its cache hides no provider", async () => {
    const app = await startApp({ profile: await unzipped(fixture(`profile-${release}.zip`)) });
    app.serve(`${SITE}cached.txt`, content("new"));
    app.serve(SITE, content("<body>"));
    const view = await app.open(SITE);
    expect(await app.cookies.list(SITE)).toMatchObject([{ name: "session", value: "kept", httpOnly: true }]);
    expect(await view.evaluate(readStorage)).toEqual({
      indexed: { text: "héllo", at: new Date(0) },
      local: "héllo",
      fontSize: "21px",
    });
    // The cached copy says "old". Only the profile's list of cached hostnames makes bezel drop it.
    expect((await pageFetch(view, "/cached.txt")).text).toBe("new");
  });

  test("save-dialog.json is read, and loses nothing when it is written again", async () => {
    const name = `save-dialog-${release}.json`;
    const config = folderWith({ "bezel/save-dialog.json": fixture(name) });
    vi.stubEnv("XDG_CONFIG_HOME", config);
    onTestFinished(vi.unstubAllEnvs);
    expect(await readSettings("bezel")).toMatchObject({ ...jsonFixture(name), folder: "/Documents/Café" });
    await rememberFolder("bezel", "/next");
    const written = JSON.parse(readFileSync(join(config, "bezel/save-dialog.json")));
    expect(written).toMatchObject({ ...jsonFixture(name), folder: "/next" });
  });

  const { name, commands, job, outcomes } = jsonFixture(`queue-${release}.json`);

  test("a job that waits in Redis is rendered, and its result has the released form", async () => {
    const { url, connection } = await startRedis();
    for (const command of commands) await connection.call(...command);
    closedAfterTest(await startWorker({ queue: url, concurrency: 1 }));
    const queue = closedAfterTest(new Queue(name, { connection }));
    await expect.poll(() => queue.getJobState(job.id), { timeout: 45_000 }).toBe("completed");
    const { returnvalue } = await queue.getJob(job.id);
    const pixels = ({ base64 }) => sharp(Buffer.from(base64, "base64")).removeAlpha().raw().toBuffer();
    expect(await pixels(returnvalue)).toEqual(Buffer.alloc(4 * 3 * 3, Buffer.from([0, 128, 255])));
    expect(await pixels(returnvalue)).toEqual(await pixels(outcomes.success));
  });

  test("a client sends the job as the release did, and reads the released worker's result and failure", async () => {
    const { url, connection } = await startRedis();
    const received = [];
    const answer = async ({ data }) => (received.push(data) === 1 ? outcomes.success : outcomes.failure);
    closedAfterTest(new Worker(name, answer, { connection }));
    const renderer = closedAfterTest(await createRenderer({ queue: url }));
    expect(Buffer.from(await renderer.render(JOB)).toString("base64")).toBe(outcomes.success.base64);
    await expect(renderer.render(JOB)).rejects.toEqual(failure("load-failed", /ready expression threw/));
    expect(received[0]).toEqual(job.data);
  });
});
