import { chmodSync, existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { text } from "node:stream/consumers";
import { gzipSync } from "node:zlib";
import { content, embedded } from "bezel";
import { describe, expect, onTestFinished, test, vi } from "vitest";
import { failure, html, newOrigin, pageFetch, sharedApp, signal, startApp } from "../support/app.js";
import { folderWith, pattern, sha256 } from "../support/files.js";
import { closedPort, httpServer } from "../support/servers.js";
import { has } from "../support/systems.js";
import { httpsServer, TRUSTING } from "../support/tls.js";

const shared = sharedApp();
const { site, during } = shared;
const pathOf = ({ url }) => new URL(url).pathname;

/** Echoes a request as JSON, or redirects to its `to`, setting its `cookie`s. */
async function echo(request, response) {
  const query = new URL(request.url, "http://any").searchParams;
  const headers = {
    "set-cookie": query.getAll("cookie"),
    "access-control-allow-origin": "*",
    "content-type": "text/plain",
  };
  if (query.has("to"))
    return response.writeHead(Number(query.get("status") ?? 302), { ...headers, location: query.get("to") }).end();
  response
    .writeHead(200, headers)
    .end(JSON.stringify({ method: request.method, url: request.url, body: await text(request), ...request.headers }));
}

const shown = async (view) => JSON.parse(await view.evaluate("document.body.innerText"));

describe.each([
  ["a tunnelled host", httpsServer],
  ["plain http", httpServer],
])("on %s", (_, serve) => {
  async function real(handlers) {
    await shared.app.cookies.delete();
    const server = await serve(echo);
    const view = await shared.app.open(server.origin, { handlers: TRUSTING });
    view.use(handlers);
    return { ...server, view, json: async (url, init) => JSON.parse((await pageFetch(view, url, init)).text) };
  }

  test("the calls come in order, with one id through a redirect", async () => {
    const [calls, ids, done] = [[], new Set(), signal()];
    const log = (name) => (event) => {
      if (pathOf(event.request ?? event) === "/favicon.ico") return;
      calls.push([name, pathOf(event.request ?? event), event.status ?? event.redirect].join(" ").trim());
      if (event.request) ids.add(event.request.id);
      if (name === "complete") done.resolve(event);
    };
    const { view, origin } = await real({
      onBeforeBrowse: log("browse"),
      onBeforeResourceLoad: log("load"),
      onResourceRedirect: log("redirect"),
      onResourceResponse: log("response"),
      onResourceLoadComplete: log("complete"),
    });
    await view.load(`${origin}/a?to=/b`);
    const { bytes, request, error } = await done;
    expect(calls).toEqual([
      "browse /a false",
      "load /a",
      "redirect /a 302",
      "browse /b true",
      "load /b",
      "response /b 200",
      "complete /b 200",
    ]);
    expect([ids.size, bytes, error, request.resourceType]).toEqual([
      1,
      await view.evaluate("document.body.innerText.length"),
      undefined,
      "document",
    ]);
    expect(request.frame).toBe(view.mainFrame);
  });

  test("a request can be altered, and its response and redirect too", async () => {
    const { json, view } = await real({
      onBeforeResourceLoad: ({ request }) =>
        pathOf(request) === "/alter"
          ? { url: request.url.replace("alter", "other"), method: "PUT", headers: { "x-new": "é" }, body: "new" }
          : undefined,
      onResourceRedirect: () => ({ url: "/elsewhere" }),
      onResourceResponse: ({ request }) =>
        pathOf(request) === "/status" ? { status: 418, headers: { "x-only": "1" } } : undefined,
    });
    const altered = await json("/alter", { headers: { "x-old": "1" } });
    expect([altered.url, altered.method, altered.body, "x-new" in altered, "x-old" in altered]).toEqual([
      "/other",
      "PUT",
      "new",
      true,
      false,
    ]);
    expect((await json("/?to=/b")).url).toBe("/elsewhere");
    expect(await pageFetch(view, "/status")).toMatchObject({
      status: 418,
      headers: { "x-only": "1" },
      text: expect.stringContaining("/status"),
    });
  });

  test("echoed headers do not hide a cookie that a redirect sets", async () => {
    const ids = [];
    const { json } = await real({
      onBeforeResourceLoad: ({ request }) => ids.push(request.id) && { headers: request.headers },
    });
    await json("/?cookie=a=old");
    expect((await json("/?cookie=a=new&to=/next")).cookie).toBe("a=new");
    expect(ids.at(-1)).toBe(ids.at(-2));
  });

  test("an added Authorization does not follow a redirect to another origin", async () => {
    const other = await serve(echo);
    const { view, origin, seen } = await real({
      onBeforeResourceLoad: ({ request }) => ({
        headers: [...request.headers, ...(request.url.startsWith(origin) ? [["authorization", "secret"]] : [])],
      }),
    });
    await view.load(`${origin}/?to=${other.origin}/`);
    expect([seen.at(-1).headers.authorization, (await shown(view)).authorization]).toEqual(["secret", undefined]);
  });

  test("cookies can be kept from being saved and sent, on every hop", async () => {
    const asked = [];
    const { json } = await real({
      onSaveCookie: ({ cookie, view }) =>
        asked.push([cookie, !!view]) && (cookie.name === "unsaved" ? "cancel" : undefined),
      onSendCookie: ({ cookie }) => (cookie.name === "unsent" ? "cancel" : undefined),
    });
    during(shared.app.use(TRUSTING));
    expect((await json("/?cookie=unsaved=1;HttpOnly&cookie=unsent=2&to=/next")).cookie ?? "").toBe("");
    expect((await json("/?cookie=kept=3&to=/next")).cookie).toBe("kept=3");
    expect((await shared.app.cookies.list()).map(({ name }) => name).sort()).toEqual(["kept", "unsent"]);
    expect(asked[0]).toEqual([
      { name: "unsaved", value: "1", domain: "127.0.0.1", path: "/", secure: false, httpOnly: true },
      true,
    ]);
  });

  test("a view's onSaveCookie is asked about each of several requests to one URL at once", async () => {
    const { view, origin } = await real({ onSaveCookie: () => "cancel" });
    during(shared.app.use(TRUSTING));
    await view.load(`${origin}/`);
    await view.evaluate(() =>
      Promise.all([1, 2, 3, 4].map(() => fetch("/?cookie=racing=1", { method: "POST" }))).then(() => {}),
    );
    expect((await shared.app.cookies.list()).map(({ name }) => name)).not.toContain("racing");
  });

  test("load sends a body and headers, once, and handlers see them", async () => {
    const bodies = [];
    const { view, origin } = await real({
      onBeforeResourceLoad: async ({ request }) => void (request.body && bodies.push(await request.text())),
    });
    await view.load(`${origin}/form`, { body: new URLSearchParams({ a: "é" }), headers: { "x-key": "k" } });
    expect(await shown(view)).toMatchObject({
      method: "POST",
      body: "a=%C3%A9",
      "x-key": "k",
      "content-type": "application/x-www-form-urlencoded",
    });
    await view.load(`${origin}/?to=/next&status=303`, { method: "POST", body: "b" });
    expect(await shown(view)).toMatchObject({ method: "GET", body: "", url: "/next" });
    await view.load(`${origin}/?to=/next&status=307`, { method: "POST", body: "c" });
    expect(await shown(view)).toMatchObject({ method: "POST", body: "c", url: "/next" });
    expect(bodies).toEqual(["a=%C3%A9", "b", "c", "c"]);
  });

  test("a server's challenge is answered, and is otherwise its 401", async () => {
    const { origin } = await serve((request, response) =>
      request.headers.authorization === `Basic ${btoa("ada:pw")}`
        ? response.end("in")
        : response.writeHead(401, { "www-authenticate": 'Basic realm="R"', "content-type": "text/plain" }).end("out"),
    );
    const view = await shared.app.open(undefined, { handlers: TRUSTING });
    expect([(await view.load(origin)).status, await view.evaluate("document.body.innerText")]).toEqual([401, "out"]);
    if (origin.startsWith("http:")) expect((await pageFetch(view, "/again")).status).toBe(401);
    let password = "wrong";
    const onAuthRequired = vi.fn(() => ({ username: "ada", password }));
    view.use({ onAuthRequired });
    expect((await view.load(origin)).status).toBe(401);
    password = "pw";
    expect((await view.load(origin)).status).toBe(200);
    expect(onAuthRequired.mock.calls[0][0]).toMatchObject({
      url: `${origin}/`,
      proxy: false,
      host: "127.0.0.1",
      scheme: "basic",
      realm: "R",
    });
  });
});

test("decisions go to the view and then the context, newest first, and a throw cancels", async () => {
  const asked = [];
  const handler = (name) => ({
    onBeforeResourceLoad({ request }) {
      if (!/answer|throw/.test(request.url)) return;
      asked.push(name);
      if (request.url.endsWith("throw")) throw new Error("in handler");
      if (name === "new context")
        return new Response(gzipSync("answered"), { status: 201, headers: { "content-encoding": "gzip" } });
    },
  });
  const { view, get } = await site(undefined, { handlers: handler("old view") });
  for (const name of ["old context", "new context"]) during(shared.app.use(handler(name)));
  view.use(handler("new view"));
  expect(await get("/answer")).toMatchObject({ status: 201, text: "answered" });
  expect(asked).toEqual(["new view", "old view", "new context"]);
  expect([await get("/throw"), shared.takeErrors()]).toEqual([{ failed: true }, ["in handler"]]);
});

test("changed headers hold for a document, and an answer that means nothing is refused", async () => {
  const { view, origin, get } = await site(
    () =>
      new Response("<script>document.title = 'ran'</script>", {
        headers: { "content-type": "text/plain", "content-security-policy": "script-src 'none'" },
      }),
  );
  view.use({
    onResourceResponse: () => ({ headers: { "content-type": "text/html" } }),
    onBeforeResourceLoad: ({ request }) => (pathOf(request) === "/odd" ? "block" : undefined),
  });
  await view.load(origin);
  expect([view.title, await get("/odd"), shared.errors.splice(0)]).toEqual([
    "ran",
    { failed: true },
    [failure("bad-argument", /'block'/)],
  ]);
});

test("a handler that comes late reaches a shared worker that is running", async () => {
  const { view } = await site(
    embedded({
      "w.js":
        "onconnect = ({ ports: [port] }) => { port.onmessage = () => fetch('/w.js').then(() => 'fetched', () => 'cancelled').then((how) => port.postMessage(how)) }",
    }),
  );
  const ask = () =>
    view.evaluate(
      "window.port ??= new SharedWorker('/w.js').port; new Promise((done) => { port.onmessage = ({ data }) => done(data); port.postMessage(0) })",
    );
  // Chromium does not wait for bezel when it starts a shared worker. The view's handler holds the worker's script back.
  const holding = view.use({ onBeforeResourceLoad: () => undefined });
  expect(await ask()).toBe("fetched");
  holding.remove();
  during(shared.app.use({ onBeforeResourceLoad: () => "cancel" }));
  await expect.poll(ask).toBe("cancelled");
});

test("a handler's Response over 32 MiB is refused", async () => {
  const { view, get } = await site();
  view.use({
    onBeforeResourceLoad: ({ request }) =>
      pathOf(request) === "/big" ? new Response(new Uint8Array(33 * 2 ** 20)) : undefined,
  });
  expect([await get("/big"), shared.errors.splice(0)]).toEqual([{ failed: true }, [failure("limit", /32 MiB/)]]);
});

test("handlers read whole bodies, each for itself, and the server still gets them", async () => {
  const hashes = [];
  const reader = () => ({
    onBeforeResourceLoad: async ({ request }) =>
      void (request.body && hashes.push(sha256(await request.arrayBuffer()))),
  });
  const { view } = await site(async (request) => new Response(sha256(await request.arrayBuffer())), {
    handlers: reader(),
  });
  view.use(reader());
  const received = await view.evaluate(
    async (bytes) => {
      const form = new FormData();
      form.append("file", new Blob([bytes]), "a.bin");
      const answers = [];
      for (const body of [bytes, new Blob([bytes]), form])
        answers.push(await (await fetch("/", { method: "POST", body })).text());
      return answers;
    },
    new Uint8Array(pattern(3e6)),
  );
  expect(received[0]).toBe(sha256(pattern(3e6)));
  expect(hashes).toEqual(received.flatMap((hash) => [hash, hash]));
});

test("handlers see popups, cross-site iframes and every kind of worker", async () => {
  const [before, complete] = [new Map(), new Set()];
  during(
    shared.app.use({
      onBeforeResourceLoad: ({ request, view }) => void before.set(pathOf(request), view),
      onResourceLoadComplete: ({ request, error }) => complete.add(pathOf(request) + (error ?? "")),
    }),
  );
  const fetches = (name) => `fetch("/from-${name}").then((response) => response.text())`;
  const files = embedded({
    "frame.html": `<script>${fetches("frame")}; new Worker("/inner.js")</script>`,
    "popup.html": `<script>${fetches("popup")}</script>`,
    "worker.js": `${fetches("worker")}; new Worker("/nested.js")`,
    "nested.js": fetches("nested"),
    "inner.js": fetches("inner"),
    "shared.js": fetches("shared"),
    "service.js": fetches("service"),
  });
  const other = newOrigin();
  shared.app.serve(other, files);
  const { view } = await site(files);
  await view.evaluate((other) => {
    document.body.innerHTML = `<iframe src="${other}/frame.html"></iframe>`;
    window.kept = [
      new Worker("/worker.js"),
      new SharedWorker("/shared.js"),
      navigator.serviceWorker.register("/service.js"),
      open("/popup.html"),
    ];
  }, other);
  const all = ["frame", "popup", "worker", "nested", "inner", "shared", "service"].flatMap((name) => [
    `/from-${name}`,
    `/${name}.${/frame|popup/.test(name) ? "html" : "js"}`,
  ]);
  // Chromium never pauses the script of a worker that a worker starts.
  all.splice(all.indexOf("/nested.js"), 1);
  await expect.poll(() => all.filter((path) => !before.has(path))).toEqual([]);
  await expect.poll(() => all.filter((path) => !complete.has(path))).toEqual([]);
  expect(["/from-frame", "/from-worker", "/from-service", "/from-shared"].map((path) => before.get(path)?.id)).toEqual([
    view.id,
    view.id,
    undefined,
    undefined,
  ]);
  expect(before.get("/popup.html").url).toMatch(/popup.html$/);
});

test("a cancelled navigation keeps the page, and tells whether a person began it", async () => {
  const { view, origin } = await site(() => html(""));
  const asked = [];
  view.use({ onBeforeBrowse: ({ url, userGesture }) => asked.push([url, userGesture]) && "cancel" });
  await view.evaluate("window.mark = 1; location.href = '/script'");
  await expect.poll(() => asked.length).toBe(1);
  await view.cdp.send("Runtime.evaluate", { expression: "location.href = '/person'", userGesture: true });
  await expect
    .poll(() => asked)
    .toEqual([
      [`${origin}/script`, false],
      [`${origin}/person`, true],
    ]);
  for (const url of [origin, "data:text/html,x"])
    await expect(view.load(url)).rejects.toEqual(failure("load-failed", /ERR_ABORTED/));
  expect(await view.evaluate("mark")).toBe(1);
});

test("with no handler nothing is paused, and one that is removed while it decides is still obeyed", async () => {
  // The shared app still pauses requests for the guards of views that have just closed.
  const [app, origin] = [await startApp(), newOrigin()];
  app.serve(origin, () => html("ok"));
  const view = await app.open(origin);
  const get = (path) => pageFetch(view, path);
  let pauses = 0;
  view.cdp.on("Fetch.requestPaused", ({ request }) => request.url.endsWith("/count") && pauses++);
  await get("/count");
  const once = view.use({
    onBeforeResourceLoad: async ({ request }) => {
      if (pathOf(request) !== "/count") return;
      once.remove();
      await view.evaluate("0");
      return "cancel";
    },
  });
  expect([await get("/count"), (await get("/count")).text, pauses]).toEqual([{ failed: true }, "ok", 1]);
});

test("completion has the true cause of a failure, and comes for a request left behind", async () => {
  const errors = {};
  const held = signal();
  const { view, get } = await site(() => new Promise(held.resolve), {
    handlers: {
      onResourceLoadComplete: ({ request, error }) => Object.assign(errors, error && { [pathOf(request)]: error }),
    },
  });
  await get(`https://127.0.0.1:${await closedPort()}/refused`);
  await get(`${newOrigin()}/unknown`);
  await get(`${(await httpsServer(echo)).origin}/certificate`);
  await view.evaluate("void fetch('/left')");
  await held;
  await view.load("data:text/html,");
  await expect
    .poll(() => errors)
    .toEqual({
      "/refused": "ERR_CONNECTION_REFUSED",
      "/unknown": "ERR_NAME_NOT_RESOLVED",
      "/certificate": "ERR_CERT_AUTHORITY_INVALID",
      "/left": "ERR_ABORTED",
    });
});

test.each(["tunnelled", "hosted"])(
  "a bad certificate of a %s host fails the load unless it is allowed",
  async (how) => {
    const { origin } = await httpsServer(echo);
    if (how === "hosted") shared.app.serve(`${origin}/other`, content(""));
    const view = await shared.app.open();
    await expect(view.load(origin)).rejects.toEqual(failure("load-failed", /ERR_CERT_AUTHORITY_INVALID/));
    const seen = [];
    let answer = "cancel";
    during(
      shared.app.use({
        onCertificateError: async ({ url, error, certificate }) =>
          seen.push([url, error, (await certificate()).subject]) && answer,
      }),
    );
    await expect(view.load(origin)).rejects.toEqual(failure("load-failed", /ERR_CERT_AUTHORITY_INVALID/));
    answer = "allow";
    expect((await view.load(origin)).status).toBe(200);
    expect(seen[0]).toEqual([`${origin}/`, "ERR_CERT_AUTHORITY_INVALID", "CN=test server"]);
  },
);

test.runIf(has.shell)("an external link starts no program unless it is allowed", async () => {
  const script = '#!/bin/sh\necho "$1" >> "$(dirname "$0")/started"\n';
  const bin = folderWith({ "xdg-open": script, "xdg-email": script });
  for (const name of ["xdg-open", "xdg-email"]) chmodSync(join(bin, name), 0o755);
  vi.stubEnv("PATH", `${bin}:${process.env.PATH}`);
  onTestFinished(vi.unstubAllEnvs);
  const app = await startApp();
  app.serve("https://app.invalid/", (_, { path }) =>
    path === "moved" ? Response.redirect("mailto:moved") : html("<!doctype html><body>"),
  );
  const view = await app.open("https://app.invalid/");
  const act = (expression) => view.cdp.send("Runtime.evaluate", { expression, userGesture: true });
  await view.load("https://app.invalid/moved").catch(() => "blocked");
  await view.load("https://app.invalid/");
  await act("window.mark = 1; location.href = 'mailto:unhandled'");

  const asked = [];
  view.use({ onExternalProtocol: ({ url }) => asked.push(url) && (url.includes("allowed") ? "allow" : undefined) });
  const attempts = {
    "tel:1": "Object.assign(document.createElement('a'), { href: 'tel:1' }).click()",
    "mailto:frame": "document.body.innerHTML = '<iframe src=mailto:frame></iframe>'",
    "mailto:moved": "location.href = '/moved'",
    "mailto:allowed?subject=$(id)": "location.href = 'mailto:allowed?subject=$(id)'",
  };
  for (const [url, script] of Object.entries(attempts)) {
    await act(script);
    await expect.poll(() => asked.at(-1)).toBe(url);
  }
  await expect
    .poll(() => existsSync(join(bin, "started")) && readFileSync(join(bin, "started"), "utf8"))
    .toBe("mailto:allowed?subject=$(id)\n");
  expect([asked, await view.evaluate("mark")]).toEqual([Object.keys(attempts), 1]);
});
