import { execFile } from "node:child_process";
import { promisify } from "node:util";
import { beforeEach, describe, expect, onTestFinished, test, vi } from "vitest";
import { failure, html, newOrigin, sharedApp, startApp } from "../support/app.js";
import { useDesktop, xdotool } from "../support/desktop.js";
import { pageOf, servePages, typed, typeInto } from "../support/pages.js";
import { has } from "../support/systems.js";
import { useWayland } from "../support/wayland.js";
import { click, useXClient } from "../support/x-client.js";

const run = promisify(execFile);
const AT = { x: 100, y: 100, width: 400, height: 300 };
const [BAR, DARK_BAR, PAPER, ACCENT, PAGE] = ["f1f2f4", "202226", "ffffff", "2f6fed", "00ff00"];

function menuOf(done) {
  const item = (label, more) => ({ label, run: () => done.push(label.replace("&", "")), ...more });
  return [
    {
      label: "&File",
      items: [item("&Save", { shortcut: "Mod+S" }), item("&Remove", { shortcut: "Delete" }), { role: "reload" }],
    },
    { label: "&Edit", items: ["undo", "cut", "copy", "paste", "selectAll"].map((role) => ({ role })) },
    { label: "&View", items: [{ role: "zoomIn" }, { role: "resetZoom" }, { role: "fullscreen" }, { role: "close" }] },
  ];
}

function useMenu(shared) {
  const done = [];
  beforeEach(async () => {
    done.length = 0;
    servePages(shared.app);
    await shared.app.setMenu(menuOf(done));
  });
  return done;
}

const untilFocused = (view) => expect.poll(() => view.evaluate("document.hasFocus()")).toBe(true);
const sizeOf = (view) => expect.poll(() => view.evaluate("[innerWidth, innerHeight]"));

