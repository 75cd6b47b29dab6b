import { readdirSync, readFileSync } from "node:fs";
import { request } from "node:http";
import { describe, expect, onTestFinished, test, vi } from "vitest";
import { acceptJob } from "../../src/render/accept-job.ts";
import { forUntrustedPages } from "../../src/render/options.ts";
import { Pool } from "../../src/render/pool/pool.ts";
import { failure } from "../support/app.js";
import { filesOf, startServer } from "../support/bezel-server.js";
import { descendantsOf, start } from "../support/processes.js";
import { startRedis } from "../support/redis.js";
import { page, svg, textOf } from "../support/rendering.js";
import { httpServer } from "../support/servers.js";
import { has } from "../support/systems.js";

const SCRIPT = "<script></script>";
const renderers = () => descendantsOf(process.pid, "renderer");

/** `run` resolves to the id of a job's process, with which Chromium begins the id of each of its requests. */
async function startPool(options) {
  const pids = new Map();
  const prepareContext = ({ views: [view] }) =>
    view.cdp.on("Network.requestWillBeSent", ({ requestId, request: { url } }) => {
      if (url.startsWith("data:")) pids.set(url, Number(requestId.split(".")[0]));
    });
  const pool = await Pool.start({ ...forUntrustedPages({ concurrency: 1, ...options }), prepareContext });
  onTestFinished(() => pool.close());
  let count = 0;
  return async (tenant, html = SCRIPT, more = {}) => {
    const url = `data:text/css,p${count++}{}`;
    const job = acceptJob(page(`<link rel=stylesheet href="${url}">${html}`, { tenant, ...more }));
    await pool.run(job, { warnings: [], missing: [] });
    expect(pids.get(url)).toBeGreaterThan(1);
    return pids.get(url);
  };
}

/** Writes each process as the place at which it first appears. */
const patternOf = (pids) => pids.map((pid) => pids.indexOf(pid));

test("a tenant that is blank, too long or not a string is refused", () => {
  for (const tenant of ["", " ", "x".repeat(257), 7, null])
    expect(() => acceptJob(page("a", { tenant }))).toThrow(/tenant must/);
});

test("a tenant's tab keeps a script and a font only while their bytes are the same, and gives them to nobody else", async () => {
  let statuses;
  const prepareContext = ({ views: [view] }) =>
    view.cdp.on("Network.responseReceived", ({ type, response }) => {
      if (type === "Script" || type === "Font") statuses.push(response.status);
    });
  await using pool = await Pool.start({ ...forUntrustedPages({ concurrency: 1 }), prepareContext });
  const html = `<link rel=stylesheet href=a.css><p></p><script src=a.js></script><script type=module src=m.js></script>`;
  const css =
    "@font-face { font-family: a; src: url(a.woff2) } body { font-family: a } p::before { content: url(a.svg) }";
  const filesWith = (word, weight) => ({
    "a.css": css,
    "a.svg": svg(word),
    "a.js": `document.body.append("${word} ")`.padEnd(2 ** 21),
    "m.js": `document.body.append("${word}")`,
    "a.woff2": readFileSync(`node_modules/@fontsource/inter/files/inter-latin-${weight}-normal.woff2`),
  });
  async function print(tenant, files) {
    statuses = [];
    const findings = { warnings: [], missing: [] };
    const pdf = Buffer.from(await pool.run(acceptJob(page(html, { tenant, files })), findings));
    const [font] = /Inter-\w+/.exec(pdf.toString("latin1")) ?? [];
    return { text: textOf(pdf), font, statuses, failed: findings.facts.requests.length };
  }
  const one = { text: "one one one", font: "Inter-Regular", statuses: [200, 200, 200], failed: 0 };
  expect(await print("a", filesWith("one", 400))).toEqual(one);
  // Garbage collection may take a file from the tab at any time.
  await expect.poll(() => print("a", filesWith("one", 400))).toEqual({ ...one, statuses: [304, 304, 304] });
  expect(await print("b", filesWith("one", 400))).toEqual(one);
  expect(await print("a", filesWith("two", 700))).toEqual({ ...one, text: "two two two", font: "Inter-Bold" });
  expect(await print("a", { "a.css": css })).toMatchObject({ text: "", font: undefined, statuses: [404, 404, 404] });
});

