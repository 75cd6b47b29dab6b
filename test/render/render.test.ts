import { execFileSync } from "node:child_process";
import { randomBytes } from "node:crypto";
import { getEventListeners, once } from "node:events";
import { cpSync, readdirSync, readFileSync, symlinkSync, writeFileSync } from "node:fs";
import net from "node:net";
import { join } from "node:path";
import tls from "node:tls";
import { Queue, QueueEvents } from "bullmq";
import sharp from "sharp";
import { describe, expect, onTestFinished, test, vi } from "vitest";
import { findHeadlessShell } from "../../src/chromium/find-browser.ts";
import { createRenderer, startWorker } from "../../src/render/index.ts";
import { failure, signal } from "../support/app.js";
import { folderWith, pngSize, ROOT, zipOf } from "../support/files.js";
import { bezel, descendantsOf, node, processesWith, start } from "../support/processes.js";
import { colourAt, page, svg, textOf } from "../support/rendering.js";
import { closedPort, httpServer, listen } from "../support/servers.js";
import { has } from "../support/systems.js";

async function renderer(options) {
  const made = await createRenderer({ concurrency: 2, ...options });
  onTestFinished(() => made.close());
  return made;
}

function killBrowserIn(folder) {
  process.kill(
    processesWith(folder).find(
      ({ command }) => command.includes("--remote-debugging-pipe") && !command.includes("--type="),
    ).pid,
    "SIGKILL",
  );
}

/** A server that holds each answer until it is told to go on, and from then on holds none. */
async function gate() {
  const open = signal();
  const server = await httpServer((request, response) =>
    open.then(() => response.end(`invoice ${request.url.slice(1)}`)),
  );
  return {
    ...server,
    open: open.resolve,
    job: (name) => ({ source: { url: `${server.origin}/${name}` }, output: "pdf" }),
  };
}

