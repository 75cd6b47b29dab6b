import { readFileSync } from "node:fs";
import { join } from "node:path";
import { content } from "bezel";
import { describe, expect, test } from "vitest";
import { failure, html, newOrigin, record, sharedApp, signal } from "../support/app.js";
import { folderWith, pngSize } from "../support/files.js";
import { run } from "../support/processes.js";
import { closedPort } from "../support/servers.js";

const shared = sharedApp();
const { site } = shared;

describe("load", () => {
  test("resolves with the final URL and any status", async () => {
    const { view, origin } = await site((request, { path }) => {
      if (path === "moved") return Response.redirect(new URL("/teapot", request.url));
      if (path === "script") return html("<script>location.replace('/teapot')</script>");
      return path === "empty" ? new Response(null, { status: 404 }) : html("tea", { status: 418 });
    });
    for (const path of ["moved", "script"])
      expect(await view.load(`${origin}/${path}`)).toEqual({ url: `${origin}/teapot`, status: 418 });
    expect(await view.load(`${origin}/teapot#part`)).toEqual({ url: `${origin}/teapot#part`, status: 418 });
    expect(view.url).toBe(`${origin}/teapot#part`);
    expect(await view.load(`${origin}/empty`)).toEqual({ url: `${origin}/empty`, status: 404 });
    expect(await view.load("data:text/html,hi")).toEqual({ url: "data:text/html,hi", status: 200 });
  });

  test("waits for the load event", async () => {
    const { view, origin } = await site((_, { path }) =>
      html(path ? "" : "<iframe src=a></iframe><script>onload = () => { document.title = 'done' }</script>"),
    );
    await view.load(origin);
    expect(view.title).toBe("done");
  });

  test.each(["https", "http"])("rejects with the true cause over %s, and the view lives on", async (scheme) => {
    const { view, origin } = await site();
    await expect(view.load(`${scheme}://127.0.0.1:${await closedPort()}/`)).rejects.toEqual(
      failure("load-failed", /ERR_CONNECTION_REFUSED/),
    );
    expect((await view.load(`${origin}/blank`)).status).toBe(200);
    await expect(view.load("no url")).rejects.toEqual(failure("bad-argument", /whole URL/));
  });

  test.each(["https", "http"])("of a document whose body fails over %s is never a success", async (scheme) => {
    const failing = async function* (turns) {
      yield Buffer.alloc(3000, "x");
      for (let turn = 0; turn < turns; turn++) await view.cdp.send("Browser.getVersion");
      throw new Error("cut off");
    };
    const { view, origin } = await site((_, { path }) => html(ReadableStream.from(failing(Number(path)))), { scheme });
    const ends = record(view, ["onLoadEnd", "onLoadError"], ({ error, status }) => error ?? status);
    // The browser's word that the frame has stopped and the renderer's word of why are in a race.
    for (let turns = 0; turns < 30; turns++) {
      await expect(view.load(`${origin}/${turns}`)).rejects.toEqual(failure("load-failed", /cut off/));
      expect([ends.splice(0), shared.takeErrors()]).toEqual([["ERR_FAILED"], ["cut off"]]);
    }
  });

  test("is ended by its signal, a later load, or a close", async () => {
    let held;
    const { view, origin } = await site(() => new Promise(() => held.resolve()));
    const stuck = async (options, interrupt) => {
      held = signal();
      const outcome = view.load(`${origin}/never`, options).catch((error) => error);
      await held;
      await interrupt();
      return outcome;
    };
    const leave = new AbortController();
    expect(await stuck({ signal: leave.signal }, () => leave.abort("enough"))).toBe("enough");
    expect(await stuck({}, () => view.load(`${origin}/blank`))).toEqual(failure("load-failed", /ERR_ABORTED/));
    expect(await stuck({}, () => view.close())).toEqual(failure("closed"));
  });

  test("is overtaken by a later load of the same URL", async () => {
    const asked = signal();
    const answers = [() => new Promise(() => asked.resolve()), () => new Response("second")];
    const { view, origin } = await site((_, { path }) => (path === "twice" ? answers.shift()() : undefined));
    const first = view.load(`${origin}/twice`).catch((error) => error);
    await asked;
    await view.load(`${origin}/twice`);
    expect(await view.evaluate("document.body.textContent")).toBe("second");
    expect(await first).toEqual(failure("load-failed", /ERR_ABORTED/));
  });
});