describe.runIf(has.proc)("tenants", () => {
  test.each([
    ["context", [0, 1, 2, 0, 4, 5, 1]],
    ["document", [0, 1, 2, 0, 4, 2, 1]],
  ])("under isolation %j a process is one tenant's, and jobs keep their order", async (isolation, pattern) => {
    const run = await startPool({ isolation });
    for (const html of [SCRIPT, "still"]) {
      const ended = [];
      const tenants = ["a", "undefined", undefined, "a", "A", undefined, "undefined"];
      const pids = await Promise.all(tenants.map((tenant, at) => run(tenant, html).finally(() => ended.push(at))));
      expect([patternOf(pids), ended]).toEqual([pattern, [...tenants.keys()]]);
      expect(renderers()).toEqual(expect.arrayContaining([pids[0], pids[1], pids[4]]));
    }
  });

  test.each([
    ["the headless shell", {}],
    ["a full browser", { preferences: {} }],
  ])("no process of %s serves two tenants whose jobs overlap", async (_, launch) => {
    const run = await startPool({ isolation: "document", concurrency: 2, launch });
    const tenants = [..."aab-ba--abba"].map((name) => (name === "-" ? undefined : name));
    const pids = await Promise.all(tenants.map((tenant) => run(tenant)));
    expect(pids.map((pid) => tenants[pids.indexOf(pid)])).toEqual(tenants);
    expect(new Set(pids).size).toBeLessThanOrEqual(6);
  });

  test("a process that has timed out, died or grown large is replaced, and other tenants keep theirs", async () => {
    const run = await startPool();
    const [other, first] = [await run("other"), await run("a")];
    await expect(run("a", "<script>for (;;);</script>", { timeout: 300 })).rejects.toEqual(failure("timeout"));
    const second = await run("a");
    await run("other");
    process.kill(second, "SIGKILL");
    await expect.poll(renderers).not.toContain(second);
    await run("other");
    const third = await run("a", "<script>kept = new Uint8Array(2e8).fill(1)</script>");
    expect(patternOf([other, first, second, third, await run("a"), await run("other")])).toEqual([0, 1, 2, 3, 4, 0]);
    await expect.poll(() => renderers().filter((pid) => pid === first || pid === third)).toEqual([]);
  });

  test("a page that turns out to need frames costs its tenant no new process, and leaves nothing behind", async () => {
    const run = await startPool();
    const leaving = `<script>localStorage.a = 1; new self["Res" + "izeObs" + "erver"](() => {}).observe(document.documentElement)</script>`;
    const looking = "<script>if (localStorage.a) throw Error('left')</script>";
    const pids = [];
    for (const html of [looking, leaving, looking, leaving]) pids.push(await run("a", html, { strict: true }));
    expect(patternOf(pids)).toEqual([0, 1, 0, 1]);
  });

  test("as many idle processes are kept as memory allows, and the one that has waited longest goes", async () => {
    vi.spyOn(process, "constrainedMemory").mockReturnValueOnce(2 ** 30);
    const run = await startPool();
    const pids = await Promise.all([..."abacab"].map((tenant) => run(tenant, "still")));
    expect(patternOf(pids)).toEqual([0, 1, 0, 3, 0, 5]);
    await expect
      .poll(() => pids.filter((pid) => renderers().includes(pid)))
      .toEqual([0, 2, 4, 5].map((at) => pids[at]));
  });

  test("an idle process ends after a minute", async () => {
    const run = await startPool();
    const timers = vi.spyOn(globalThis, "setTimeout");
    const [pid] = [await run("a", "still"), await run(undefined, "still")];
    const [expire] = timers.mock.calls.find(([, time]) => time === 60_000);
    timers.mockRestore();
    expect(renderers()).toContain(pid);
    expire();
    await expect.poll(renderers).not.toContain(pid);
  });
});

