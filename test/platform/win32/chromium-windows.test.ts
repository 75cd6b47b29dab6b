import { describe, expect, onTestFinished, test } from "vitest";
import { has } from "../../support/systems.js";
import { factsOf, pageOf, rectOf, useBrowserProcess, usePairedApp, user32 } from "../../support/win32.js";

const BOUNDS = { x: 200, y: 150, width: 400, height: 300 };
const KEEP_ORDER = 0x14;

describe.runIf(has.windows)("Chromium's own window on Windows", () => {
  const [browser, usersBrowser] = [useBrowserProcess(), useBrowserProcess()];
  const paired = usePairedApp(browser, { name: "notes" });

  async function open(options = {}) {
    const view = await paired.app.open("data:text/html,<title>Page</title>", { ...BOUNDS, ...options });
    const window = paired.opened.at(-1);
    const close = () => Promise.all([view.close({ force: true }), browser.call("close", window)]);
    onTestFinished(close);
    return { view, window, close };
  }

  test("supports names what works, and the rest is refused by name", async () => {
    const features = ["always-on-top", "window-position", "frameless", "nested-views"];
    expect(await Promise.all(features.map((each) => paired.app.supports(each)))).toEqual([true, true, false, false]);
    const { view } = await open();
    const refusal = (feature) => ({ code: "unsupported", message: expect.stringMatching(`"${feature}".*ownWindows`) });
    await expect(paired.app.open("about:blank", { frame: false })).rejects.toMatchObject(refusal("frameless"));
    await expect(paired.app.open("about:blank", { parent: view })).rejects.toMatchObject(refusal("nested-views"));
    await expect(view.window.set({ frame: false })).rejects.toMatchObject(refusal("frameless"));
  });

  test("the bounds are those of the page, and the handle is the window's", async () => {
    const { view, window } = await open();
    expect([await view.window.handle(), await view.window.bounds()]).toEqual([BigInt(window), BOUNDS]);
    await view.window.setBounds({ x: 300, height: 350 });
    expect(pageOf(window)).toEqual({ ...BOUNDS, x: 300, height: 350 });
  });

  test("a window opens with its title bar on the screen", async () => {
    const { window } = await open({ y: 0 });
    expect([rectOf(window).y, pageOf(window).height]).toEqual([0, BOUNDS.height]);
  });

  test("no other window is changed, whether it is the user's browser's, a bubble or DevTools", async () => {
    const others = [
      await usersBrowser.call("open"),
      await browser.call("open", 0x9008_0000),
      await browser.call("open"),
    ];
    onTestFinished(() =>
      Promise.all(others.map((each, index) => (index ? browser : usersBrowser).call("close", each))),
    );
    const look = () => others.map((each) => [factsOf(each), rectOf(each)]);
    const before = look();
    const { window } = await open({ title: "Mine", resizable: false, skipTaskbar: true });
    expect([factsOf(window).title, look()]).toEqual(["Mine", before]);
  });

  test("the title comes back after Chromium has set its own", async () => {
    const title = "Notes – 日本語 🙂";
    const { view, window } = await open({ title });
    expect(factsOf(window).title).toBe(title);
    await browser.call("retitle", window, `${title} and more`);
    await expect.poll(() => factsOf(window).title).toBe(title);
    await view.window.set({ title: undefined });
    expect(factsOf(window).title).toBe("Page");
  });

  test("resizable, alwaysOnTop and skipTaskbar go on and off, and leave the page where it is", async () => {
    const { view, window } = await open({ resizable: false, alwaysOnTop: true, skipTaskbar: true });
    expect(factsOf(window)).toMatchObject({ resizable: false, topmost: true, inTaskbar: false, visible: true });
    expect(pageOf(window)).toEqual(BOUNDS);
    await view.window.set({ resizable: undefined, alwaysOnTop: undefined, skipTaskbar: undefined });
    expect(factsOf(window)).toMatchObject({ resizable: true, topmost: false, inTaskbar: true, visible: true });
    expect(pageOf(window)).toEqual(BOUNDS);
  });

  test("the limits hold for the program, and undo a resize from outside", async () => {
    const { view, window } = await open({ minWidth: 350, maxHeight: 320 });
    await view.window.setBounds({ width: 200, height: 600 });
    expect(pageOf(window)).toEqual({ ...BOUNDS, width: 350, height: 320 });
    user32.SetWindowPos(window, 0, 100, 100, 200, 700, KEEP_ORDER);
    await expect.poll(() => pageOf(window)).toMatchObject({ width: 350, height: 320 });
  });

  test("a modal disables its owner only while it is shown", async () => {
    const owner = await open();
    const { view, window, close } = await open({ owner: owner.view, modal: true });
    expect([factsOf(window).owner, factsOf(owner.window).enabled]).toEqual([owner.window, false]);
    await view.window.hide();
    expect(factsOf(owner.window).enabled).toBe(true);
    await view.window.show();
    expect(factsOf(owner.window).enabled).toBe(false);
    await close();
    await expect.poll(() => factsOf(owner.window).enabled).toBe(true);
  });

  test("a hidden window stays hidden, and takes its state when it is shown", async () => {
    const { view, window } = await open({ visible: false });
    await view.window.setState("maximized");
    expect([factsOf(window).visible, await view.window.state()]).toEqual([false, "maximized"]);
    user32.ShowWindow(window, 8);
    await expect.poll(() => factsOf(window).visible).toBe(false);
    await view.window.show();
    expect(factsOf(window)).toMatchObject({ visible: true, maximized: true });
  });

  test("the window goes through its states and back to its bounds", async () => {
    const { view, window } = await open();
    for (const state of ["maximized", "minimized", "normal"]) {
      await view.window.setState(state);
      const facts = { maximized: state === "maximized", minimized: state === "minimized" };
      await expect.poll(() => factsOf(window)).toMatchObject(facts);
      expect(await view.window.state()).toBe(state);
    }
    await expect.poll(() => view.window.bounds()).toEqual(BOUNDS);
  });

  test("a move from outside is reported and remembered", async () => {
    const remember = `window-${process.pid}-${Date.now()}`;
    const { view, window, close } = await open({ remember });
    const changes = [];
    view.use({ onWindowChange: ({ bounds }) => changes.push(bounds) });
    user32.SetWindowPos(window, 0, 320, 240, 600, 500, KEEP_ORDER);
    const moved = pageOf(window);
    await expect.poll(() => changes.at(-1)).toEqual(moved);
    await view.window.setState("normal");
    await close();
    expect(pageOf((await open({ remember })).window)).toEqual(moved);
  });
});