describe.runIf(has.x11).each([
  ["openbox", 1],
  ["xfwm4", 2],
])("with the window manager %s and a scale of %i", (manager, scale) => {
  useDesktop(manager);
  const x = useXClient();
  const shared = sharedApp({ offscreen: false, args: [`--force-device-scale-factor=${scale}`] }, { visible: false });
  const done = useMenu(shared);
  const px = (...lengths) => lengths.map((length) => length * scale);
  const expectColour = (left, top, colour) => x.expectColour(...px(left, top), colour);
  /** These points are in the bar's empty end, and at the edge of the first menu. */
  const expectBar = (colour = BAR) => expectColour(480, 85, colour);
  const expectMenu = (isOpen) => expectColour(103, 120, isOpen ? PAPER : PAGE);
  const keys = (...names) => xdotool("key", ...names);
  async function open(options, more) {
    const view = await shared.app.open(pageOf(PAGE, more), { ...AT, ...options });
    await expectColour(480, 380, PAGE);
    await untilFocused(view);
    // The window thread listens for Alt once it has read of the focus, which it has when the X server has answered it.
    await view.window.state();
    return view;
  }
  const onlyOnce = test.runIf(scale === 1);

  test("the bar is above the page, which keeps its bounds as the bar comes, goes and hides in full screen", async () => {
    const view = await open({ resizable: false });
    for (const menu of [undefined, menuOf(done)]) {
      await shared.app.setMenu(menu);
      expect(await view.window.bounds()).toEqual(AT);
      expect((await x.bounds(await view.window.handle())).height).toBe((menu ? 328 : 300) * scale);
      await sizeOf(view).toEqual([400, 300]);
    }
    await expectBar();
    await shared.app.setTheme("dark");
    await expectBar(DARK_BAR);
    await shared.app.setTheme("system");
    await keys("F11");
    await expectColour(5, 5, PAGE);
    await expect.poll(() => view.window.state()).toBe("fullscreen");
    await keys("F11");
    await expectBar();
    await expect.poll(() => view.window.bounds()).toEqual(AT);
  });

  test("the pointer goes from menu to menu, and the window stays active with its selection", async () => {
    const view = await open({}, "<script>blurs = 0; onblur = () => blurs++</script>");
    await typeInto(view, px(100, 100), "word", scale);
    await view.evaluate("blurs = 0; document.activeElement.select()");
    await click(...px(115, 85));
    await expectMenu(true);
    await xdotool("mousemove", ...px(165, 85));
    await expectMenu(false);
    expect(await x.numbers(x.root(), "_NET_ACTIVE_WINDOW")).toContain(Number(await view.window.handle()));
    await click(...px(200, 150));
    await expect.poll(() => typed(view)).toBe("");
    await xdotool("mousemove", ...px(115, 85), "mousedown", 1, "mousemove", ...px(130, 120), "mouseup", 1);
    await expect.poll(() => done).toEqual(["Save"]);
    await click(...px(115, 85));
    await expectMenu(true);
    await click(...px(700, 450));
    await expectMenu(false);
    expect([await view.evaluate("blurs"), done]).toEqual([0, ["Save"]]);
  });

  test("Alt, F10 and mnemonics open it, and it may change while open", async () => {
    const view = await open();
    await keys("alt");
    await expectColour(106, 85, ACCENT);
    await keys("Down", "Down", "Return");
    await expect.poll(() => done).toEqual(["Remove"]);
    await keys("F10", "f", "s");
    await expect.poll(() => done).toEqual(["Remove", "Save"]);
    await keys("alt+f");
    await expectMenu(true);
    await shared.app.setMenu([{ label: "&File", items: [{ label: "&Later", run: (given) => done.push(given) }] }]);
    await keys("l");
    await expect.poll(() => done[2] === view).toBe(true);
  });

  onlyOnce("each role acts when its item is chosen", async () => {
    const roles = ["undo", "redo", "selectAll", "copy", "zoomOut", "quit", "minimize"];
    const items = roles.map((role, index) => ({ role, label: `&${index} ${role}` }));
    const view = await open({ menu: [{ label: "&File", items }] });
    const choose = (role) => keys("F10", "f", roles.indexOf(role));
    const asked = vi.fn(() => "cancel");
    view.use({ onCloseRequest: asked });
    await typeInto(view, [100, 100], "a");
    await choose("undo");
    await expect.poll(() => typed(view)).toBe("");
    await choose("redo");
    await expect.poll(() => typed(view)).toBe("a");
    await choose("selectAll");
    await expect.poll(() => view.evaluate("getSelection().toString()")).toBe("a");
    await choose("copy");
    await expect.poll(async () => (await shared.app.clipboard.read()).text).toBe("a");
    await choose("zoomOut");
    await expect.poll(() => view.evaluate("devicePixelRatio")).toBeCloseTo(0.9);
    await choose("quit");
    await expect.poll(() => asked).toHaveBeenCalledWith(expect.objectContaining({ quitting: true }));
    await choose("minimize");
    await expect.poll(() => view.window.state()).toBe("minimized");
  });

  // Xfwm4 takes Alt with any button for itself, and Openbox leaves this one alone.
  onlyOnce("Alt with a click leaves the bar closed", async () => {
    const view = await open();
    await xdotool("mousemove", 400, 300, "keydown", "alt", "click", 9, "keyup", "alt");
    await typeInto(view, [100, 100], "f");
  });

  onlyOnce("chords act once, in frames and nested views too, and editing keys stay the page's", async () => {
    const inner = newOrigin();
    shared.app.serve(inner, () => html("<input autofocus>"));
    const view = await open({}, `<iframe src="${inner}" style="position:fixed;left:200px;top:0"></iframe>`);
    await typeInto(view, [100, 100], "ab");
    await keys("Home", "Delete", "ctrl+a", "ctrl+c", "End", "ctrl+v", "ctrl+s");
    await expect.poll(async () => [await typed(view), done]).toEqual(["bb", ["Save"]]);
    await view.frames[1].evaluate("document.querySelector('input').focus()");
    await untilFocused(view.frames[1]);
    await keys("alt+e", "p");
    await expect.poll(() => typed(view.frames[1])).toBe("b");
    const nested = await shared.app.open(pageOf("0000ff"), { parent: view, x: 200, y: 180, width: 150, height: 100 });
    await expectColour(440, 370, "0000ff");
    await typeInto(nested, [300, 280], "n");
    await keys("alt+e", "p");
    await expect.poll(() => typed(nested)).toBe("nb");
    await nested.evaluate("document.activeElement.blur()");
    await keys("Delete");
    await expect.poll(() => done).toEqual(["Save", "Remove"]);
    await keys("ctrl+plus");
    await expect.poll(() => view.evaluate("devicePixelRatio")).toBeCloseTo(1.1);
    await keys("ctrl+0");
    await expect.poll(() => view.evaluate("devicePixelRatio")).toBe(1);
    await keys("ctrl+w");
    await view.closed;
  });

  onlyOnce("chords and mnemonics work on a Russian layout, with Caps Lock on", async () => {
    const [CONTROL, ALT, S, PE, ZHE] = [37, 64, 39, 42, 47];
    const items = [{ label: "&Жук", shortcut: "Mod+S", run: () => done.push("Жук") }];
    await open({ menu: [{ label: "&Правка", items }] });
    onTestFinished(() => keys("Caps_Lock").then(() => run("setxkbmap", ["us"])));
    await keys("Caps_Lock");
    await run("setxkbmap", ["ru"]);
    await xdotool("keydown", CONTROL, "key", S, "keyup", CONTROL);
    await expect.poll(() => done).toEqual(["Жук"]);
    await expect
      .poll(() => xdotool("keydown", ALT, "key", PE, "keyup", ALT).then(() => x.colourAt(103, 120)))
      .toBe(PAPER);
    await keys(ZHE);
    await expect.poll(() => done).toEqual(["Жук", "Жук"]);
  });

  onlyOnce("it works while the page is hung, and reloads one that has died", async () => {
    const view = await open();
    await view.evaluate("void setTimeout(() => { for (;;); })");
    await keys("ctrl+s", "alt");
    await expectColour(106, 85, ACCENT);
    await keys("Down", "Down", "Return");
    await expect.poll(() => done).toEqual(["Save", "Remove"]);
    await view.close({ force: true });
    const dying = await open();
    await Promise.all([dying.when("onRenderProcessTerminated"), void dying.cdp.send("Page.crash").catch(() => 0)]);
    await Promise.all([dying.when("onLoadEnd"), keys("ctrl+r")]);
    await expectColour(480, 380, PAGE);
  });

  onlyOnce("a popup gets the bar, and keeps its title bar on the screen", async () => {
    const view = await open();
    await view.evaluate("void open('about:blank', '', 'left=0,top=0,width=200,height=100')");
    const popup = await vi.waitUntil(() => shared.app.views.find(({ opener }) => opener === view), 15_000);
    await expect.poll(async () => x.bounds(await popup.window.handle())).toMatchObject({ y: 20, height: 128 });
  });

  onlyOnce("a window may have its own bar or none, and modal and frameless windows get none of the app's", async () => {
    const barOf = async (view) => (await x.bounds(await view.window.handle())).height - AT.height;
    const view = await open({ menu: false });
    const heights = [await barOf(view)];
    for (const changes of [{ menu: undefined }, { frame: false }, { menu: [{ label: "Own" }] }]) {
      await view.window.set(changes);
      heights.push(await barOf(view));
    }
    heights.push(await barOf(await open({ owner: view, modal: true })));
    expect(heights).toEqual([0, 28, 0, 28, 0]);
    await expect(view.window.set({ menu: true })).rejects.toEqual(failure("bad-argument"));
    await expect(shared.app.setMenu([{ role: "exit" }])).rejects.toEqual(failure("bad-argument"));
  });
});