describe.runIf(has.proc && has.linuxServers)("the Bezel-Tenant header", () => {
  function hasWorker(pid) {
    try {
      const threads = readdirSync(`/proc/${pid}/task`);
      return threads.some((id) => readFileSync(`/proc/${pid}/task/${id}/comm`, "utf8").startsWith("DedicatedWorker"));
    } catch {
      return false;
    }
  }

  test("it reaches a queue's worker from a form, a stamp and a JSON job, and a doubtful one is refused", async () => {
    const redis = await startRedis();
    const flags = ["--queue", redis.url, "--concurrency", "1", "--allow-local-network"];
    const worker = start(process.execPath, ["dist/cli.js", "worker", ...flags]);
    const server = await startServer(["--queue", redis.url]);
    // The page waits for this site while it has a worker, whose thread shows which process is the page's.
    const site = await httpServer(async (_, response) => {
      const pid = await vi.waitUntil(
        () => {
          const [one, another] = descendantsOf(worker.child.pid, "renderer").filter(hasWorker);
          return !another && one;
        },
        { timeout: 20_000 },
      );
      response.setHeader("content-type", "text/javascript").end(`document.body.append(${pid})`);
    });
    const html = `<body><script>
      (kept = new Worker(URL.createObjectURL(new Blob(["setInterval(() => {}, 1000); postMessage(0)"])))).onmessage = () =>
        document.head.append(Object.assign(document.createElement("script"), { src: "${site.origin}" }));
    </script>`;
    const ready = "document.body.innerText !== ''";
    const named = (tenant) => (tenant === undefined ? {} : { "Bezel-Tenant": tenant });
    const form = (tenant, fields = { files: filesOf({ "index.html": html }), waitForExpression: ready }) =>
      server.post("/forms/chromium/convert/html", fields, { headers: named(tenant) });
    const json = (tenant, inJob) =>
      fetch(`${server.url}/render`, {
        method: "POST",
        headers: { "Content-Type": "application/json", ...named(tenant) },
        body: JSON.stringify(page(html, { ready, tenant: inJob })),
      });

    const pids = [];
    for (const send of [() => form("a"), () => form("b"), form, () => json("a"), () => json(undefined, "b"), json])
      pids.push(textOf(Buffer.from(await (await send()).arrayBuffer())));
    expect(pids.join(" ")).toMatch(/^\d+( \d+){5}$/);
    expect(patternOf(pids)).toEqual([0, 1, 2, 0, 1, 5]);

    const pdf = await (await form("a", { files: filesOf({ "index.html": "a" }) })).arrayBuffer();
    worker.child.kill();
    await worker.finished;
    const stamp = { files: filesOf({ "a.pdf": pdf }), stampSource: "text", stampExpression: "PAID" };
    const control = new AbortController();
    server.post("/forms/pdfengines/stamp", stamp, { headers: named("c"), signal: control.signal }).catch(() => {});
    const id = await vi.waitUntil(() => redis.admin.lindex("bull:bezel:wait", 0), { timeout: 20_000 });
    expect(JSON.parse(await redis.admin.hget(`bull:bezel:${id}`, "data")).tenant).toBe("c");
    control.abort();

    for (const answer of [await form(""), await form("x".repeat(257)), await json("a", "b")])
      expect([answer.status, await answer.text()]).toEqual([400, expect.stringContaining("Bezel-Tenant")]);
    const twice = await new Promise((resolve) =>
      request(`${server.url}/render`, { method: "POST", headers: named(["a", "b"]) }, resolve).end(),
    );
    expect(Buffer.concat(await twice.toArray()).toString()).toMatch(/Bezel-Tenant header must be given once/);
  });
});