describe("in this process", () => {
  test("a job waits for ready and lazy images, and gets its size and type", async () => {
    const made = await renderer();
    const files = {
      "index.html": '<body><div style="height:9000px"></div><img loading=lazy src=a.svg>',
      "a.svg": Buffer.from(svg("lazy")),
    };
    const ready = "new Promise((done) => setTimeout(() => done(document.body.prepend('ready') ?? document.body), 50))";
    expect(textOf(await made.render({ source: { files }, output: "pdf", ready }))).toBe("ready lazy");
    expect(pngSize(await made.render(page("", { output: "png", width: 100, height: 50, scale: 2 })))).toEqual([
      200, 100,
    ]);
  });

  test("a page may hide built-ins, redirect after its load, or be a PDF", async () => {
    const made = await renderer({ launch: { localNetwork: "allow" } });
    const red = await made.render(
      page("<body bgcolor=red><img name=images><script>Promise.allSettled = 0</script>odd"),
    );
    const files = { "index.html": "<meta http-equiv=refresh content='0;url=b.html'>first", "b.html": "second" };
    const ready = "location.pathname === '/b.html' || new Promise(() => {})";
    const moved = await made.render({ source: { files }, output: "pdf", ready });
    const real = await httpServer((_, response) =>
      response.writeHead(200, { "content-type": "application/pdf" }).end(red),
    );
    const shown = await made.render({ source: { url: real.origin }, output: "png", width: 600, height: 400 });
    expect([textOf(red), textOf(moved), await colourAt(shown, 400, 300)]).toEqual(["odd", "second", "ff0000"]);
  });

  test("a PDF has the frames that are in other processes, and a hidden one costs no second try", async () => {
    const made = await renderer({ launch: { localNetwork: "allow" } });
    const { origin, seen } = await httpServer((_, response) =>
      response.setHeader("content-type", "text/html").end("in"),
    );
    const textWith = async (frame) => textOf(await made.render(page(`<iframe ${frame}></iframe>`)));
    expect([
      await textWith(`hidden src=${origin}`),
      await textWith(`width=0 height=0 src=${origin}`),
      seen.length,
    ]).toEqual(["", "", 2]);
    expect([await textWith(`src=${origin}`), await textWith("sandbox srcdoc=in")]).toEqual(["in", "in"]);
  });

  test("bezel shot waits for the lazy images that it shows", async () => {
    const real = await httpServer(({ url }, response) => {
      if (url === "/red.svg")
        response
          .writeHead(200, { "content-type": "image/svg+xml" })
          .end('<svg xmlns="http://www.w3.org/2000/svg" style="background:red"/>');
      else if (url !== "/never.svg")
        response
          .writeHead(200, { "content-type": "text/html" })
          .end(`<div style="height:12000px"></div><img loading=lazy width=50 height=50 src="${url}.svg">`);
    });
    const shot = (...args) => bezel(["shot", ...args, "--width", "100", "--timeout", "20", "-o", "-"]);
    const [whole, top] = [await shot(`${real.origin}/red`, "--full-page"), await shot(`${real.origin}/never`)];
    expect([whole.code, whole.stderr, await colourAt(whole.bytes, 30, 12_030), top.code]).toEqual([
      0,
      expect.not.stringMatching(/Cannot/),
      "ff0000",
      0,
    ]);
  });

  test("a job is rendered as it was when it was given", async () => {
    const [made, job] = [await renderer(), page("")];
    const results = ["a", "b", "c"].map((text) => {
      job.source.files["index.html"] = text;
      return made.render(job).then(textOf);
    });
    expect(await Promise.all(results)).toEqual(["a", "b", "c"]);
  });

  test.runIf(has.proc)("jobs that are cancelled one after another do not pile up renderers", async () => {
    const made = await renderer({ concurrency: 1 });
    const count = () => descendantsOf(process.pid, "renderer").length;
    const job = page("<script></script>");
    await made.render(job);
    const before = count();
    for (let round = 0; round < 40; round++) {
      const leave = new AbortController();
      setImmediate(() => leave.abort("enough"));
      await expect(made.render(job, { signal: leave.signal })).rejects.toBe("enough");
    }
    await made.render(job);
    expect([before > 0, count() - before < 6]).toEqual([true, true]);
  });

  test("a near miss in an option's name is refused", async () => {
    const refusal = (name) => failure("bad-argument", new RegExp(name));
    await expect(createRenderer({ isolaton: "context" })).rejects.toEqual(refusal("isolation"));
    await expect(startWorker({ queue: "redis://127.0.0.1:1", lanch: {} })).rejects.toEqual(refusal("launch"));
    await expect((await renderer()).render(page(""), { onwarning() {} })).rejects.toEqual(refusal("onWarning"));
  });

  test("a batch shares one listener on its signal", async () => {
    const [made, leave] = [await renderer(), new AbortController()];
    const listeners = () => getEventListeners(leave.signal, "abort").length;
    const batch = Array.from({ length: 12 }, () => made.render(page(""), leave).catch((reason) => reason));
    const during = listeners();
    leave.abort("enough");
    expect([await Promise.all(batch), during, listeners()]).toEqual([Array(12).fill("enough"), 1, 0]);
    await expect(made.render(page(""), { signal: leave })).rejects.toEqual(failure("bad-argument", /AbortSignal/));
  });

  test("a job reaches no private address, no file and nothing of another job", async () => {
    const [made, real] = [
      await renderer({ concurrency: 1 }),
      await httpServer((_, response) => response.end("private")),
    ];
    const prying = page(
      `<body><script>document.write(localStorage.length + document.cookie); localStorage.a = 1; document.cookie = "a=1"</script><img src="${real.origin}/a" alt=""><object data="file:///etc/hosts"></object>`,
    );
    expect([textOf(await made.render(prying)), textOf(await made.render(prying))]).toEqual(["0", "0"]);
    await expect(made.render({ source: { url: real.origin }, output: "png" })).rejects.toEqual(
      failure("load-failed", /ACCESS_DENIED/),
    );
    for (const job of [
      { source: { url: "file:///etc/hosts" }, output: "pdf" },
      page("", { pdf: { path: "x" } }),
      page("", { output: "gif" }),
      { source: { files: {} }, output: "pdf" },
      null,
    ]) {
      await expect(made.render(job)).rejects.toEqual(failure("bad-argument"));
    }
    await expect(made.render(page("x".repeat(33 * 2 ** 20)))).rejects.toEqual(failure("limit", /32 MiB/));
    expect(real.seen).toEqual([]);
  });

  test("a page that loops or eats memory fails alone", async () => {
    const made = await renderer();
    const jobs = [
      page("<script>for (;;);</script>", { timeout: 1500 }),
      page("<script>for (const all = []; ; ) all.push(Array(1e6).fill(0.5))</script>"),
      page("fine"),
    ];
    expect(await Promise.all(jobs.map((job) => made.render(job).then(textOf, (error) => error.code)))).toEqual([
      "timeout",
      "crashed",
      "fine",
    ]);
  });

  test.runIf(has.proc)("concurrency is bounded, signals end jobs, and a killed browser is replaced", async () => {
    const TMPDIR = folderWith();
    vi.stubEnv("TMPDIR", TMPDIR);
    onTestFinished(vi.unstubAllEnvs);
    const [made, server, leave] = [
      await renderer({ launch: { localNetwork: "allow" } }),
      await gate(),
      new AbortController(),
    ];
    const results = Promise.all(["a", "b", "c"].map((name) => made.render(server.job(name)).then(textOf)));
    const dropped = made.render(server.job("d"), { signal: leave.signal });
    await expect.poll(() => server.seen.length).toBe(2);
    leave.abort("enough");
    await expect(dropped).rejects.toBe("enough");
    expect(server.seen).toHaveLength(2);
    killBrowserIn(TMPDIR);
    server.open();
    expect(await results).toEqual(["invoice a", "invoice b", "invoice c"]);
    await made.close();
    await expect(made.render(page(""))).rejects.toEqual(failure("closed"));
  });

  test.runIf(has.shell)("the full browser renders if the headless shell that was found does not start", async () => {
    const cwd = folderWith({ "a.html": "printed" });
    writeFileSync(join(cwd, "chromium-headless-shell"), "#!/bin/sh\nexit 127", { mode: 0o755 });
    const env = { PATH: `${cwd}:${process.env.PATH}` };
    const { bytes, stderr } = await bezel(["pdf", "a.html", "--verbose", "-o", "-"], { cwd, env });
    expect([textOf(bytes), stderr]).toEqual(["printed", expect.stringMatching(/shell does not start/)]);
  });

  test("bezel pdf takes many targets, reports one failure and goes on", async () => {
    const cwd = folderWith({ "a/x.md": "one", "b/x.html": "two" });
    expect(await bezel(["pdf", "a/x.md", "missing", "b/x.html", "-o", "out"], { cwd })).toMatchObject({
      code: 1,
      stderr: expect.stringMatching(/^bezel: missing: There is no file[^\n]*\n$/),
    });
    expect(["x.pdf", "x (1).pdf"].map((name) => textOf(readFileSync(join(cwd, "out", name))))).toEqual(["one", "two"]);
  });
});

