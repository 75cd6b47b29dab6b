import { readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import sharp from "sharp";
import { describe, expect, onTestFinished, test, vi } from "vitest";
import { failure, html, record, sharedApp, signal, startApp } from "../support/app.js";
import { useDesktop, windowNamed, windows, xdotool } from "../support/desktop.js";
import { folderWith } from "../support/files.js";
import { desktopApp, pageOf, SITE, servePages, typed, typeInto } from "../support/pages.js";
import { has } from "../support/systems.js";
import { click, useXClient } from "../support/x-client.js";

const AT = { x: 100, y: 120, width: 400, height: 300 };
const square = (background, side = 32) =>
  sharp({ create: { width: side, height: side, channels: 4, background } })
    .png()
    .toBuffer();

describe.runIf(has.x11)("a window of the app's own", () => {
  useDesktop();
  const x = useXClient();
  const firstIconPixel = async (view) => (await x.numbers(await view.window.handle(), "_NET_WM_ICON"))[2]?.toString(16);

  describe("in one app", () => {
    const shared = sharedApp({ offscreen: false, name: "own" });
    const open = (options, url = pageOf("00ff00")) => {
      servePages(shared.app);
      return shared.app.open(url, { ...AT, ...options });
    };

    test("has its title, icon and background before the page has come", async () => {
      const [asked, answer] = [signal(), signal()];
      shared.app.serve(`${SITE}slow`, () => asked.resolve() ?? answer);
      const opening = open({ title: "Mine ✓", icon: await square("red"), background: "rgb(0 0 128)" }, `${SITE}slow`);
      await asked;
      const { id, windowClass } = await windowNamed("Mine ✓");
      expect([windowClass, (await x.numbers(id, "_NET_WM_ICON")).slice(0, 3)]).toEqual([
        "own.own",
        [128, 128, 0xffff0000],
      ]);
      await x.expectColour(300, 300, "000080");
      answer.resolve(html("<title>page</title><div style='height:50px;background:#ff0'></div>"));
      const view = await opening;
      await x.expectColour(300, 150, "ffff00");
      expect([await x.colourAt(300, 300), (await windows()).map(({ title }) => title)]).toEqual([
        "000080",
        ["own", "Mine ✓"],
      ]);
      await view.window.set({ title: undefined, background: "teal", icon: await square("blue") });
      await windowNamed("page");
      await x.expectColour(300, 300, "008080");
      expect(await firstIconPixel(view)).toBe("ff0000ff");
    });

    test("shows the page's icon, and never Chromium's", async () => {
      const href = `data:image/png;base64,${(await square("lime")).toString("base64")}`;
      const view = await open({}, pageOf("ffffff"));
      await view.evaluate(
        (href) => void document.head.append(Object.assign(document.createElement("link"), { rel: "icon", href })),
        href,
      );
      await expect.poll(() => firstIconPixel(view)).toBe("ff00ff00");
      await view.load("data:text/html,<title>no icon</title>");
      // Openbox gives a window without an icon one of its own, of 48 pixels.
      await expect.poll(async () => (await x.numbers(await view.window.handle(), "_NET_WM_ICON"))[0] ?? 48).toBe(48);
    });

    test("keeps to its least and greatest size, and a fixed one is resized only by the program", async () => {
      const view = await open({ width: 100, minWidth: 300, minHeight: 200, maxWidth: 500, maxHeight: 400 });
      const id = await view.window.handle();
      expect(await x.bounds(id)).toEqual({ ...AT, width: 300 });
      await xdotool("windowsize", id, 900, 50);
      await expect.poll(() => x.bounds(id)).toEqual({ ...AT, width: 500, height: 200 });
      await view.window.set({ maxWidth: 350 });
      await expect.poll(() => view.evaluate("innerWidth")).toBe(350);
      await view.window.set({ resizable: false });
      await xdotool("windowsize", id, 310, 310, "windowmove", id, 200, 200);
      await expect.poll(() => x.bounds(id)).toEqual({ x: 200, y: 200, width: 350, height: 200 });
      await view.resize(320, 250);
      expect(await view.evaluate("[innerWidth, innerHeight]")).toEqual([320, 250]);
    });

    test("stays on top and out of the task bar, also after it has been hidden", async () => {
      const view = await open({ alwaysOnTop: true, skipTaskbar: true, state: "maximized" });
      const id = await view.window.handle();
      await open({}, pageOf("ff0000"));
      await x.expectColour(300, 300, "00ff00");
      await view.window.hide();
      await x.expectColour(300, 300, "ff0000");
      await expect.poll(() => view.evaluate("document.hidden")).toBe(true);
      await view.window.show();
      expect((await x.states(id)).sort()).toEqual(["ABOVE", "MAXIMIZED_HORZ", "MAXIMIZED_VERT", "SKIP_TASKBAR"]);
      await view.window.set({ alwaysOnTop: false, skipTaskbar: false });
      await view.window.setState("normal");
      await expect.poll(async () => [await x.states(id), await x.bounds(id)]).toEqual([[], AT]);
    });

    test("loads unseen, and then shows where it was told to", async () => {
      const shown = await x.recordShown();
      const view = await open({ visible: false });
      await view.window.setBounds({ x: 500 });
      expect([await view.screenshot(), [...shown]]).toEqual([expect.any(Uint8Array), []]);
      await view.window.show();
      expect(await x.bounds(await view.window.handle())).toEqual({ ...AT, x: 500 });
      await typeInto(view, [500, AT.y], "seen");
    });

    test("reports what the user and the page do to it", async () => {
      const view = await open();
      const id = await view.window.handle();
      const changes = record(view, ["onWindowChange"], ({ bounds, state }) => ({ ...bounds, state }));
      await xdotool("windowmove", id, 250, 260);
      await expect.poll(() => changes.at(-1)).toEqual({ ...AT, x: 250, y: 260, state: "normal" });
      await expect.poll(() => view.evaluate("[screenX, screenY]")).toEqual([250, 260]);
      await view.evaluate("resizeTo(450, 350)");
      await expect.poll(() => changes.at(-1)).toEqual({ x: 250, y: 260, width: 450, height: 350, state: "normal" });
      await xdotool("windowminimize", id);
      await expect.poll(() => changes.at(-1).state).toBe("minimized");
      await view.window.show();
      expect(await view.window.state()).toBe("normal");
    });

    test("fills the screen when the page asks, and goes back at Escape", async () => {
      const view = await open(
        { maxWidth: 500 },
        pageOf("00ff00", "<script>onclick = () => document.documentElement.requestFullscreen()</script>"),
      );
      await x.expectColour(300, 300, "00ff00");
      await click(300, 300);
      await expect
        .poll(() => view.evaluate("[innerWidth, innerHeight, !!document.fullscreenElement]"))
        .toEqual([1600, 1000, true]);
      await xdotool("key", "Escape");
      await expect
        .poll(async () => [await view.window.bounds(), await view.evaluate("innerWidth")])
        .toEqual([AT, AT.width]);
    });

    test("opens minimized, or in full screen despite a greatest size", async () => {
      const minimized = await open({ state: "minimized" });
      await minimized.reload();
      expect([await minimized.window.state(), await x.isViewable(await minimized.window.handle())]).toEqual([
        "minimized",
        false,
      ]);
      await expect.poll(() => minimized.evaluate("document.hidden")).toBe(true);
      const full = await open({ state: "fullscreen", maxWidth: 700, maxHeight: 500 });
      await expect.poll(() => full.evaluate("[innerWidth, innerHeight]")).toEqual([1600, 1000]);
    });

    test("ends its page's full screen along with its own", async () => {
      const view = await open();
      await view.cdp.send("Runtime.evaluate", {
        expression: "document.body.requestFullscreen()",
        userGesture: true,
        awaitPromise: true,
      });
      await expect.poll(() => view.window.state()).toBe("fullscreen");
      await view.window.setState("normal");
      await expect.poll(() => view.evaluate("[!!document.fullscreenElement, innerWidth]")).toEqual([false, AT.width]);
    });

    test("a popup opens where its page asks", async () => {
      const opener = await open();
      await opener.evaluate("void open('/ff0000', '', 'left=700,top=300,width=300,height=200')");
      expect(await x.bounds((await windowNamed("ff0000")).id)).toEqual({ x: 700, y: 300, width: 300, height: 200 });
    });

    test("an owned window that is taller than its owner keeps its title bar on the screen", async () => {
      const owner = await open({ y: 60, height: 100 });
      for (const height of [500, 5000]) {
        const owned = await shared.app.open(pageOf("0000ff"), { owner, width: 200, height });
        const id = Number(await owned.window.handle());
        const [bounds, [, , titleBar]] = [await x.bounds(id), await x.numbers(id, "_NET_FRAME_EXTENTS")];
        expect(titleBar).toBeGreaterThan(0);
        expect(bounds.y).toBeGreaterThanOrEqual(titleBar);
        expect(bounds.y + bounds.height).toBeLessThanOrEqual(1000);
      }
    });

    test("a modal is centred on its owner, takes its input, and closes with it", async () => {
      const owner = await open({}, pageOf("00ff00", "<script>clicks = 0; onclick = () => clicks++</script>"));
      const openModal = () => shared.app.open(pageOf("0000ff"), { owner, modal: true, width: 200, height: 100 });
      const modal = await openModal();
      const ids = [Number(await owner.window.handle()), Number(await modal.window.handle())];
      expect(await x.bounds(ids[1])).toEqual({ x: 200, y: 220, width: 200, height: 100 });
      await typeInto(modal, [200, 220], "a");
      await click(AT.x + 50, AT.y + 65);
      await x.pressClose(ids[0]);
      await expect.poll(() => modal.evaluate("document.hasFocus()")).toBe(true);
      await xdotool("type", "b");
      await expect.poll(() => typed(modal)).toBe("ab");
      expect([await owner.evaluate("clicks"), await typed(owner), (await x.stacking()).slice(-2)]).toEqual([
        0,
        "",
        ids,
      ]);
      await modal.close();
      await typeInto(owner, [AT.x, AT.y], "free");
      const second = await openModal();
      await owner.close();
      await second.closed;
    });

    test("an owner's close button works from the moment that its modal has closed", async () => {
      const owner = await open({ closable: false });
      const presses = record(owner, ["onCloseButton"]);
      for (let round = 1; round <= 5; round++) {
        const modal = await shared.app.open(undefined, { owner, modal: true, width: 200, height: 100 });
        await modal.close();
        await x.pressClose(await owner.window.handle());
        await expect.poll(() => presses).toHaveLength(round);
      }
    });

    test("a popup takes its window's options from onBeforePopup, and none from its opener", async () => {
      const handlers = {
        onBeforePopup: ({ name }) => (name ? { title: "Given", frame: false, x: 600, y: 50, minWidth: 250 } : "allow"),
      };
      const opener = await open({ title: "Opener", alwaysOnTop: true, handlers });
      await opener.evaluate("open('/ff0000', 'named', 'width=120,height=200'), open('/0000ff'), 0");
      const [given, plain] = [await windowNamed("Given"), await windowNamed("0000ff")];
      expect(await x.bounds(given.id)).toEqual({ x: 600, y: 50, width: 250, height: 200 });
      expect([await x.numbers(given.id, "_NET_FRAME_EXTENTS"), await x.states(plain.id)]).toEqual([[0, 0, 0, 0], []]);
    });

    test("bad options are refused, and leave no window and no view", async () => {
      const [closed, parent] = [await open(), await open()];
      await closed.close();
      const offscreen = await (await startApp()).open();
      const png = await square("red");
      const folder = folderWith({ "a.png": "GIF89a and so on, for some time", "cut.png": png.subarray(0, 40) });
      const shown = await x.recordShown();
      const events = record(shared.app, ["onAfterCreated", "onBeforeClose"]);
      for (const [options, pattern] of [
        [{ minWidth: 500, maxWidth: 400 }, /minWidth must be at most maxWidth, which is 400/],
        [{ minHeight: -1 }, /minHeight must be a whole number/],
        [{ parent: closed }, /parent view is closed/],
        [{ owner: closed }, /owner view is closed/],
        [{ parent: offscreen }, /parent must be a view that has a window/],
        [{ parent: "main" }, /parent must be a view/],
        [{ parent: { handle: 0x1f00001n } }, /No window has the handle 0x1f00001/],
        [{ parent: { handle: "7" } }, /parent.handle must be/],
        [{ parent, over: "a[" }, /over must be a CSS selector/],
        [{ over: "#a" }, /With over, parent must be a view/],
        [{ modal: true }, /With modal, owner must be a view/],
        [{ icon: join(folder, "a.png") }, /a.png is not a PNG/],
        [{ icon: join(folder, "cut.png") }, /cut.png is a damaged PNG/],
        [{ icon: join(folder, "none.png") }, /Cannot read the icon/],
        [{ background: "bluish" }, /background must be a CSS colour/],
        [{ frame: "no" }, /frame must be a boolean/],
      ])
        await expect(open(options)).rejects.toEqual(failure("bad-argument", pattern));
      expect([[...shown], events, shared.app.views.length]).toEqual([[], [], 2]);

      await parent.window.set({ maxWidth: 450 });
      await expect(parent.window.set({ minWidth: 451, title: "no" })).rejects.toEqual(
        failure("bad-argument", /at most maxWidth/),
      );
      await expect(parent.window.set({ background: "bluish", title: "no" })).rejects.toEqual(failure("bad-argument"));
      await parent.window.set({ minWidth: 450 });
      await expect.poll(() => windowNamed("00ff00")).toMatchObject({ width: 450 });
    });

    test("the app knows its screens and its features", async () => {
      const bounds = { x: 0, y: 0, width: 1600, height: 1000 };
      expect(await shared.app.screens()).toEqual([{ bounds, workArea: bounds, scale: 1, primary: true }]);
      for (const feature of ["frameless", "nested-views", "window-position", "always-on-top"])
        expect(await shared.app.supports(feature)).toBe(true);
      await expect(shared.app.supports("tabs")).rejects.toEqual(failure("bad-argument", /"frameless"/));
    });
  });

  test.each([
    [{ name: "Nötes" }, "Nötes"],
    [{ args: ["--class=Mine"] }, "Mine"],
  ])("an app launched with %j has windows of its own, of the class %s", async (options, name) => {
    const view = await (await desktopApp(options)).open();
    expect(String(await x.property(await view.window.handle(), "WM_CLASS"))).toBe(`${name}\0${name}\0`);
  });

  test("the app's icon is on the windows of all its contexts", async () => {
    const app = await desktopApp({ icon: join(folderWith({ "ïcon 1.PNG": await square("red", 600) }), "ïcon 1.PNG") });
    expect(await firstIconPixel(await (await app.createContext()).open())).toBe("ffff0000");
    await expect(startApp({ icon: Buffer.from("no") })).rejects.toEqual(failure("bad-argument", /not a PNG/));
  });

  test("remembers its bounds and state from one run to the next, and comes back from a screen that has gone", async () => {
    const settings = folderWith();
    vi.stubEnv("XDG_CONFIG_HOME", settings);
    onTestFinished(() => vi.unstubAllEnvs());
    const folder = join(settings, "own", "windows");
    const file = () => join(folder, readdirSync(folder)[0]);
    const stored = () => JSON.parse(readFileSync(file(), "utf8"));
    const moved = { ...AT, x: 310, y: 320 };
    const options = { ...AT, remember: "../main" };

    const first = await desktopApp();
    const before = await first.open(undefined, options);
    await xdotool("windowmove", await before.window.handle(), 310, 320);
    await expect.poll(() => stored().bounds).toEqual(moved);
    await before.window.setState("maximized");
    await first.close();
    expect(stored()).toEqual({ version: 1, key: "../main", bounds: moved, state: "maximized" });

    const app = await desktopApp();
    await app.open();
    const reopened = async () => {
      await using view = await app.open(undefined, options);
      const state = await view.window.state();
      await view.window.setState("normal");
      return { state, ...(await x.bounds(await view.window.handle())) };
    };
    expect(await reopened()).toEqual({ ...moved, state: "maximized" });
    const elsewhere = JSON.stringify({
      version: 1,
      bounds: { x: 2000, y: 100, width: 2400, height: 500 },
      state: "normal",
    });
    writeFileSync(file(), `\ufeff${elsewhere}\r\n`, "utf16le");
    expect(await reopened()).toEqual({ x: 0, y: 250, width: 1600, height: 500, state: "normal" });
    writeFileSync(file(), "{ damaged");
    expect(await reopened()).toEqual({ ...AT, state: "normal" });

    writeFileSync(file(), "");
    await (await app.open(undefined, { ...options, state: "maximized" })).close();
    expect(stored()).toMatchObject({ bounds: AT, state: "maximized" });
  });
});

test("an off-screen view ignores a window's looks, and refuses to be nested", async () => {
  const app = await startApp();
  const view = await app.open(undefined, { title: "a", frame: false, minWidth: 10 });
  expect([await view.window.state(), await app.screens(), await app.supports("nested-views")]).toEqual([
    "normal",
    [],
    false,
  ]);
  await expect(app.open(undefined, { parent: view })).rejects.toEqual(failure("unsupported", /"nested-views"/));
  await expect(view.window.handle()).rejects.toEqual(failure("unsupported", /no window handle/));
});
