import { readFileSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { createRenderer } from "../../src/render/index.ts";
import { failure } from "../support/app.js";
import { descendantsOf, processesWith } from "../support/processes.js";
import { page, svg, textOf, useRenderer } from "../support/rendering.js";
import { httpServer } from "../support/servers.js";
import { has } from "../support/systems.js";

/** Runs in the page. It stores something of every kind, and goes on storing for as long as it can. */
async function leave() {
  const write = () => {
    localStorage.a = sessionStorage.a = window.name = "left";
    // biome-ignore lint/suspicious/noDocumentCookie: The page must set a cookie at once as it unloads.
    document.cookie = "a=left; max-age=99";
  };
  write();
  setInterval(write);
  addEventListener("pagehide", write);
  addEventListener("beforeunload", write);
  window.left = true;
  history.pushState("left", "", "/one");
  history.pushState("left", "", "/");
  await new Promise((onsuccess) => Object.assign(indexedDB.open("left"), { onsuccess }));
  await (await caches.open("left")).put("/a", new Response());
  await (await navigator.storage.getDirectory()).getFileHandle("left", { create: true });
  await navigator.storageBuckets.open("left");
  void navigator.locks.request("left", () => new Promise(() => {}));
  new Worker(URL.createObjectURL(new Blob(["setInterval(() => caches.open('worker'))"])));
  return true;
}

/** Runs in the page, and shows all that it finds. */
async function look() {
  const found = [
    ...Object.keys(localStorage).map((key) => `localStorage.${key}`),
    ...Object.keys(sessionStorage).map((key) => `sessionStorage.${key}`),
    ...(await indexedDB.databases()).map(() => "database"),
    ...(await caches.keys()).map((key) => `cache.${key}`),
    ...(await Array.fromAsync((await navigator.storage.getDirectory()).keys())).map(() => "file"),
    ...(await navigator.storageBuckets.keys()).map(() => "bucket"),
    ...(await navigator.locks.query()).held.map(() => "lock"),
    ...(await navigator.serviceWorker.getRegistrations()).map(() => "serviceWorker"),
    document.cookie,
    name,
    history.state,
    history.length > 2 && "history",
    document.referrer,
    window.left && "global",
  ];
  document.body.append(found.filter(Boolean).join(" ") || "nothing");
  return true;
}

describe.each([
  ['with isolation: "document"', "document", undefined],
  ["between the jobs of a tenant", "context", "acme"],
])("%s", (_, isolation, tenant) => {
  const shared = useRenderer({ isolation });
  const render = (job) => shared({ ...job, tenant });
  const text = async (job) => (await render(job)).text;
  const site = async (answer = () => "<body>") => {
    const real = await httpServer((request, response) => {
      const type = { js: "text/javascript", css: "text/css" }[request.url.split(".")[1]] ?? "text/html";
      response.setHeader("content-type", type).end(answer(request, response));
    });
    return { ...real, job: (more) => ({ source: { url: real.origin }, output: "pdf", ...more }) };
  };

  test("no cookie, storage, timer, name or history passes on, from files or from a site", async () => {
    for (const job of [(more) => page("<body>", more), (await site()).job]) {
      const all = await text(job({ ready: `(${leave})().then(${look})` }));
      expect(all).toMatch(
        /localStorage.a sessionStorage.a database cache.left .*file bucket lock a=left left left history global/,
      );
      expect(await text(job({ ready: `(${look})()` }))).toBe("nothing");
    }
  });

  test.runIf(has.proc && !tenant)("the process is used again", async () => {
    const mark = `--mark-${process.pid}`;
    await using made = await createRenderer({ isolation: "document", concurrency: 1, launch: { args: [mark] } });
    const processesAfter = async (job) => {
      await made.render(job);
      return descendantsOf(processesWith(mark)[0].pid, "renderer");
    };
    const first = await processesAfter(page("<body>", { ready: `(${leave})()` }));
    await made.render(page("<canvas></canvas><script></script>", { scripts: false }));
    expect([first.length, await processesAfter(page("<canvas></canvas><script></script>"))]).toEqual([1, first]);
  });

  test("no service worker, shared worker, popup or other site's frame passes on", async () => {
    const other = await site(
      () => "<script>document.write(localStorage.a ?? 'empty'); localStorage.a = 'left'</script>",
    );
    const files = {
      "sw.js": "onfetch = (event) => event.respondWith(new Response('hijacked'))",
      "shared.js": "let count = 0; onconnect = ({ ports }) => ports[0].postMessage(++count)",
    };
    const share =
      "new Promise((done) => new SharedWorker('shared.js', { extendedLifetime: true }).port.onmessage = ({ data }) => done(document.body.append(data)))";
    const offspring = [
      "navigator.serviceWorker.register('sw.js').then(() => navigator.serviceWorker.ready)",
      "open().setInterval('localStorage.popup = 1')",
    ];
    for (const ready of offspring) {
      expect(await render(page("<body>", { files, ready }))).toMatchObject({ warnings: [] });
      expect(await text(page("<body>", { ready: `(${look})()` }))).toBe("nothing");
    }
    for (let twice = 0; twice < 2; twice++) expect(await text(page("<body>", { files, ready: share }))).toBe("1");
    for (let twice = 0; twice < 2; twice++)
      expect(await text(page(`<iframe src=${other.origin}></iframe>`))).toBe("empty");
  });

  test("no cached response, password or cookie of a request passes on", async () => {
    let count = 0;
    const real = await site(({ url, headers }, response) => {
      if (url === "/") return `<link rel=stylesheet href=a.css><p>${headers.cookie} ${headers.authorization} `;
      response.setHeader("cache-control", "max-age=999").setHeader("set-cookie", "a=1; HttpOnly");
      return `p::after { content: "${++count}" }`;
    });
    const secrets = { headers: { authorization: "key" }, cookies: [{ name: "b", value: "2" }] };
    expect([await text(real.job(secrets)), await text(real.job({ scripts: false })), await text(real.job())]).toEqual([
      "b=2 key 1",
      "undefined undefined 2",
      "undefined undefined 3",
    ]);
  });

  test.each([
    ["with scripts", {}, ""],
    ["without scripts", { scripts: false }, ""],
    ["through the gateway", {}, "<!-- bezel -->"],
  ])("no file passes on, %s", async (_, options, comment) => {
    const html = `${comment}<link rel=stylesheet href=a.css><p><img src=a.svg alt="">`;
    const job = (name) =>
      page(html, { files: name && { "a.svg": svg(name), "a.css": `p::before { content: "${name}" }` }, ...options });
    expect([await text(job("one")), await text(job("two"))]).toEqual(["one one", "two two"]);
    expect(await render(job())).toMatchObject({ text: "", warnings: [expect.any(String), expect.any(String)] });
  });

  test("a font or a drawing of the same name is the job's own, whichever way each job's files come", async () => {
    const html = `<style>@font-face { font-family: a; src: url(a.woff2?v=1) }</style>
      <p style="font-family: a">a</p><svg><use href="a.svg#a"/></svg>`;
    async function shown(weight, comment = "") {
      const font = readFileSync(`node_modules/@fontsource/inter/files/inter-latin-${weight}-normal.woff2`);
      const files = { "a.woff2": font, "a.svg": svg(weight).replace("<text", '<text id="a"') };
      const { bytes, text } = await render(page(comment + html, { files }));
      return `${/Inter-\w+/.exec(Buffer.from(bytes).toString("latin1"))} ${text}`;
    }
    const [regular, bold, gateway] = ["Inter-Regular a 400", "Inter-Bold a 700", "<!-- bezel -->"];
    expect([await shown(400), await shown(700), await shown(400)]).toEqual([regular, bold, regular]);
    expect([await shown(700, gateway), await shown(400, gateway), await shown(700)]).toEqual([bold, regular, bold]);
  });

  test("a page without scripts leaves no style, policy or mode behind", async () => {
    const job = (html, more) => page(html, { scripts: false, ...more });
    const next = job(
      '<!doctype html><style>.a::after { content: "quirks" } b::after { content: "styled" }</style><p class=A><b></b>',
    );
    for (const first of [
      job("<style>p { display: none }</style>"),
      job(`<meta http-equiv=content-security-policy content="style-src 'none'">`),
      job("<meta http-equiv=refresh content='1;url=gone'>"),
      job("a", {
        ready:
          "document.adoptedStyleSheets = [new CSSStyleSheet()], document.adoptedStyleSheets[0].insertRule('p { display: none }'), true",
      }),
    ]) {
      await render(first);
      expect(await render(next)).toMatchObject({ text: "styled", warnings: [] });
    }
  });

  test.runIf(!tenant)("a job that crashes, hangs or hangs as it leaves costs only itself", async () => {
    const hog = "<script>for (const all = []; ; ) all.push(Array(1e7).fill(0.5))</script>";
    const jobs = [
      page(hog),
      page("one"),
      page("<script>for (;;);</script>", { timeout: 500 }),
      page("<script>onpagehide = () => { for (;;); }</script>two"),
      page("three"),
    ];
    expect(await Promise.all(jobs.map((job) => text(job).catch((error) => error)))).toEqual([
      failure("crashed"),
      "one",
      failure("timeout"),
      "two",
      "three",
    ]);
  });
});

test.runIf(has.proc)("under a steady load one more tab is kept, and no job finds what another has left", async () => {
  const mark = `--steady-${process.pid}`;
  await using made = await createRenderer({ isolation: "document", concurrency: 2, launch: { args: [mark] } });
  const script = `document.write(localStorage.a ?? "nothing"); onpagehide = () => { localStorage.a = "left" }`;
  const job = page(`<canvas></canvas><script>${script}</script>`);
  const pdfs = await Promise.all(Array.from({ length: 24 }, () => made.render(job)));
  expect(new Set(pdfs.map(textOf))).toEqual(new Set(["nothing"]));
  await expect.poll(() => descendantsOf(processesWith(mark)[0].pid, "renderer"), { timeout: 20_000 }).toHaveLength(3);
});
