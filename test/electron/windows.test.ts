import { describe, expect, test } from "vitest";
import { pressClose, useDesktop, windowNamed, xdotool } from "../support/desktop.js";
import { useElectronApp } from "../support/electron.js";
import { has } from "../support/systems.js";
import { useXClient } from "../support/x-client.js";

const AT = { x: 100, y: 120, width: 400, height: 300 };
const HELPERS = `
  globalThis.once = require("node:events").once;
  globalThis.coloured = (colour) => "data:text/html,<body style='background:" + colour + "'>";
  globalThis.hear = (emitter, names, heard = []) => (names.forEach((name) => emitter.on(name, () => heard.push(name))), heard)`;

describe.runIf(has.x11)("an Electron app's windows", () => {
  useDesktop();
  const x = useXClient();
  const { inMain } = useElectronApp({ "index.html": "<title>Hello</title>Hello", "preload.js": "" }, HELPERS);
  const destroyAll = () => inMain(({ BaseWindow }) => BaseWindow.getAllWindows().map((window) => window.destroy()));

  test("a window stays unseen until it is shown, and its bounds include its menu bar", async () => {
    const first = await inMain(async ({ BrowserWindow, Menu }, bounds) => {
      class Own extends BrowserWindow {}
      globalThis.win = new Own({ ...bounds, show: false });
      win.setMenu(Menu.buildFromTemplate([{ label: "File", submenu: [{ label: "New" }] }]));
      await Promise.all([once(win, "ready-to-show"), win.loadFile("index.html")]);
      return [win.getTitle(), BrowserWindow.fromWebContents(win.webContents) === win, win.getMediaSourceId()];
    }, AT);
    expect(first.slice(0, 2)).toEqual(["Hello", true]);
    const id = first[2].split(":")[1];
    expect(await x.isViewable(id)).toBe(false);
    await inMain(async () => void (await Promise.all([once(win, "focus"), win.show()])));
    const sizes = () =>
      inMain(async () => [
        win.getBounds(),
        win.getContentSize()[1],
        await win.webContents.executeJavaScript("innerHeight"),
      ]);
    await expect.poll(sizes).toEqual([AT, 272, 272]);
    await inMain(() => win.removeMenu());
    await expect.poll(sizes).toEqual([AT, 300, 300]);
    expect(await x.bounds(id)).toEqual(AT);
    await xdotool("windowsize", id, 500, 350);
    await expect.poll(() => inMain(() => win.getSize())).toEqual([500, 350]);
    await destroyAll();
    await expect(inMain(() => win.getBounds())).rejects.toThrow("Object has been destroyed");
  });

  test("a getter sees its setter at once, and each state has its events", async () => {
    const seen = await inMain(async ({ BrowserWindow, screen }) => {
      const win = new BrowserWindow({ width: 600, height: 400, minWidth: 300 });
      const centred = [win.getPosition(), screen.getPrimaryDisplay().size];
      win.setSize(100, 350);
      const atOnce = win.getSize();
      await once(win, "resize");
      const steps = {
        maximize: () => win.maximize(),
        minimize: () => win.minimize(),
        restore: () => win.restore(),
        "enter-full-screen": () => win.setFullScreen(true),
        "leave-full-screen": () => win.setFullScreen(false),
        unmaximize: () => win.unmaximize(),
      };
      const [heard, maximized] = [hear(win, Object.keys(steps)), []];
      for (const [name, step] of Object.entries(steps)) {
        await Promise.all([once(win, name), step()]);
        maximized.push(win.isMaximized());
      }
      return { centred, atOnce, heard, maximized };
    });
    expect(seen).toEqual({
      centred: [[500, 300], { width: 1600, height: 1000 }],
      atOnce: [300, 350],
      heard: ["maximize", "minimize", "restore", "enter-full-screen", "leave-full-screen", "unmaximize"],
      maximized: [true, false, true, false, true, false],
    });
    await destroyAll();
  });

  test("a window that is larger than the screen leaves room for its title bar", async () => {
    const bounds = await inMain(({ BaseWindow }) =>
      new BaseWindow({ width: 2000, height: 1200, x: null, show: false }).getBounds(),
    );
    expect(bounds).toEqual({ x: 0, y: 40, width: 1600, height: 960 });
    await destroyAll();
  });

  test("a window of the work area's size fills that, with the frame that the window manager gives it", async () => {
    const id = await inMain(async ({ BrowserWindow, screen }) => {
      globalThis.win = new BrowserWindow(screen.getPrimaryDisplay().workAreaSize);
      await once(win, "focus");
      return win.getMediaSourceId().split(":")[1];
    });
    const bounds = await x.bounds(id);
    expect(bounds.y).toBeGreaterThan(10);
    expect(bounds.y + bounds.height).toBeLessThanOrEqual(1000);
    expect(bounds.height).toBeGreaterThan(970);
    await expect.poll(() => inMain(() => win.getBounds())).toEqual(bounds);
    await destroyAll();
  });

  test("a window that hides when it is minimized is restored only when it is shown", async () => {
    const heard = await inMain(async ({ BrowserWindow }) => {
      const win = new BrowserWindow();
      const heard = hear(win, ["minimize", "hide", "restore", "show"]);
      await once(win, "focus");
      await Promise.all([once(win, "minimize"), win.minimize()]);
      win.hide();
      await win.loadURL(coloured("red"));
      await Promise.all([once(win, "focus"), win.show()]);
      return heard;
    });
    expect(heard).toEqual(["show", "minimize", "hide", "show", "restore"]);
    await destroyAll();
  });

  test("the close button asks the app, and then the page", async () => {
    await inMain(async ({ app, BrowserWindow }) => {
      globalThis.win = new BrowserWindow({ title: "Asked" });
      await win.loadURL("data:text/html,<script>onbeforeunload = () => false</script>");
      globalThis.heard = hear(app, ["window-all-closed"], hear(win, ["close", "closed"]));
      hear(win.webContents, ["will-prevent-unload"], heard);
      win.once("close", (event) => event.preventDefault());
    });
    const press = async (...events) => {
      await pressClose("Asked");
      await expect.poll(() => inMain(() => heard)).toEqual(events);
      await inMain(() => void heard.splice(0));
    };
    await press("close");
    await press("close", "will-prevent-unload");
    await inMain(() => void win.webContents.on("will-prevent-unload", (event) => event.preventDefault()));
    await press("close", "will-prevent-unload", "closed", "window-all-closed");
  });

  test("views lie in the order of their tree, and outlive their window", async () => {
    await inMain(async ({ BaseWindow, View, WebContentsView }, bounds) => {
      globalThis.win = new BaseWindow({ ...bounds, frame: false, title: "Tabs" });
      [globalThis.red, globalThis.blue] = [new WebContentsView(), new WebContentsView()];
      const group = new View();
      win.contentView.addChildView(red);
      win.contentView.addChildView(group);
      group.addChildView(blue);
      red.setBounds({ x: 0, y: 0, width: 200, height: 200 });
      group.setBounds({ x: 100, y: 100, width: 300, height: 200 });
      blue.setBounds({ x: 50, y: 50, width: 200, height: 100 });
      await Promise.all([red.webContents.loadURL(coloured("red")), blue.webContents.loadURL(coloured("blue"))]);
    }, AT);
    await windowNamed("Tabs");
    await x.expectColour(AT.x + 140, AT.y + 140, "ff0000");
    await x.expectColour(AT.x + 160, AT.y + 160, "0000ff");
    await inMain(() => win.contentView.addChildView(red));
    await x.expectColour(AT.x + 160, AT.y + 160, "ff0000");
    await inMain(({ BaseWindow }, bounds) => {
      win.close();
      new BaseWindow(bounds).setContentView(blue);
    }, AT);
    await x.expectColour(AT.x + 390, AT.y + 290, "0000ff");
    const survivor = await inMain(async ({ BrowserWindow }) => {
      const win = new BrowserWindow();
      win.contentView.addChildView(red);
      await win.loadURL(coloured("green"));
      await Promise.all([once(win, "closed"), win.close()]);
      return await red.webContents.executeJavaScript("document.body.style.background");
    });
    expect(survivor).toBe("red");
    await destroyAll();
  });

  test("without the sandbox, a page's window.close() can be refused, and each load runs the preload as it is then", async () => {
    const heard = await inMain(async ({ BrowserWindow }) => {
      const preload = `${__dirname}/preload.js`;
      const win = new BrowserWindow({ webPreferences: { sandbox: false, preload } });
      const heard = hear(win, ["close", "closed"]);
      await win.loadFile("index.html");
      win.once("close", (event) => event.preventDefault());
      await Promise.all([once(win, "close"), win.webContents.executeJavaScript("window.close()")]);
      heard.push(await win.webContents.executeJavaScript("document.title"));
      require("node:fs").writeFileSync(preload, 'addEventListener("load", () => window.close())');
      win.loadFile("index.html").catch(() => {});
      await once(win, "closed");
      return heard;
    });
    expect(heard).toEqual(["close", "Hello", "close", "closed"]);
  });
});
