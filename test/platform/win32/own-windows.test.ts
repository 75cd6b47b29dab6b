import sharp from "sharp";
import { describe, expect, onTestFinished, test } from "vitest";
import { has } from "../../support/systems.js";
import { factsOf, pageOf, rectOf, useBrowserProcess, usePairedApp, user32 } from "../../support/win32.js";

const BOUNDS = { x: 200, y: 150, width: 400, height: 300 };
const [WM_CLOSE, WM_SETICON, WM_NCHITTEST] = [0x10, 0x80, 0x84];
const IDI_INFORMATION = 32_516;
const [HTCLIENT, HTCAPTION, HTLEFT, HTBOTTOMRIGHT] = [1, 2, 10, 17];

describe.runIf(has.windows)("ownWindows on Windows", () => {
  const [browser, otherProgram] = [useBrowserProcess(), useBrowserProcess()];
  const paired = usePairedApp(browser, { ownWindows: true });

  async function open(options, html = "<title>Page</title>") {
    const view = await paired.app.open(`data:text/html,${html}`, options);
    const window = paired.opened.at(-1);
    onTestFinished(() => Promise.all([view.close({ force: true }), browser.call("close", window)]));
    return { view, window, holder: Number(await view.window.handle()) };
  }

  test("Chromium's window is a child, cropped to its page, with a frame or without", async () => {
    expect([await paired.app.supports("frameless"), await paired.app.supports("nested-views")]).toEqual([true, true]);
    const { view, window, holder } = await open({ ...BOUNDS, title: "Held" });
    expect([factsOf(window).parent, factsOf(holder).title, pageOf(window)]).toEqual([holder, "Held", BOUNDS]);
    expect(rectOf(holder).y).toBeLessThan(BOUNDS.y);
    await view.window.set({ frame: false });
    await expect.poll(() => [rectOf(holder), pageOf(window)]).toEqual([BOUNDS, BOUNDS]);
  });

  // Wine passes no icon from one process to another, so this cannot be tried on Chromium's own window.
  test("the icon comes back after another has been set, and gives way to that one when it is taken off", async () => {
    const icon = await sharp({ create: { width: 64, height: 64, channels: 4, background: "orange" } })
      .png()
      .toBuffer();
    const { view, holder } = await open({ ...BOUNDS, icon });
    const [ours, other] = [factsOf(holder).icon, user32.LoadIconW(0, IDI_INFORMATION)];
    expect(ours).not.toBe(0);
    user32.SendMessageW(holder, WM_SETICON, 1, other);
    await expect.poll(() => factsOf(holder).icon).toBe(ours);
    await view.window.set({ icon: undefined });
    expect(factsOf(holder).icon).toBe(other);
  });

  test("the drag regions and the edges of a frameless window count as its frame", async () => {
    const html = '<body style="margin:0"><div style="height:40px;app-region:drag"></div>';
    const { holder } = await open({ ...BOUNDS, frame: false, alwaysOnTop: true }, html);
    function partAt(left, top) {
      const { x, y } = rectOf(holder);
      const under = user32.WindowFromPoint((BigInt(y + top) << 32n) | BigInt(x + left));
      return user32.SendMessageW(under, WM_NCHITTEST, 0, ((y + top) << 16) | (x + left));
    }
    await expect
      .poll(() => [partAt(100, 20), partAt(100, 100), partAt(1, 100), partAt(398, 298)])
      .toEqual([HTCAPTION, HTCLIENT, HTLEFT, HTBOTTOMRIGHT]);
  });

  test("full screen covers the monitor, and ends at the old bounds", async () => {
    const { view, window } = await open({ ...BOUNDS, maxWidth: 500 });
    await view.window.setState("fullscreen");
    const [{ bounds }] = await paired.app.screens();
    await expect.poll(async () => [await view.window.state(), pageOf(window)]).toEqual(["fullscreen", bounds]);
    await view.window.setState("normal");
    await expect.poll(() => pageOf(window)).toEqual(BOUNDS);
  });

  test("a nested view has its bounds or fills its parent, and can be torn off", async () => {
    const parent = await open(BOUNDS);
    const filling = await open({ parent: parent.view });
    const placed = await open({ parent: parent.view, x: 10, y: 20, width: 200, height: 150 });
    expect(pageOf(placed.window)).toEqual({ x: 210, y: 170, width: 200, height: 150 });
    await parent.view.window.setBounds({ width: 500 });
    await expect.poll(() => pageOf(filling.window)).toEqual({ ...BOUNDS, width: 500 });
    await placed.view.window.set({ parent: undefined });
    const holder = Number(await placed.view.window.handle());
    expect(factsOf(holder)).toMatchObject({ parent: factsOf(parent.holder).parent, visible: true });
    expect([factsOf(placed.window).parent, user32.IsWindow(placed.holder)]).toEqual([holder, 0]);
    expect(pageOf(placed.window)).toMatchObject({ width: 200, height: 150 });
  });

  test("a view goes into another program's window, and closes with it", async () => {
    const foreign = await otherProgram.call("open");
    const { view, holder } = await open({ parent: { handle: foreign } });
    expect(factsOf(holder).parent).toBe(foreign);
    await expect(paired.app.open("about:blank", { parent: { handle: holder } })).rejects.toMatchObject({
      code: "bad-argument",
    });
    const closing = view.when("onBeforeClose");
    await otherProgram.call("close", foreign);
    await closing;
  });

  test("the close button reaches Chromium's window, and the holder goes with that", async () => {
    const { view, window, holder } = await open(BOUNDS);
    const closing = view.when("onBeforeClose");
    user32.SendMessageW(holder, WM_CLOSE, 0, 0);
    await closing;
    expect([user32.IsWindow(window), user32.IsWindow(holder)]).toEqual([0, 0]);
  });
});
