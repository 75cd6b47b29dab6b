import { join } from "node:path";
import { content } from "bezel";
import { describe, expect, test, vi } from "vitest";
import { failure, html, inBothModes, record, signal } from "../support/app.js";
import { pressClose, windowNamed, windows } from "../support/desktop.js";
import { folderWith } from "../support/files.js";
import { closedPort } from "../support/servers.js";

const pathOf = (url) => new URL(url).pathname;

inBothModes((shared, offscreen) => {
  const { site, during } = shared;
  const titled = () => site(async (request, { path }) => html(`<title>${path} ${await request.text()}</title>`));
  const nextView = () =>
    new Promise((resolve) => during(shared.app.use({ onAfterCreated: ({ view }) => resolve(view) })));

  describe("popups", () => {
    test.each([
      ["", true],
      ["noopener", false],
    ])("window.open with %j comes in order, with its opener as the web says", async (features, reachable) => {
      const { view, origin } = await titled();
      const calls = record(shared.app, [
        "onBeforePopup",
        "onAfterCreated",
        "onBeforeBrowse",
        "onLoadEnd",
        "onBeforeClose",
      ]);
      const asked = signal();
      view.use({ onBeforePopup: async (event) => void asked.resolve([event, await view.evaluate("1")]) });
      const created = nextView();
      await view.evaluate(`void open("/popup", "named", "${features}")`);
      const [[event], popup] = [await asked, await created];
      expect([event.url, event.name, event.disposition, event.frame === view.mainFrame, popup.opener === view]).toEqual(
        [`${origin}/popup`, "named", "tab", true, true],
      );
      await expect.poll(() => calls).toContain("onLoadEnd");
      expect([popup.title, await popup.evaluate("!!opener")]).toEqual(["popup", reachable]);
      await popup.close();
      expect(calls).toEqual(["onBeforePopup", "onAfterCreated", "onBeforeBrowse", "onLoadEnd", "onBeforeClose"]);
    });

    test.each([undefined, "same-view"])("a form's body to _blank arrives once (%s)", async (answer) => {
      const bodies = [];
      const { view } = await site(
        async (request) => bodies.push(await request.text()) && html("<title>posted</title>"),
      );
      view.use({ onBeforePopup: () => answer });
      const shown = answer ? view : nextView();
      await view.evaluate(
        "document.body.innerHTML = '<form method=post action=/post target=_blank><input name=a value=1></form>'; document.forms[0].submit()",
      );
      await expect.poll(async () => (await shown).title).toBe("posted");
      expect(bodies).toEqual(["a=1"]);
    });

    test.each([
      ["the page", (view) => view.mainFrame, false],
      ["a shadow tree", (view) => view.mainFrame, true],
      ["another site's frame", (view) => view.frames[1], false],
    ])(
      "a form in %s with a large file arrives whole in the same view, though it is removed",
      async (_, frameOf, isShadow) => {
        const size = 33 * 2 ** 20;
        const file = join(folderWith({ "order.txt": "x".repeat(size) }), "order.txt");
        const posts = [];
        const { origin: inner } = await site(() => html("<body>"));
        const { view, origin } = await site(async (request) => {
          if (request.method === "GET") return html(`<iframe src="${inner}"></iframe>`);
          const data = await request.formData();
          posts.push([...data].map(([name, value]) => [name, value.size ? [value.name, value.size] : value]));
          return html("<title>posted</title>");
        });
        await view.load(origin);
        const asked = record(view, ["onBeforeBrowse"], ({ url }) => [pathOf(url), posts.length]);
        view.use({ onBeforePopup: () => "same-view", onFileDialog: () => [file] });
        const frame = frameOf(view);
        await frame.evaluate(
          (origin, isShadow) => {
            window.box = document.body.appendChild(document.createElement("div"));
            const root = isShadow ? box.attachShadow({ mode: "open" }) : box;
            root.innerHTML = `<form accept-charset=utf-8 method=post enctype=multipart/form-data action=${origin}/post target=_blank>
            <input type=file name=file style="position:fixed;inset:0;width:99px;height:99px">
            <input name=action value=é><button name=go value=1></button></form><form><input name=other></form>`;
            window.forms = root.querySelectorAll("form");
          },
          origin,
          isShadow,
        );
        await view.screenshot();
        await view.input.click(30, 20);
        await expect.poll(() => frame.evaluate("forms[0].file.files.length")).toBe(1);
        await frame.evaluate("forms[0].go.click(); new FormData(forms[1]); box.remove()");
        await expect.poll(() => view.title).toBe("posted");
        expect(posts).toEqual([
          [
            ["file", ["order.txt", size]],
            ["action", "é"],
            ["go", "1"],
          ],
        ]);
        expect(asked).toEqual([["/post", 0]]);
      },
    );

    test("a cancelled one makes no request and no view, and the opener lives on", async () => {
      const provider = vi.fn();
      const { view } = await site(provider);
      const calls = record(shared.app, ["onAfterCreated", "onLoadStart", "onBeforeClose"]);
      view.use({ onBeforePopup: () => "cancel" });
      await view.evaluate("window.popup = open('/never'), 0");
      await expect.poll(() => view.evaluate("popup.closed")).toBe(true);
      expect([provider.mock.calls, calls]).toEqual([[], []]);
    });

    test("each is asked about with its own URL, after one that a sandbox blocked", async () => {
      const { view, origin } = await titled();
      const asked = [];
      view.use({ onBeforePopup: ({ url }) => asked.push(url) && "cancel" });
      await view.evaluate(() => {
        const frame = Object.assign(document.createElement("iframe"), { sandbox: "allow-scripts allow-same-origin" });
        document.body.append(frame);
        frame.contentWindow.eval("open('/blocked')");
        open("/0");
        for (const path of ["/1", "/2", "/3"]) open(path, "", "noopener");
      });
      await expect.poll(() => asked).toEqual([0, 1, 2, 3].map((path) => `${origin}/${path}`));
    });

    test("one from a middle click takes options, and inherits its opener's handlers", async () => {
      const heard = [];
      const listener = (name) => ({
        onBeforeResourceLoad: ({ request }) => void (pathOf(request.url) === "/tab" && heard.push(name)),
      });
      const { view } = await site(() => html("<title>tab</title>"), {
        handlers: {
          ...listener("inherited"),
          onBeforePopup: () => ({ width: 500, height: 300, handlers: listener("own") }),
        },
      });
      await view.evaluate("document.body.innerHTML = '<a href=/tab style=\"position:fixed;inset:0\"></a>'");
      const created = nextView();
      for (const type of ["down", "up"]) await view.input.mouse({ type, x: 50, y: 50, button: "middle" });
      const popup = await created;
      await expect.poll(() => popup.evaluate("[document.title, innerWidth, innerHeight]")).toEqual(["tab", 500, 300]);
      expect([heard, popup.opener === view]).toEqual([["own", "inherited"], true]);
    });

    test("a page that opens them in a loop is stopped", { timeout: 90_000 }, async () => {
      const { view } = await site();
      const before = shared.app.views.length;
      await view.evaluate("setTimeout(() => { for (;;) open() })");
      await expect.poll(() => shared.errors, { timeout: 60_000 }).toEqual([failure("limit", /30 open popups/)]);
      shared.errors.length = 0;
      expect([
        await view.evaluate("new Promise((done) => setTimeout(done, 0, 1))"),
        shared.app.views.length - before,
      ]).toEqual([1, 30]);
    });
  });

  describe("closing", () => {
    const OBJECTS = "window.mark = 1; onbeforeunload = (event) => event.preventDefault(); 0";
    const ways = [
      ["close()", (view) => view.close()],
      ...(offscreen ? [] : [["the close button", (view) => pressClose(view.title)]]),
    ];

    test.each(ways)("%s can be refused slowly, and then allowed", async (_, close) => {
      const { view, origin } = await titled();
      let answer = signal();
      const calls = record(view, ["onBeforeClose"]);
      view.use({ onCloseRequest: () => calls.push("onCloseRequest") && answer });
      await view.load(`${origin}/first`);
      await view.evaluate("location.href = '/work'");
      await expect.poll(() => view.title).toBe("work");
      await view.evaluate("window.mark = 1; onpagehide = () => { mark = 2 }; 0");
      const refused = close(view);
      await expect.poll(() => calls).toEqual(["onCloseRequest"]);
      expect(await view.evaluate("mark")).toBe(1);
      answer.resolve("cancel");
      expect(await refused).toBeFalsy();
      expect(await view.evaluate("mark")).toBe(1);
      answer = "allow";
      await close(view);
      await view.closed;
      expect(calls).toEqual(["onCloseRequest", "onCloseRequest", "onBeforeClose"]);
    });

    test("no navigation is taken for a close, whatever starts it", async () => {
      const { view, origin } = await titled();
      const { origin: other } = await site(() =>
        html(`<a target=_top href=${origin}/top style="position:fixed;inset:0"></a>`),
      );
      const calls = record(view, ["onCloseRequest"]);
      const clickIn = (body) => async () => {
        await view.load(body.startsWith("<a") ? `data:text/html,${body}` : origin);
        await view.evaluate(
          (body) =>
            new Promise((done) => {
              document.body.innerHTML = body;
              if (frames.length > 0) document.body.firstChild.onload = () => done();
              else done();
            }),
          body,
        );
        await view.screenshot();
        await view.input.click(20, 20);
      };
      for (const [title, go] of [
        ["opaque", clickIn(`<a href=${origin}/opaque style="position:fixed;inset:0"></a>`)],
        ["top", clickIn(`<iframe src=${other}/ style="position:fixed;inset:0"></iframe>`)],
        ["next", () => view.load("about:blank").then(() => view.evaluate(`location.href = "${origin}/next"; 0`))],
        ["raw", () => view.cdp.send("Page.navigate", { url: `${origin}/raw` })],
        ["next", () => view.evaluate("history.back()")],
      ]) {
        await go();
        await expect.poll(() => view.title).toContain(title);
      }
      expect(calls).toEqual([]);
    });

    test.each([
      ["a step in history", (origin) => `${origin}/form`, "history.back()"],
      ["a navigation from a data: page", () => "data:text/html,form", "location.href = elsewhere"],
      ["a navigation from a blank page", () => "about:blank", "location.href = elsewhere"],
      ["another origin's navigation", (origin) => `${origin}/form`, "frames[0].postMessage(elsewhere, '*')"],
    ])("beside a handler, the page's beforeunload can refuse %s", async (_, urlOf, go) => {
      const { view, origin } = await titled();
      const { origin: other } = await site(() =>
        html("<script>onmessage = ({ data }) => { top.location = data }</script>"),
      );
      const calls = record(view, ["onCloseRequest"]);
      let answer = "cancel";
      view.use({ onJsDialog: ({ type }) => calls.push(type) && answer });
      await view.load(urlOf(origin));
      const url = view.url;
      await view.evaluate(
        (origin, other) =>
          new Promise((done) => {
            Object.assign(window, { elsewhere: `${origin}/blank`, heard: 0 });
            addEventListener("beforeunload", (event) => ++heard && event.preventDefault());
            document.body.innerHTML = `<iframe src=${other} sandbox="allow-scripts allow-top-navigation"></iframe>`;
            document.body.firstChild.onload = () => done();
          }),
        origin,
        other,
      );
      const refused = new Promise((done) => view.cdp.on("Page.javascriptDialogClosed", done));
      await view.evaluate(`${go}; 0`);
      await refused;
      expect([calls, view.url, await view.evaluate("heard")]).toEqual([["beforeunload"], url, 1]);
      answer = "allow";
      await view.evaluate(`${go}; 0`);
      await expect.poll(() => view.url).toBe(`${origin}/blank`);
      expect(calls).toEqual(["beforeunload", "beforeunload"]);
    });

    test("beside a handler, a frame's beforeunload can refuse a close", async () => {
      const { view } = await site();
      const calls = record(view, ["onCloseRequest"]);
      view.use({ onJsDialog: ({ type }) => calls.push(type) && "cancel" });
      await view.evaluate("document.body.innerHTML = '<iframe></iframe>'");
      await view.frames[1].evaluate(OBJECTS);
      expect([await view.close(), calls]).toEqual([false, ["beforeunload"]]);
    });

    test.each(ways)("%s is asked about while a navigation waits for its answer", async (_, close) => {
      const held = signal();
      const { view } = await site(() => new Promise(held.resolve));
      const asked = signal();
      view.use({ onCloseRequest: () => asked.resolve("asked") ?? "cancel" });
      await view.evaluate("document.title = 'waiting'; location.href = '/never'; 0");
      await held;
      void close(view);
      expect(await Promise.race([asked, view.closed])).toBe("asked");
    });

    test.each([true, false])(
      "the page's beforeunload comes first and may refuse, but not a forced close (handler: %s)",
      async (hasHandler) => {
        const { view } = await site();
        const calls = hasHandler ? record(view, ["onCloseRequest"]) : [];
        view.use({ onJsDialog: ({ type }) => calls.push(type) && "cancel" });
        await view.evaluate(OBJECTS);
        await view.input.click(5, 5);
        expect([await view.close(), await view.evaluate("mark"), await view.close({ force: true }), calls]).toEqual([
          false,
          1,
          true,
          ["beforeunload"],
        ]);
      },
    );

    test("a handler that throws refuses, and one that never answers holds up no forced close", async () => {
      const { view } = await site();
      const throwing = view.use({ onCloseRequest: () => Promise.reject(new Error("in handler")) });
      expect([await view.close(), shared.takeErrors()]).toEqual([false, ["in handler"]]);
      throwing.remove();
      const asked = signal();
      view.use({
        onCloseRequest: () => new Promise(asked.resolve),
        onJsDialog: () => new Promise(() => {}),
        onBeforeClose: () => new Promise(() => {}),
      });
      const polite = view.close();
      await asked;
      await view.evaluate("setTimeout(alert)");
      expect([await view.close({ force: true }), await polite]).toEqual([true, true]);
    });
  });

  describe("loads", () => {
    const NAMES = ["onLoadingStateChange", "onLoadStart", "onLoadEnd", "onLoadError"];
    const brief = ({ frame, loading, status, error }, name) =>
      `${frame?.parent ? "inner " : ""}${name === "onLoadStart" ? "start" : (loading ?? status ?? error)}`;

    test("are told of in order, whether they end, fail or are cancelled", async () => {
      const held = signal();
      const { view, origin } = await site((_, { path }) =>
        path === "never"
          ? new Promise(held.resolve)
          : html(path ? "gone" : "<iframe src=gone></iframe>", { status: path ? 404 : 200 }),
      );
      const events = record(view, NAMES, brief);
      const expectEvents = async (...expected) => {
        await expect.poll(() => events).toEqual(expected);
        events.length = 0;
      };
      await view.load(origin);
      await expectEvents("true", "start", "inner start", "inner 404", "200", "false");
      await view.load(`https://127.0.0.1:${await closedPort()}/`).catch(() => "failed");
      await expectEvents("true", "start", "ERR_CONNECTION_REFUSED", "false");
      await Promise.all([view.load(`${origin}/never`).catch(() => "stopped"), held.then(() => view.stop())]);
      await expectEvents("true", "start", "ERR_ABORTED", "false");
      await view.load(`${origin}/gone`);
      await expectEvents("true", "start", "404", "false");
      const addresses = record(view, ["onAddressChange"], ({ url }) => url);
      await view.load(`${origin}/gone#part`);
      await view.evaluate("history.pushState(null, '', '/pushed')");
      expect([addresses, events]).toEqual([[`${origin}/gone#part`, `${origin}/pushed`], []]);
    });

    test("go back and forward, and reload", async () => {
      let visits = 0;
      const { view, origin } = await site(() => html(`<title>visit ${++visits}</title>`));
      expect(await view.history.back()).toBe(false);
      await view.load(`${origin}/a`);
      await view.reload();
      await view.load(`${origin}/a#b`);
      const states = record(view, ["onLoadingStateChange"], ({ canGoBack, canGoForward }) => [canGoBack, canGoForward]);
      expect([view.title, await view.history.back(), view.url, await view.history.back(), view.url]).toEqual([
        "visit 2",
        true,
        `${origin}/a`,
        true,
        `${origin}/blank`,
      ]);
      await expect.poll(() => states.at(-1)).toEqual([false, true]);
      expect([
        await view.history.forward(),
        (await view.history.entries()).map(({ url, current }) => [url.slice(origin.length), current]),
      ]).toEqual([
        true,
        [
          ["/blank", false],
          ["/a", true],
          ["/a#b", false],
        ],
      ]);
    });

    test("are not started by a swipe", async () => {
      const { view, origin } = await titled();
      await view.input.click(5, 5);
      await view.load(`${origin}/form`);
      const started = [];
      view.cdp.on("Page.frameStartedNavigating", ({ url }) => started.push(url));
      await view.screenshot();
      await view.input.touch({ type: "start", points: [{ x: 10, y: 200 }] });
      for (let x = 60; x < 1200; x += 50) await view.input.touch({ type: "move", points: [{ x, y: 200 }] });
      await view.input.touch({ type: "end", points: [] });
      await view.screenshot();
      expect(started).toEqual([]);
    });

    test("when gives the next notification, or rejects", async () => {
      const { view } = await site(() => html("", { status: 201 }));
      await view.evaluate("setTimeout(() => { location.href = '/next' }, 20)");
      expect((await view.when("onLoadEnd")).status).toBe(201);
      await expect(view.when("onTitleChange", { signal: AbortSignal.abort("enough") })).rejects.toBe("enough");
      const [last, never] = [view.when("onBeforeClose"), view.when("onTooltip").catch((error) => error)];
      await view.close();
      expect([(await last).view === view, await never]).toEqual([true, failure("closed")]);
    });

    test("recover a page that has crashed or hangs", async () => {
      const { view, origin } = await site(content("<title>alive</title>"));
      await view.load(origin);
      const died = view.when("onRenderProcessTerminated");
      await view.cdp.send("Page.crash").catch(() => "crashed");
      expect(await died).toMatchObject({
        reason: expect.stringMatching(/crashed|killed|abnormal/),
        code: expect.any(Number),
      });
      await view.reload();
      const hung = view.when("onUnresponsive");
      await view.evaluate("document.title = 'stuck'; setTimeout(() => { for (;;); })");
      await hung;
      await view.reload();
      expect([view.title, await view.evaluate("innerWidth")]).toEqual(["alive", 1280]);
    });
  });

  test.skipIf(offscreen)("a window takes bounds and states, and shows DevTools", async () => {
    const view = await shared.app.open("data:text/html,<title>frame</title>", {
      x: 40,
      y: 60,
      width: 500,
      height: 300,
    });
    await view.window.setBounds({ x: 200, width: 600 });
    await expect.poll(() => view.window.bounds()).toMatchObject({ x: 200, width: 600, height: 300 });
    for (const [state, width] of [
      ["maximized", 1600],
      ["fullscreen", 1600],
      ["normal", 600],
    ]) {
      await view.window.setState(state);
      await expect.poll(() => windowNamed("frame")).toMatchObject({ width });
    }
    await view.window.setState("minimized");
    await expect.poll(() => view.evaluate("document.hidden")).toBe(true);
    await view.window.setState("normal");
    const before = shared.app.views.length;
    await view.openDevTools();
    await expect.poll(async () => (await windows()).some(({ title }) => title.includes("DevTools"))).toBe(true);
    expect(shared.app.views).toHaveLength(before);
  });
});