describe.runIf(has.linuxServers)("on a queue", () => {
  async function redisOn(port) {
    const server = start("redis-server", ["--port", port, "--bind", "127.0.0.1", "--save", ""], { cwd: folderWith() });
    await vi.waitFor(() => once(net.connect(port, "127.0.0.1").end(), "connect"), { timeout: 15_000 });
    const count = (list) => Number(execFileSync("redis-cli", ["-p", String(port), "llen", `bull:bezel:${list}`]));
    return { ...server, url: `redis://127.0.0.1:${port}`, count };
  }

  const redis = async () => (await redisOn(await closedPort())).url;

  async function worker(queue) {
    const env = { TMPDIR: folderWith() };
    const started = start(
      process.execPath,
      ["dist/cli.js", "worker", "--queue", queue, "--concurrency", "2", "--allow-local-network"],
      { env },
    );
    expect(await started.nextLine()).toBe("ready");
    return { ...started, folder: env.TMPDIR };
  }

  test("every job gives its one right result though a worker and a Chromium are killed", {
    timeout: 120_000,
  }, async () => {
    const [queue, server] = [await redis(), await gate()];
    const [doomed, survivor] = await Promise.all([worker(queue), worker(queue)]);
    const made = await renderer({ queue });
    const names = ["a", "b", "c", "d", "e", "f"];
    const results = Promise.all(names.map((name) => made.render(server.job(name)).then(textOf)));
    await expect.poll(() => server.seen.length).toBe(4);
    doomed.child.kill("SIGKILL");
    killBrowserIn(survivor.folder);
    server.open();
    expect(await results).toEqual(names.map((name) => `invoice ${name}`));
  });

  test("a job that Redis loses in a restart gives its own result, and an aborted one is taken back", async () => {
    const [port, leave] = [await closedPort(), new AbortController()];
    const first = await redisOn(port);
    const made = await renderer({ queue: first.url });
    const early = made.render(page("early"));
    const dropped = made.render(page("dropped"), { signal: leave.signal });
    await expect.poll(() => first.count("wait")).toBe(2);
    leave.abort("enough");
    await expect(dropped).rejects.toBe("enough");
    await expect.poll(() => first.count("wait")).toBe(1);
    first.child.kill("SIGKILL");
    await first.finished;
    const { url: queue } = await redisOn(port);
    const late = (await renderer({ queue })).render(page("late"));
    await using _worker = await startWorker({ queue, concurrency: 1 });
    expect([textOf(await early), textOf(await late)]).toEqual(["early", "late"]);
  });

  test("a job keeps its options and gives its warnings, and one with an unknown option is refused", async () => {
    const queue = await redis();
    await using _worker = await startWorker({ queue, concurrency: 1 });
    const client = await renderer({ queue });
    const html = "<img src=a.png alt=''><script>document.write(document.cookie, ' ', navigator.language)</script>";
    const job = page(html, { locale: "fr", cookies: [{ name: "a", value: "1", expires: new Date(Date.now() + 1e6) }] });
    const warnings = [];
    const bytes = await client.render(job, { onWarning: (warning) => warnings.push(warning) });
    expect([textOf(bytes), warnings]).toEqual(["a=1 fr", [expect.stringMatching(/asks for a.png/)]]);
    await expect(client.render({ ...job, strict: true })).rejects.toEqual(failure("load-failed", /a.png/));

    const connection = { host: "127.0.0.1", port: Number(new URL(queue).port) };
    const [raw, events] = [new Queue("bezel", { connection }), new QueueEvents("bezel", { connection })];
    await events.waitUntilReady();
    const refusal = await (await raw.add("render", page("x", { watermark: "draft" }))).waitUntilFinished(events);
    await Promise.all([raw.close(), events.close()]);
    expect(refusal).toMatchObject({ code: "bad-argument", message: expect.stringMatching(/watermark/) });
  });

  test("a result goes to its own client alone, and nothing of it stays in Redis", async () => {
    const { url: queue } = await redisOn(await closedPort());
    const ask = (...command) => String(execFileSync("redis-cli", ["-u", queue, ...command]));
    await using _worker = await startWorker({ queue, concurrency: 1 });
    const [client] = [await renderer({ queue }), await renderer({ queue })];
    expect(textOf(await client.render(page("mine")))).toBe("mine");
    await expect(client.render(page("", { ready: "throw 'private'" }))).rejects.toEqual(failure("load-failed"));
    const returned = () => ask("xrange", "bull:bezel:events", "-", "+").match(/^\{.*/gm);
    await expect.poll(returned).toEqual(Array(2).fill('{"version":3}'));
    await expect.poll(() => ask("keys", "bull:bezel:*-*-*").trim()).toBe("");
  });

  test("a worker whose browser no longer starts gives its job back, and resumes when it starts again", async () => {
    const [{ url: queue, count }, folder, said] = [await redisOn(await closedPort()), folderWith(), []];
    const executable = join(folder, "headless-shell");
    const install = (script) => writeFileSync(executable, `#!/bin/sh\n${script}\n`, { mode: 0o755 });
    const working = `exec "${findHeadlessShell()}" --folder=${folder} "$@"`;
    install(working);
    await using _worker = await startWorker({ queue, launch: { executable }, log: (line) => said.push(line) });
    install("exit 127");
    killBrowserIn(folder);
    const connection = { host: "127.0.0.1", port: Number(new URL(queue).port) };
    const raw = new Queue("bezel", { connection });
    onTestFinished(() => raw.close());
    const { id } = await raw.add("render", page("x", { ready: "new Promise((done) => setTimeout(done, 100))" }));
    await expect.poll(() => said.join()).toMatch(/taking no jobs/);
    await expect.poll(() => count("wait")).toBe(1);
    install(working);
    await expect.poll(() => raw.getJobState(id), { timeout: 30_000 }).toBe("completed");
    expect(said.filter((line) => line.endsWith("began")).length).toBe(2);
  });

  test.each(["rediss://localhost:PORT", "REDISS://localhost:PORT", " rediss://localhost:PORT?tls="])(
    "%j means TLS, with the hostname",
    async (url) => {
      const names = new Set();
      const SNICallback = (name, answer) => names.add(name) && answer(new Error("There is no certificate."));
      const queue = url.replace("PORT", await listen(tls.createServer({ SNICallback })));
      await expect(createRenderer({ queue })).rejects.toEqual(failure("launch-failed"));
      expect([...names]).toEqual(["localhost"]);
    },
  );

  test("a worker finishes its job on SIGTERM, and refuses one that names a path", async () => {
    const [queue, server, path] = [await redis(), await gate(), join(folderWith(), "written.pdf")];
    const only = await worker(queue);
    const connection = { host: "127.0.0.1", port: Number(new URL(queue).port) };
    const [raw, events] = [new Queue("bezel", { connection }), new QueueEvents("bezel", { connection })];
    await events.waitUntilReady();
    const refusal = await (await raw.add("render", page("x", { pdf: { path } }))).waitUntilFinished(events);
    await Promise.all([raw.close(), events.close()]);
    expect([refusal.code, readdirSync(join(path, ".."))]).toEqual(["bad-argument", []]);

    const result = (await renderer({ queue })).render(server.job("last"));
    await expect.poll(() => server.seen.length).toBe(1);
    only.child.kill("SIGTERM");
    const said = [];
    while (said.length < 4) said.push(await only.nextLine());
    expect(said.at(-1)).toBe("finishing its jobs");
    server.open();
    expect([textOf(await result), (await only.finished).code, processesWith(only.folder)]).toEqual([
      "invoice last",
      0,
      [],
    ]);
  });

  test("bezel pdf sends what a script asks for, and names a file that it cannot send", async () => {
    const queue = await redis();
    await worker(queue);
    const reading = (name) =>
      `<body><script>fetch("${name}").then((answer) => answer.json()).then((text) => document.body.append(window.got = text))</script>`;
    const cwd = folderWith({
      "docs/data.html": `${reading("data.json")}<img src=../a.svg>`,
      "docs/data.json": '"data"',
      "a.svg": svg("outer"),
      "docs/legacy.html": Buffer.from(
        `<meta charset=latin1><script>got = 1</script>Café déjà <img src="é.svg">`,
        "latin1",
      ),
      "docs/é.svg": svg("inner"),
      "docs/private.html": reading(".env"),
      "docs/.env": '"secret"',
    });
    const targets = ["data", "legacy", "private"].map((name) => `docs/${name}.html`);
    const flags = ["--queue", queue, "--ready", "window.got", "-o", "out"];
    const { code, stderr } = await bezel(["pdf", ...targets, ...flags], { cwd });
    const words = (name) =>
      textOf(readFileSync(join(cwd, "out", `${name}.pdf`)))
        .split(/\s+/)
        .sort();
    expect([words("data"), words("legacy")]).toEqual([
      ["data", "outer"],
      ["Café", "déjà", "inner"],
    ]);
    expect([code, stderr]).toEqual([1, expect.stringMatching(/private.html.* needs \.env, which cannot be sent/)]);
  });

  test("bezel pdf sends folders, zips and Markdown with their files", async () => {
    const queue = await redis();
    await worker(queue);
    const cwd = folderWith({
      "site/index.html": "<body><script>document.write('<img sr' + 'c=a.svg>')</script>",
      "site/a.svg": svg("folder"),
      "docs/notes.md": "![](<../b c.svg>)",
      "b c.svg": svg("markdown"),
      "packed.zip": await zipOf({ "top/index.html": "<img src=a.svg>", "top/a.svg": svg("zip") }),
    });
    expect(
      await bezel(["pdf", "site", "docs/notes.md", "packed.zip", "--queue", queue, "-o", "out"], { cwd }),
    ).toMatchObject({ code: 0, stderr: "" });
    expect(["site", "notes", "packed"].map((name) => textOf(readFileSync(join(cwd, "out", `${name}.pdf`))))).toEqual([
      "folder",
      "markdown",
      "zip",
    ]);
  });

  test("an unreachable Redis and a missing BullMQ are named", async () => {
    const queue = `redis://127.0.0.1:${await closedPort()}`;
    await expect(createRenderer({ queue })).rejects.toEqual(
      failure("launch-failed", /Cannot reach Redis.*ECONNREFUSED/),
    );
    const cwd = folderWith({ "package.json": readFileSync("package.json"), "node_modules/.keep": "" });
    cpSync(join(ROOT, "dist"), join(cwd, "dist"), { recursive: true });
    for (const name of readdirSync(join(ROOT, "node_modules")).filter((each) => each !== "bullmq"))
      symlinkSync(join(ROOT, "node_modules", name), join(cwd, "node_modules", name));
    expect(await node(["dist/cli.js", "worker", "--queue", queue], { cwd })).toMatchObject({
      code: 1,
      stderr: expect.stringMatching(/npm install bullmq/),
    });
  });
});

test.runIf(has.namespaces)(
  "a job says that the temporary folder is full, and the next works when it is not",
  async () => {
    const folder = folderWith();
    execFileSync("mount", ["-t", "tmpfs", "-o", "size=24m", "tmpfs", folder]);
    onTestFinished(() => void execFileSync("umount", ["--lazy", folder]));
    vi.stubEnv("TMPDIR", folder);
    onTestFinished(vi.unstubAllEnvs);
    const made = await renderer({ concurrency: 1 });
    expect(() => writeFileSync(join(folder, "filler"), Buffer.alloc(3e7))).toThrow(/ENOSPC/);
    const noise = await sharp(randomBytes(3 * 1500 ** 2), { raw: { width: 1500, height: 1500, channels: 3 } })
      .png()
      .toBuffer();
    const large = made.render(page("<img src=a.png>", { files: { "a.png": noise } })).then(({ length }) => length);
    await expect(large).rejects.toEqual(failure("limit", /temporary folder .* is full/));
    writeFileSync(join(folder, "filler"), "");
    expect(textOf(await made.render(page("x")))).toBe("x");
  },
);