describe.runIf(has.linux)("in a window of Chromium's, on Wayland", () => {
  useWayland();
  const shared = {};
  beforeEach(async () => {
    shared.app = await startApp({ offscreen: false });
  });
  const done = useMenu(shared);
  const type = (...args) => run("wtype", ["-s", "100", ...args]);
  const shown = (view, role) =>
    expect.poll(async () =>
      (await view.cdp.send("Accessibility.getFullAXTree")).nodes
        .filter((node) => node.role?.value === role)
        .map((node) => node.name.value),
    );
  const topOfBody = (view) => expect.poll(() => view.evaluate("document.body.getBoundingClientRect().top"));

  test("over a page with a fixed header, the bar shows only when it is called", async () => {
    const view = await shared.app.open(pageOf(PAGE, "<nav style='position:fixed;inset:0 0 auto;height:40px'></nav>"));
    await shown(view, "menuitem").toEqual([]);
    await topOfBody(view).toBe(0);
    await view.input.press("Alt");
    await shown(view, "menuitem").toEqual(["File", "Edit", "View"]);
    await view.input.press("Escape");
    await shown(view, "menuitem").toEqual([]);
  });

  // This comes last, since a new Chromium crashes once wtype has taken its keymap away.
  test("the bar moves the page down, is in no screenshot or PDF, and works from a frame and after a navigation", async () => {
    const inner = newOrigin();
    shared.app.serve(inner, () => html("<input value=word>"));
    const url = `${newOrigin()}/`;
    shared.app.serve(url, () => html(`<!doctype html><body style="margin:0"><iframe src="${inner}"></iframe>`));
    const view = await shared.app.open(url, { menu: false });
    const picture = async () => Buffer.from(await view.screenshot({ clip: { x: 0, y: 0, width: 99, height: 60 } }));
    const plain = await picture();
    await view.window.set({ menu: undefined });
    await topOfBody(view).toBe(28);
    expect((await picture()).equals(plain)).toBe(true);
    expect(Buffer.from(await view.pdf()).includes("/Subtype /Image")).toBe(false);
    await view.reload();
    await shown(view, "menuitem").toEqual(["File", "Edit", "View"]);
    await view.input.click(15, 14);
    await view.input.click(40, 50);
    await expect.poll(() => done).toEqual(["Save"]);

    await view.frames[1].evaluate("document.querySelector('input').focus(); document.activeElement.select()");
    await untilFocused(view.frames[1]);
    await view.input.press("F10");
    await view.input.press("ArrowRight");
    await view.input.press("ArrowDown");
    await shown(view, "menuitem").toContain("Cut");
    await view.input.press("t");
    await expect.poll(() => typed(view.frames[1])).toBe("");
    await type("-M", "ctrl", "s");
    await expect.poll(() => done).toEqual(["Save", "Save"]);
  });
});
