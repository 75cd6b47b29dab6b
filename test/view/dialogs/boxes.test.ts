import puppeteer from "puppeteer-core";
import { afterAll, beforeAll, describe, expect, test, vi } from "vitest";
import { failure, html, record, sharedApp, startApp } from "../../support/app.js";
import { pressClose, useDesktop, windowNamed, windows, xdotool } from "../../support/desktop.js";
import { pageOf, SITE, servePages } from "../../support/pages.js";
import { closedPort, httpServer } from "../../support/servers.js";
import { has } from "../../support/systems.js";
import { click, useXClient } from "../../support/x-client.js";

const AT = { x: 100, y: 100, width: 360, height: 600 };
const OBJECTS = "<script>onbeforeunload = (event) => event.preventDefault()</script>";

describe.runIf(has.x11)("in windows", () => {
  useDesktop();
  const x = useXClient();
  let debugPort;
  let observer;
  beforeAll(async () => {
    debugPort = await closedPort();
  });
  const shared = sharedApp(
    Object.assign(() => ({ offscreen: false, name: "Ledger", debugPort, labels: { cancel: "Abbrechen" } }), {
      offscreen: false,
    }),
    { visible: false },
  );
  beforeAll(async () => {
    const targetFilter = (target) => target.type() === "browser";
    const browser = await puppeteer.connect({ browserURL: `http://127.0.0.1:${debugPort}`, targetFilter });
    observer = await browser.target().createCDPSession();
  });
  afterAll(() => observer.connection().dispose());

  async function open(more) {
    servePages(shared.app);
    return await shared.app.open(pageOf("00ff00", more), AT);
  }

  /** Waits until a private view that says `text` has the keyboard, and resolves to its lines. */
  function box(text) {
    return vi.waitFor(
      async () => {
        const { targetInfos } = await observer.send("Target.getTargets");
        const ids = shared.app.views.map(({ id }) => id);
        const target = targetInfos.find(({ type, targetId }) => type === "page" && !ids.includes(targetId));
        const session = await observer.connection().createSession(target);
        // A window that is not shown yet may believe that it has the keyboard.
        const { width, height } = await x.bounds((await x.ask("GetInputFocus")).focus);
        const expression = `document.hasFocus() && innerWidth === ${width} && innerHeight === ${height} ? document.body.innerText : ""`;
        const { result } = await session.send("Runtime.evaluate", { expression }).finally(() => session.detach());
        expect(result.value).toContain(text);
        return result.value.split(/\n+/);
      },
      { timeout: 15_000 },
    );
  }
  async function answer(text, ...keys) {
    const lines = await box(text);
    await xdotool("key", ...keys);
    return lines;
  }

  test("messageBox shows text as text, and is answered by its default, another button or its checkbox", async () => {
    const ticks = [];
    const options = { message: "<b>Delete?", detail: "One\nTwo", buttons: ["Delete", "<i>Keep"] };
    const checkbox = { label: "Always", onAnswer: (checked) => ticks.push(checked) };
    let pressed = shared.app.messageBox({ ...options, defaultButton: "<i>Keep", kind: "warning" });
    expect(await answer("Delete?", "Return")).toEqual(["!", "<b>Delete?", "One", "Two", "Delete", "<i>Keep"]);
    expect(await pressed).toBe("<i>Keep");
    pressed = shared.app.messageBox({ ...options, checkbox });
    await answer("Always", "shift+Tab", "space", "Tab", "Right", "space");
    expect([await pressed, ticks]).toEqual(["<i>Keep", [true]]);
  });

  test("messageBox is dismissed by Escape, its close button, its owner or its signal", async () => {
    const { app } = shared;
    let pressed = app.messageBox({ message: "A", buttons: ["Yes", "No"], cancelButton: "No" });
    await answer("A", "Escape");
    expect(await pressed).toBe("No");
    pressed = app.messageBox({ message: "Line\n".repeat(5000), title: "Long" });
    expect((await windowNamed("Long")).height).toBe(700);
    await pressClose("Long");
    expect(await pressed).toBe(undefined);
    const owner = await open();
    pressed = app.messageBox({ message: "C", owner });
    await box("C");
    await owner.close();
    expect(await pressed).toBe(undefined);
    const stop = new AbortController();
    pressed = app.messageBox({ message: "D", signal: stop.signal });
    await box("D");
    stop.abort(new Error("No longer"));
    await expect(pressed).rejects.toThrow("No longer");
  });

  test.each([
    [{}, /message must be a string/],
    [{ message: "", buttons: [] }, /list of labels/],
    [{ message: "", kind: "fatal" }, /kind must be one of/],
    [{ message: "", defaultButton: "Yes" }, /defaultButton must be one of "OK"/],
    [{ message: "", checkbox: { label: "" } }, /onAnswer must be a function/],
    [{ message: "", owner: {} }, /owner must be a view/],
  ])("messageBox refuses %j", async (options, pattern) => {
    await expect(shared.app.messageBox(options)).rejects.toEqual(failure("bad-argument", pattern));
  });

  test("an app stays open after a message box that came before its first window", async () => {
    const app = await startApp({ offscreen: false });
    const pressed = app.messageBox({ message: "Welcome", title: "First" });
    await pressClose("First");
    await pressed;
    await expect.poll(windows).toEqual([]);
    await using view = await app.open();
    expect(view.url).toBe("about:blank");
  });

  test("a page's dialogs are the app's, with Chromium's own out of sight", async () => {
    const view = await open();
    await x.expectColour(280, 130, "00ff00");
    const answers = view.evaluate("[confirm('Sure?'), prompt('Name?', 'Ada'), alert('Done')]");
    expect(await box("Sure?")).toEqual(["Sure?", "OK", "Abbrechen"]);
    expect((await windowNamed("Ledger")).width).toBe(440);
    await x.expectColour(280, 130, "00ff00");
    await xdotool("key", "Escape");
    await answer("Name?", "B", "o", "Return");
    await answer("Done", "Return");
    expect(await answers).toEqual([false, "Bo", undefined]);
    await view.evaluate("document.body.style.background = 'blue'");
    await x.expectColour(280, 130, "0000ff");
  });

  test("a dialog of a foreign or sandboxed frame says so, and goes with its page", async () => {
    const { origin } = await httpServer((_, response) =>
      response.setHeader("content-type", "text/html").end("<script>onmessage = () => alert('Foreign')</script>"),
    );
    const view = await shared.app.open(`${origin}/`, AT);
    await view.evaluate("postMessage(0)");
    expect(await answer("Foreign", "Return")).toEqual([`A message from ${origin}`, "Foreign", "OK"]);
    servePages(shared.app);
    await view.load(pageOf("00ff00"));
    await view.evaluate(() =>
      document.body.insertAdjacentHTML(
        "beforeend",
        `<iframe sandbox="allow-scripts allow-modals" srcdoc="<script>alert('Boxed')</script>">`,
      ),
    );
    expect(await box("Boxed")).toEqual(["A message from a page of unknown origin", "Boxed", "OK"]);
    await view.load(pageOf("0000ff"));
    await expect.poll(windows).toHaveLength(1);
  });

  test("the user can end a page's endless alerts", async () => {
    const view = await open();
    await view.evaluate("setTimeout(() => { for (let n = 1; ; n++) alert('Round ' + n) })");
    for (const round of [1, 2, 3]) await answer(`Round ${round}`, "Return");
    expect(await answer("Round 4", "shift+Tab", "space", "Return")).toContain("Show no more messages from this page");
    expect(await view.evaluate("1 + 1")).toBe(2);
  });

  test("a page that objects is left or closed only if the user agrees", async () => {
    const view = await open(OBJECTS);
    const [first, next] = [view.url, pageOf("0000ff", OBJECTS)];
    const run = (expression) => view.cdp.send("Runtime.evaluate", { expression, userGesture: true });
    const arrives = async (url) => {
      await expect.poll(() => view.url).toBe(url);
      await expect.poll(() => view.evaluate("document.readyState")).toBe("complete");
      await run("0");
    };
    const pages = async () =>
      (await observer.send("Target.getTargets")).targetInfos.flatMap(({ type, targetId }) =>
        type === "page" ? targetId : [],
      );
    // The next box has the same words, so this waits until the last has gone.
    async function dismiss(text, key) {
      await box(text);
      const shown = (await pages()).find((id) => id !== view.id && !shared.app.views.some((each) => each.id === id));
      await xdotool("key", key);
      await expect.poll(pages).not.toContain(shown);
    }
    await run("0");
    const refused = view.load(next).catch((error) => error);
    await dismiss("Leave this page?", "Escape");
    expect([await refused, view.url]).toEqual([failure("load-failed", /ERR_ABORTED/), first]);
    const loaded = view.load(next);
    await dismiss("Leave this page?", "Return");
    expect((await loaded).url).toBe(next);
    await run("history.back()");
    await dismiss("Leave this page?", "Return");
    await arrives(first);
    await run(`location.href = ${JSON.stringify(next)}`);
    await dismiss("Leave this page?", "Return");
    await arrives(next);
    const closed = view.close();
    await dismiss("Close this window?", "Escape");
    expect(await closed).toBe(false);
    // The window thread has heard of the box's end when it has answered this.
    await view.window.handle();
    await pressClose("0000ff");
    await dismiss("Close this window?", "Return");
    await view.closed;
  });

  test("a crashed page stays crashed until the user tries again", async () => {
    const view = await open();
    const events = record(view, ["onRenderProcessTerminated", "onLoadStart", "onLoadEnd"]);
    await click(300, 400);
    const focused = async () => (await x.ask("GetInputFocus")).focus;
    await expect.poll(() => view.evaluate("document.hasFocus()")).toBe(true);
    const pagesWindow = await focused();
    await expect(view.cdp.send("Page.crash")).rejects.toEqual(failure("crashed"));
    await expect.poll(focused).not.toBe(pagesWindow);
    await box("This page has stopped working");
    await expect(view.evaluate("1")).rejects.toEqual(failure("crashed"));
    expect(events).toEqual(["onRenderProcessTerminated"]);
    await xdotool("key", "Return");
    await x.expectColour(280, 130, "00ff00");
    await expect.poll(() => events).toEqual(["onRenderProcessTerminated", "onLoadStart", "onLoadEnd"]);
  });

  test("the notice of a full screen shows only for a foreign origin", async () => {
    const { origin } = await httpServer((_, response) =>
      response.setHeader("content-type", "text/html").end("<body style='background:#0f0'>"),
    );
    const notices = async () => {
      const type = await x.ask("InternAtom", false, "_NET_WM_WINDOW_TYPE_NOTIFICATION");
      const { children } = await x.ask("QueryTree", x.root());
      const types = await Promise.all(children.map((each) => x.numbers(each, "_NET_WM_WINDOW_TYPE").catch(() => [])));
      return Promise.all(children.filter((_, at) => types[at][0] === type).map(x.isViewable));
    };
    servePages(shared.app);
    for (const [url, isShown] of [
      [`${SITE}00ff00`, false],
      [`${origin}/`, true],
    ]) {
      await using view = await shared.app.open(url, AT);
      const expression = "document.documentElement.requestFullscreen()";
      await view.cdp.send("Runtime.evaluate", { expression, userGesture: true, awaitPromise: true });
      await expect.poll(notices).toEqual([isShown]);
    }
  });
});

