import { describe, expect, test } from "vitest";
import { sharedApp } from "../support/app.js";
import { useDesktop, xdotool } from "../support/desktop.js";
import { pageOf, servePages, typed, typeInto } from "../support/pages.js";
import { has } from "../support/systems.js";
import { click, drag, useXClient } from "../support/x-client.js";

const AT = { x: 100, y: 100, width: 400, height: 300 };
const TITLE_BAR = `<style>header { app-region: drag; height: 40px; background: #333 } button { app-region: no-drag; width: 60px; height: 40px }</style>
  <header><button onclick="clicks++">x</button></header><script>clicks = 0</script>`;
const BOX = '<div id=box style="position:absolute;left:150px;top:100px;right:20px;bottom:20px"></div>';

describe.runIf(has.x11).each([
  ["openbox", 1],
  ["xfwm4", 1],
  ["none", 1],
  ["openbox", 2],
])("with the window manager %s and a scale of %i", (manager, scale) => {
  useDesktop(manager);
  const x = useXClient();
  const shared = sharedApp({ offscreen: false, args: [`--force-device-scale-factor=${scale}`] }, { visible: false });
  const px = (...lengths) => lengths.map((length) => length * scale);
  const onScreen = async (view) =>
    Object.values(await x.bounds(await view.window.handle())).map((length) => length / scale);
  const isAt =
    (view, ...bounds) =>
    async () =>
      String(await onScreen(view)) === String(bounds);

  test("a frameless window is moved by its drag region, and resized by its edges", async () => {
    servePages(shared.app);
    const view = await shared.app.open(pageOf("00ff00", TITLE_BAR), { ...AT, frame: false, minWidth: 380 });
    expect([await view.window.bounds(), await onScreen(view)]).toEqual([AT, [100, 100, 400, 300]]);
    await x.expectColour(...px(300, 101), "333333");
    const pointerIsOnPage = async (left, top) => {
      await xdotool("mousemove", ...px(left, top + 1), "mousemove", ...px(left, top));
      return view.evaluate("!!document.querySelector(':hover')");
    };
    await expect.poll(() => pointerIsOnPage(300, 300)).toBe(true);
    await expect.poll(() => pointerIsOnPage(300, 120)).toBe(false);
    await click(...px(130, 120));
    await expect.poll(() => view.evaluate("clicks")).toBe(1);

    // A window manager that has not yet let go of the pointer would take the next press.
    const dragAndRelease = async (...how) => {
      await drag(...how);
      await expect.poll(() => pointerIsOnPage(400, 250)).toBe(true);
    };
    await dragAndRelease(px(300, 120), px(60, 40), isAt(view, 160, 140, 400, 300));
    await dragAndRelease(px(557, 437), px(50, 30), isAt(view, 160, 140, 450, 330));
    await dragAndRelease(px(161, 300), px(200, 0), isAt(view, 230, 140, 380, 330));
    await expect.poll(() => view.evaluate("[innerWidth, innerHeight, devicePixelRatio]")).toEqual([380, 330, scale]);

    // The region follows the layout.
    await expect.poll(() => pointerIsOnPage(400, 160)).toBe(false);
    await view.evaluate("document.body.style.paddingTop = '200px'");
    await expect.poll(() => pointerIsOnPage(400, 160)).toBe(true);
    await dragAndRelease(px(400, 360), px(-30, -40), isAt(view, 200, 100, 380, 330));
    if (manager === "none") return;
    await click(...px(400, 320), "--repeat", 2, "--delay", 30);
    await expect.poll(() => view.window.state()).toBe("maximized");
  });

  test("a nested view covers its element, and the keys go to the view that was clicked last", async () => {
    servePages(shared.app);
    const parent = await shared.app.open(pageOf("00ff00", BOX), AT);
    const child = await shared.app.open(pageOf("0000ff"), { parent, over: "#box" });
    expect([await child.window.bounds(), await onScreen(child)]).toEqual([
      { x: 150, y: 100, width: 230, height: 180 },
      [250, 200, 230, 180],
    ]);
    await x.expectColour(...px(400, 350), "0000ff");
    await typeInto(child, px(250, 200), "in", scale);
    await typeInto(parent, px(100, 100), "out", scale);
    // Keys follow the focus, and not the pointer.
    await xdotool("mousemove", ...px(400, 350), "type", "!");
    await expect.poll(() => typed(parent)).toBe("out!");
    await child.focus();
    await expect.poll(() => child.evaluate("document.hasFocus()")).toBe(true);
    await xdotool("type", "?");
    await expect.poll(() => typed(child)).toBe("in?");
    await child.close();
    await expect.poll(() => parent.evaluate("document.hasFocus()")).toBe(true);
  });
});