test("the text of loadHtml, its frames and its popups get only what is exposed to its origin", async () => {
  const { view } = await shared.site();
  shared.during(shared.app.expose("files", { read: () => "secret" }));
  await view.loadHtml("<iframe></iframe><iframe srcdoc=hi></iframe>");
  const seen =
    "[window, frames[0], frames[1], open()].flatMap((each) => ['files', 'bezel'].filter((name) => name in each))";
  expect(await view.evaluate(seen)).toEqual([]);
  shared.during(shared.app.expose("mail", { read: () => "mine" }, { origins: ["https://html.bezel.invalid"] }));
  expect(await view.evaluate("Promise.all([mail.read(), typeof files])")).toEqual(["mine", "undefined"]);
});

test("loadHtml shows its text at the caller's URL, in this view alone", async () => {
  const { view, origin, get } = await site((_, { path }) => new Response(`served ${path}`));
  const other = await shared.app.open();
  await Promise.all(
    [view, other].map((each, index) =>
      each.loadHtml(`<meta charset=koi8-r><title>é ${index}</title>`, `${origin}/a/page?q=*#top`),
    ),
  );
  expect([view.title, other.title, view.url]).toEqual(["é 0", "é 1", `${origin}/a/page?q=*#top`]);
  expect((await get("beside")).text).toBe("served a/beside");
  await view.loadHtml("<title>again</title>", view.url);
  expect(view.title).toBe("again");
  await view.load(`${origin}/a/page?q=*`);
  expect(await view.evaluate("document.body.textContent")).toBe("served a/page");
  await view.loadHtml("<title>anywhere</title>");
  expect([view.title, await view.evaluate("isSecureContext")]).toEqual(["anywhere", true]);
});

test("evaluate takes functions and scripts, and throws the page's errors", async () => {
  const view = await shared.app.open();
  expect(await view.evaluate(async (a, b) => a + b, 1, 2)).toBe(3);
  expect(await view.evaluate("const n = 2; Promise.resolve(new Map([[n, 1n]]))")).toEqual(new Map([[2, 1n]]));
  await expect(view.evaluate(() => null.x)).rejects.toBeInstanceOf(TypeError);
  await expect(view.evaluate("(")).rejects.toBeInstanceOf(SyntaxError);
});

test("screenshot gives the view, the page or a part, in the type asked for", async () => {
  const view = await shared.app.open("data:text/html,<body style='margin:0;height:900px'>", {
    width: 300,
    height: 200,
    scale: 2,
  });
  const shots = await Promise.all(
    [{}, { fullPage: true }, { clip: { x: 0, y: 500, width: 10, height: 20 } }].map((options) =>
      view.screenshot(options),
    ),
  );
  expect(shots.map(pngSize)).toEqual([
    [600, 400],
    [600, 1800],
    [20, 40],
  ]);
  const path = join(folderWith(), "new/shot.JPG");
  const picture = await view.screenshot({ path });
  expect([picture[0], picture[1], readFileSync(path).equals(picture)]).toEqual([0xff, 0xd8, true]);
  await expect(view.screenshot({ type: "gif" })).rejects.toEqual(failure("bad-argument", /type/));
});

test("pdf takes paper, pages and a footer, and gives a PDF document as it is", async () => {
  const path = join(folderWith(), "out.pdf");
  const { view, origin } = await site();
  await view.loadHtml("<p style='break-after:page'>first</p><p>second</p>");
  const bytes = await view.pdf({
    path,
    paper: "A5",
    landscape: true,
    pages: "2",
    footer: "sheet <span class=pageNumber></span>",
  });
  expect((await run("pdftotext", [path, "-"])).stdout.split(/\s+/).join(" ").trim()).toBe("second sheet 2");
  expect((await run("pdfinfo", [path])).stdout).toMatch(/59\d.* x 4(19|20)/);
  for (const options of [{ paper: "B99" }, { margin: "wide" }, { pages: "9" }])
    await expect(view.pdf(options)).rejects.toEqual(failure("bad-argument"));
  shared.app.serve(`${origin}/a.pdf`, content(bytes));
  await view.load(`${origin}/a.pdf`);
  expect(Buffer.compare(await view.pdf(), bytes)).toBe(0);
});