describe("off-screen", () => {
  const shared = sharedApp({ locale: "en-GB", labels: { loadRefused: "<b>{host} is down." } });
  const textOf = async (frame) => (await frame.evaluate("document.body.innerText")).split(/\n+/);

  test("the error page names the real cause, and tries again", async () => {
    const port = await closedPort();
    const view = await shared.app.open();
    await expect(view.load(`http://127.0.0.1:${port}/`)).rejects.toEqual(failure("load-failed"));
    expect(await textOf(view)).toEqual([
      "!",
      "This page could not be loaded",
      `<b>127.0.0.1:${port} is down.`,
      "ERR_CONNECTION_REFUSED",
      "Try again",
    ]);
    shared.during(shared.app.serve(`http://127.0.0.1:${port}/`, () => html("<title>Back</title>")));
    await view.input.press("Enter");
    await expect.poll(() => view.title).toBe("Back");
  });

  test("the error page of a form offers only the way back, and that of a frame is the app's too", async () => {
    const { view, origin } = await shared.site(() => new Response(null, { status: 500 }));
    const markup = `<iframe src="http://127.0.0.1:${await closedPort()}/" height=400></iframe><form method=post action=/pay>`;
    await view.evaluate((markup) => document.body.insertAdjacentHTML("beforeend", markup), markup);
    await expect.poll(() => textOf(view.frames[1])).toContain("This page could not be loaded");
    await view.evaluate("document.forms[0].submit()");
    await expect.poll(async () => (await textOf(view)).slice(-2)).toEqual(["HTTP 500", "Go back"]);
    await view.input.press("Enter");
    await expect.poll(() => view.url).toBe(`${origin}/blank`);
  });

  test.each([
    ["in the markup", "<html lang=en><input type=date>", "document.querySelector('input')"],
    ["that changes its type", "<input>", "Object.assign(document.querySelector('input'), { type: 'date' })"],
    [
      "in a shadow root",
      "<p>",
      "Object.assign(document.querySelector('p').attachShadow({ mode: 'open' }), { innerHTML: '<input type=date>' }).firstChild",
    ],
  ])("a date field %s takes the day first under en-GB", async (_, markup, find) => {
    const view = await shared.app.open();
    await view.loadHtml(markup);
    await view.evaluate(`void (field = ${find})`);
    await view.evaluate("field.focus()");
    for (const digit of "03042026") await view.input.press(digit);
    expect(await view.evaluate("field.value")).toBe("2026-04-03");
  });

  test("a popup that its opener rewrites is still watched", async () => {
    const { view } = await shared.site();
    const created = new Promise((done) => shared.during(shared.app.use({ onAfterCreated: ({ view }) => done(view) })));
    await view.evaluate(() => {
      const popup = open("/blank");
      popup.addEventListener("DOMContentLoaded", () => {
        popup.document.open().write("<title>Receipt</title>");
        popup.document.close();
      });
    });
    const popup = await created;
    await expect.poll(() => popup.title).toBe("Receipt");
  });
});
