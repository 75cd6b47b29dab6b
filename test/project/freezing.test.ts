// Each case waits out a bound of docs/failures.md, so they all run at once, each in a program of its own.

import { mkdtempSync, readdirSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { Redis } from "ioredis";
import { describe, expect, test } from "vitest";
import { ROOT } from "../support/files.js";
import { descendantsOf, processesWith, start, startProgram } from "../support/processes.js";
import { closedPort } from "../support/servers.js";
import { has } from "../support/systems.js";

const PRELUDE = `
  import { once } from "node:events";
  import { content, launch, saveToFolder } from "bezel";
  import { createRenderer } from "bezel/render";
  const SITE = "https://site.invalid/";
  const JOB = { source: { files: { "index.html": "x" } }, output: "png", width: 100, height: 100 };
  const outcome = (promise) => promise.then(() => "ok", (error) => error.code);
  const fault = async () => {
    console.log("ready");
    await once(process.stdin, "data");
    process.stdin.destroy();
  };
  const errors = [];
  async function openSite(offscreen = true) {
    const app = await launch({ offscreen });
    app.use({ onError: ({ error }) => errors.push(error.message) });
    app.serve(SITE, content("<p>text", { type: "text/html" }));
    return { app, view: await app.open(SITE, { width: 200, height: 200 }) };
  }`;

/** Runs a program, and does `harm` when the program awaits `fault()`. Resolves to its result once it has ended by itself. */
async function survive({ onTestFinished: atEnd }, source, harm, printed = /^$/) {
  const { child, nextLine, finished } = startProgram(
    `${PRELUDE}; console.log(JSON.stringify(await (async () => { ${source} })()))`,
    { atEnd },
  );
  expect(await nextLine()).toBe("ready");
  await harm(child.pid);
  child.stdin.write("done");
  const { code, stdout, stderr } = await finished;
  expect({ code, stderr }).toEqual({ code: 0, stderr: expect.stringMatching(printed) });
  return JSON.parse(stdout.split("\n")[1]);
}

const send = (signal, kind) => (program) => {
  const pids = descendantsOf(program, kind);
  expect(pids).not.toEqual([]);
  for (const pid of pids) {
    try {
      process.kill(pid, signal);
    } catch (error) {
      // One of them may have ended with the one before it.
      if (error.code !== "ESRCH" || pid === pids[0]) throw error;
    }
  }
};

function folderFor({ onTestFinished }) {
  const folder = mkdtempSync(join(tmpdir(), "bzt-"));
  onTestFinished(() => rmSync(folder, { recursive: true, force: true }));
  return folder;
}

async function startRedis(context) {
  const port = await closedPort();
  const options = { cwd: folderFor(context), atEnd: context.onTestFinished };
  const { child, nextLine } = start("redis-server", ["--port", port, "--bind", "127.0.0.1", "--save", ""], options);
  while (!(await nextLine()).includes("Ready to accept"));
  return { child, queue: `redis://127.0.0.1:${port}` };
}

const startCommand = (context, args) =>
  start(process.execPath, [`${ROOT}dist/cli.js`, ...args], { atEnd: context.onTestFinished });

describe.runIf(has.proc).concurrent("everything settles", { timeout: 120_000 }, () => {
  test.for(["SIGSTOP", "SIGKILL"])("a job fails and its client closes after Redis gets %s", async (signal, context) => {
    const redis = await startRedis(context);
    const source = `
      const renderer = await createRenderer({ queue: "${redis.queue}" });
      const job = outcome(renderer.render(JOB));
      await fault();
      return job.finally(() => renderer.close());`;
    expect(await survive(context, source, () => redis.child.kill(signal))).toBe("launch-failed");
  });

  test("a frozen browser is killed, its calls reject, and onError says why", async (context) => {
    const source = `
      const { app, view } = await openSite();
      await fault();
      const calls = [view.evaluate("1"), view.screenshot(), view.load(SITE), app.cookies.list(), app.createContext()];
      const outcomes = await Promise.all(calls.map(outcome));
      await app.closed;
      return { outcomes, errors };`;
    expect(await survive(context, source, send("SIGSTOP", "browser"))).toEqual({
      outcomes: Array(5).fill("closed"),
      errors: [expect.stringMatching(/did not answer for 20 seconds/)],
    });
  });

  test("a pool whose browser is frozen times each job out, and then gets another browser", async (context) => {
    const source = `
      const pool = await createRenderer({ concurrency: 1, launch: { log: (line) => /killed/.test(line) && console.error(line) } });
      await pool.render(JOB);
      await fault();
      const jobs = [500, 500, 500, 100_000].map((timeout) => outcome(pool.render({ ...JOB, timeout })));
      return Promise.all(jobs).finally(() => pool.close());`;
    expect(await survive(context, source, send("SIGSTOP", "browser"), /did not answer/)).toEqual([
      "timeout",
      "timeout",
      "timeout",
      "ok",
    ]);
  });

  test("a frozen renderer, network service and GPU process are killed, and the view recovers", async (context) => {
    const source = `
      const { app, view } = await openSite();
      await fault();
      const [script] = await Promise.all([outcome(view.evaluate("1")), app.cookies.list()]);
      while ((await outcome(view.load(SITE))) !== "ok");
      return [script, await outcome(view.screenshot()), await view.mainFrame.text(), await app.close()];`;
    const freezeAll = (program) => {
      for (const kind of ["renderer", "network", "gpu"]) send("SIGSTOP", kind)(program);
    };
    expect(await survive(context, source, freezeAll)).toEqual(["crashed", "ok", "text", null]);
  });

  test("a browser whose zygote has died is killed", async (context) => {
    const source = `
      const { app, view } = await openSite();
      await fault();
      await Promise.all([outcome(view.pdf()), app.closed]);
      return errors;`;
    expect(await survive(context, source, send("SIGKILL", "zygote"))).toEqual([
      expect.stringMatching(/lost the process/),
    ]);
  });

  test("a PDF fails when its compositor dies", async (context) => {
    const source = `
      const { app, view } = await openSite();
      await view.evaluate("document.body.innerHTML = '<p>text'.repeat(20000); 0");
      const printing = outcome(view.pdf());
      await fault();
      return printing.finally(() => app.close());`;
    const killCompositor = async (program) => {
      await context.expect.poll(() => descendantsOf(program, "compositor"), { timeout: 60_000 }).not.toEqual([]);
      send("SIGKILL", "compositor")(program);
    };
    expect(await survive(context, source, killCompositor)).toBe("crashed");
  });

  test("a frozen Xvfb is killed, and its app closes", async (context) => {
    const source = `
      const { app } = await openSite("realtime");
      await fault();
      await app.closed;
      return errors;`;
    expect(await survive(context, source, send("SIGSTOP", "xvfb"))).toEqual([expect.stringMatching(/X server/)]);
  });

  test("a page's download fails when the network service dies, and leaves no file", async (context) => {
    const folder = folderFor(context);
    const source = `
      const { app, view } = await openSite();
      const body = new ReadableStream({ start: (stream) => stream.enqueue(new Uint8Array(100_000)) });
      app.serve(SITE + "file", () => new Response(body, { headers: { "content-disposition": "attachment" } }), { order: -1 });
      app.use(saveToFolder(${JSON.stringify(folder)}));
      const begun = view.when("onDownloadUpdated");
      await view.evaluate("void (location = '/file')");
      const { download } = await begun;
      await fault();
      await download.finished;
      const { state } = download;
      await app.close();
      return state;`;
    expect(await survive(context, source, send("SIGKILL", "network"))).toBe("failed");
    expect(readdirSync(folder)).toEqual([]);
  });

  test.for(["SIGSTOP", "SIGKILL"])("a stopping worker ends though Redis gets %s", async (signal, context) => {
    const redis = await startRedis(context);
    const worker = startCommand(context, ["worker", "--queue", redis.queue, "--concurrency", "1"]);
    expect(await worker.nextLine()).toBe("ready");
    const job = `{ ...JOB, ready: "new Promise(() => {})", timeout: 3000 }`;
    const source = `${PRELUDE}; await (await createRenderer({ queue: "${redis.queue}" })).render(${job})`;
    startProgram(source, { atEnd: context.onTestFinished });
    expect(await worker.nextLine()).toMatch(/began/);
    worker.child.kill("SIGTERM");
    await worker.nextLine();
    redis.child.kill(signal);
    expect(await worker.finished).toMatchObject({ code: 0, stderr: "" });
  });

  test("a client that was frozen while its job's events were dropped still gets the result", async (context) => {
    const { queue } = await startRedis(context);
    const redis = new Redis(queue);
    context.onTestFinished(() => redis.disconnect());
    const source = `
      const renderer = await createRenderer({ queue: "${queue}" });
      const job = outcome(renderer.render(JOB));
      await fault();
      return job.finally(() => renderer.close());`;
    const dropEvents = async (client) => {
      await context.expect.poll(() => redis.llen("bull:bezel:wait")).toBe(1);
      process.kill(client, "SIGSTOP");
      const worker = startCommand(context, ["worker", "--queue", queue, "--concurrency", "1"]);
      await context.expect.poll(() => redis.zcard("bull:bezel:completed"), { timeout: 60_000 }).toBe(1);
      await redis.xtrim("bull:bezel:events", "MAXLEN", 0);
      worker.child.kill();
      process.kill(client, "SIGCONT");
    };
    expect(await survive(context, source, dropEvents)).toBe("ok");
  });

  test.for([
    ["ffmpeg freezes", (_command, ffmpeg) => process.kill(ffmpeg, "SIGSTOP"), /ffmpeg took no frame within 15 sec/],
    ["ffmpeg dies", (_command, ffmpeg) => process.kill(ffmpeg, "SIGKILL"), /ffmpeg failed: it ended with SIGKILL/],
    ["it is interrupted", (command) => command.kill("SIGTERM"), /^$/],
  ])("record ends, and leaves no file or process, when %s", async ([, harm, message], context) => {
    const folder = folderFor(context);
    const flags = ["--seconds", "3600", "--timeout", "15", "--width", "200", "--height", "200"];
    const { child, finished } = startCommand(context, ["record", "about:blank", "-o", join(folder, "a.mp4"), ...flags]);
    await context.expect.poll(() => readdirSync(folder), { timeout: 60_000, interval: 100 }).toHaveLength(1);
    harm(child, descendantsOf(child.pid, "ffmpeg")[0]);
    const { code, stderr } = await finished;
    expect([code === 0, stderr, readdirSync(folder)]).toEqual([false, expect.stringMatching(message), []]);
    await context.expect.poll(() => processesWith(folder)).toEqual([]);
  });
});