test.each(["8.5x11in", "8.5 x 11in", "8.5in 11in", "816x1056"])("paper %s is Letter", async (paper) => {
  const path = join(folderWith(), "out.pdf");
  await (await site()).view.pdf({ path, paper });
  expect((await run("pdfinfo", [path])).stdout).toMatch(/612 x 792/);
});

test("cdp sends and listens, and a load leaves its domains on", async () => {
  const { view, origin, get } = await site(() => new Response(""));
  const urls = [];
  const listening = view.cdp.on("Network.requestWillBeSent", ({ request }) => urls.push(request.url));
  await view.cdp.send("Network.enable");
  await view.cdp.send("Page.disable");
  await view.load(`${origin}/blank`);
  await get("/heard");
  listening.remove();
  await get("/unheard");
  expect(urls.filter((url) => url.includes("heard"))).toEqual([`${origin}/heard`]);
});

test("after a close, pending and later calls reject with closed", async () => {
  const view = await shared.app.open();
  const pending = view.evaluate("new Promise(() => {})").catch((error) => error);
  expect(await view.close()).toBe(true);
  expect([await pending, shared.app.views]).toEqual([failure("closed"), []]);
  for (const call of [
    () => view.evaluate("1"),
    () => view.load("about:blank"),
    () => view.screenshot(),
    () => view.cdp.send("DOM.enable"),
  ]) {
    await expect(call()).rejects.toEqual(failure("closed"));
  }
  expect(await view.close()).toBe(true);
});

test("after a crash calls reject with crashed, and a load recovers", async () => {
  const { view, origin } = await site();
  const pending = view.evaluate("new Promise(() => {})").catch((error) => error);
  await view.evaluate("0");
  await expect(view.cdp.send("Page.crash")).rejects.toEqual(failure("crashed"));
  expect(await pending).toEqual(failure("crashed"));
  await expect(view.screenshot()).rejects.toEqual(failure("crashed"));
  expect((await view.load(`${origin}/blank`)).status).toBe(200);
  expect(await view.evaluate("innerWidth")).toBe(1280);
});

test("a signal or the end of a using block closes a view", async () => {
  const leave = new AbortController();
  const first = await shared.app.open(undefined, { signal: leave.signal });
  leave.abort();
  await first.closed;
  {
    await using _second = await shared.app.open();
    expect(shared.app.views).toHaveLength(1);
  }
  expect(shared.app.views).toEqual([]);
});

test("an off-screen view waits for no dialog, and bad sizes are refused", async () => {
  const view = await shared.app.open();
  expect(await view.evaluate("[alert(1), confirm(2), prompt(3)]")).toEqual([undefined, false, null]);
  for (const width of [0, 1.5, "9"])
    await expect(shared.app.open(newOrigin(), { width })).rejects.toEqual(failure("bad-argument", /width/));
  await expect(shared.app.open(newOrigin(), { height: 9000 })).rejects.toEqual(failure("limit", /8192/));
});

test.each([true, false])("a page that never yields still closes (force: %s)", async (force) => {
  const view = await shared.app.open();
  const looping = signal();
  view.cdp.on("Runtime.consoleAPICalled", looping.resolve);
  const pending = view.evaluate("console.log(); console.log(1); for (;;);").catch((error) => error);
  await looping;
  expect([await view.close({ force }), await pending]).toEqual([true, failure("closed")]);
});

test("options of the wrong kind are refused", async () => {
  const view = await shared.app.open();
  const calls = [
    () => view.screenshot("a.png"),
    () => view.pdf({ path: 5 }),
    () => view.load("about:blank", { signal: {} }),
    () => shared.app.open(undefined, null),
    async () => shared.app.serve(newOrigin(), () => {}, { fallThrough: "no" }),
  ];
  for (const call of calls) await expect(call()).rejects.toEqual(failure("bad-argument"));
});
