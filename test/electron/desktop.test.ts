import { execFile } from "node:child_process";
import { createCipheriv, pbkdf2Sync } from "node:crypto";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { promisify } from "node:util";
import sharp from "sharp";
import { afterEach, beforeEach, describe, expect, test } from "vitest";
import { activate, useDesktop, windows, xdotool } from "../support/desktop.js";
import { useElectronApp } from "../support/electron.js";
import { iconOf, useSessionBus } from "../support/session-bus.js";
import { has } from "../support/systems.js";
import { click, useXClient } from "../support/x-client.js";

const run = promisify(execFile);
const [BAR, PAPER, PAGE] = ["f1f2f4", "ffffff", "00ff00"];
const FILES = {
  "package.json": JSON.stringify({ name: "notes", main: "main.js", devDependencies: { electron: "^33.2.0" } }),
  "index.html": `<title>Notes</title><body style="background: #${PAGE}"><input autofocus>
    <script>onkeydown = (event) => event.key !== "k"</script>`,
  "note.txt": "",
};
const BEFORE = `globalThis.seen = [];
  globalThis.early = require("electron").nativeImage.createFromBitmap(Buffer.from([0, 0, 255, 255]), { width: 1, height: 1 }).toJPEG(90)`;

describe.runIf(has.dbus)("an Electron app's desktop", () => {
  useDesktop();
  const x = useXClient();
  useSessionBus("keyRing", "dunst", "panel");
  const { app, inMain } = useElectronApp(FILES, BEFORE);
  const expectSeen = (...wanted) => expect.poll(() => inMain(() => seen)).toEqual(wanted);
  const keys = (...names) => xdotool("key", ...names);
  const inPage = (code) => inMain((_, code) => win.webContents.executeJavaScript(code), code);
  /** A dialog shows a moment before it takes keys. */
  async function answerWith(dialogTitle, key) {
    await activate(dialogTitle);
    const isGone = async () => !(await windows()).some(({ title }) => title === dialogTitle);
    await expect.poll(() => keys(key).then(isGone)).toBe(true);
  }
  async function open(options) {
    await inMain(async ({ BrowserWindow }, options) => {
      globalThis.win = new BrowserWindow({ width: 400, height: 300, ...options });
      await win.loadFile("index.html");
    }, options);
    await activate("Notes");
    await expect.poll(() => inPage("document.hasFocus()")).toBe(true);
    await expect.poll(() => inMain(() => win.isFocused())).toBe(true);
    return await inMain(() => win.getContentBounds());
  }
  beforeEach(() => inMain(() => void seen.splice(0)));
  afterEach(async () => {
    await inMain(({ BrowserWindow }) => BrowserWindow.getAllWindows().forEach((each) => void each.destroy()));
    await expect.poll(async () => (await windows()).filter(({ title }) => title === "Notes")).toEqual([]);
  });

  test("the default menu is a bar whose accelerators act", async () => {
    const at = await open();
    await x.expectColour(at.x + 380, at.y - 14, BAR);
    await inPage("window.mark = 1");
    await keys("ctrl+r");
    await expect.poll(() => inPage("window.mark").catch(String)).toBeUndefined();
  });

  test("a menu shows changes at once, and its accelerators come after the page", async () => {
    const at = await open();
    await inMain(({ Menu }) => {
      const click = (item, window) => seen.push(`${item.label} ${item.checked} ${window === win}`);
      const submenu = [
        { label: "&Wrap", id: "wrap", type: "checkbox", accelerator: "CmdOrCtrl+J", click },
        { label: "Kept", accelerator: "CmdOrCtrl+K", click },
        { label: "Shown", accelerator: "CmdOrCtrl+L", registerAccelerator: false, click },
        { label: "Unknown", accelerator: "Hyper+Nothing", click },
        { label: "Hidden", accelerator: "F6", visible: false, before: ["wrap"], click },
      ];
      Menu.setApplicationMenu(Menu.buildFromTemplate([{ label: "&File", submenu }]));
    });
    await expect.poll(() => keys("F6").then(() => inMain(() => seen[0]))).toBe("Hidden false true");
    await keys("ctrl+k", "ctrl+l", "ctrl+j");
    const shown = () => inMain(() => seen.filter((each) => !each.startsWith("Hidden")));
    await expect.poll(shown).toEqual(["&Wrap true true"]);
    await keys("alt+f");
    await x.expectColour(at.x + 3, at.y + 20, PAPER);
    await inMain(({ Menu }) => {
      Menu.getApplicationMenu().getMenuItemById("wrap").label = "&Break";
    });
    await expect.poll(() => keys("b").then(shown)).toEqual(["&Wrap true true", "&Break false true"]);
  });

  test("an item that is placed by two others joins their groups", async () => {
    const line = { type: "separator" };
    const template = [
      { id: "a", label: "a" },
      line,
      { id: "b", label: "b" },
      line,
      { label: "c", after: ["a"], before: ["b"] },
    ];
    const labels = await inMain(
      ({ Menu }, template) => Menu.buildFromTemplate(template).items.map(({ label }) => label),
      template,
    );
    expect(labels).toEqual(["a", "c", "b"]);
  });

  test("Alt opens a menu bar that hides itself", async () => {
    await inMain(({ Menu }) =>
      Menu.setApplicationMenu(Menu.buildFromTemplate([{ label: "&Go", click: () => seen.push("go") }])),
    );
    const at = await open({ autoHideMenuBar: true });
    await keys("alt");
    await x.expectColour(at.x + 3, at.y + 20, PAPER);
    await keys("g");
    await expectSeen("go");
  });

  test("a popup menu opens at the pointer at any zoom, and closes by a choice or by closePopup", async () => {
    const at = await open();
    await inMain(() => win.webContents.setZoomFactor(2));
    await expect.poll(() => inPage("devicePixelRatio")).toBe(2);
    await xdotool("mousemove", at.x + 200, at.y + 150);
    const popUp = async () => {
      await inMain(({ Menu }) => {
        globalThis.menu = Menu.buildFromTemplate(["&One", "&Two"].map((label) => ({ label, type: "radio" })));
        menu.popup({ callback: () => seen.push(menu.items.map(({ checked }) => checked)) });
      });
      await x.expectColour(at.x + 203, at.y + 170, PAPER);
    };
    await popUp();
    await keys("t");
    await expectSeen([false, true]);
    await x.expectColour(at.x + 203, at.y + 170, PAGE);
    await popUp();
    await inMain(() => menu.closePopup());
    await expectSeen([false, true], [true, false]);
    await x.expectColour(at.x + 203, at.y + 170, PAGE);
  });

  test("a message box blocks, tells equal labels apart, and counts Escape as its Cancel button", async () => {
    await open();
    const options = { title: "Ask", message: "Save?", buttons: ["Same", "Same", "Cancel"], defaultId: 1 };
    for (const [key, response] of Object.entries({ Return: 1, Escape: 2 })) {
      const answer = inMain(({ dialog }, options) => dialog.showMessageBoxSync(win, options), {
        ...options,
        title: key,
      });
      await answerWith(key, key);
      expect(await answer).toBe(response);
    }
  });

  test("a save dialog needs no window", async () => {
    const options = { title: "Keep", defaultPath: join(app.folder, "new"), filters: [{ extensions: ["txt"] }] };
    const answer = inMain(({ dialog }, options) => dialog.showSaveDialog(options), options);
    await answerWith("Keep…", "Return");
    expect(await answer).toEqual({ canceled: false, filePath: join(app.folder, "new.txt") });
  });

  test("the clipboard is synchronous for an older app, and other programs read each type", async () => {
    const paste = async (selection, type) => (await run("xclip", ["-selection", selection, "-o", "-t", type])).stdout;
    const read = await inMain(({ clipboard }) => {
      clipboard.write({ text: "Grüße", html: "<b>Hi</b>", rtf: "{\\rtf1}" });
      clipboard.writeText("selected", "selection");
      return [
        clipboard.readText(),
        clipboard.readHTML(),
        clipboard.availableFormats().sort(),
        clipboard.readImage().isEmpty(),
      ];
    });
    expect(read).toEqual(["Grüße", "<b>Hi</b>", ["text/html", "text/plain", "text/rtf"], true]);
    expect([await paste("clipboard", "text/rtf"), await paste("primary", "UTF8_STRING")]).toEqual([
      "{\\rtf1}",
      "selected",
    ]);
    const custom = await inMain(async ({ clipboard, ClipboardItem }) => {
      await clipboard.write([new ClipboardItem({ "web text/own": new Blob(["own"]) })]);
      return await (await (await clipboard.read())[0].getType("web text/own")).text();
    });
    expect(custom).toBe("own");
  });

  test("images work before the app is ready, and keep their colours and transparency", async () => {
    const [red, , blue] = await sharp(await inMain(() => early))
      .raw()
      .toBuffer();
    expect([red > 240, blue < 15]).toEqual([true, true]);
    const given = await sharp({ create: { width: 40, height: 20, channels: 4, background: "#ff800080" } })
      .png({ palette: true })
      .toBuffer();
    const { bitmap, png } = await inMain(({ nativeImage }, given) => {
      const image = nativeImage.createFromBuffer(given).resize({ width: 10 }).crop({ x: 8, y: 0, width: 5, height: 1 });
      return { bitmap: [...image.toBitmap()], png: image.toPNG() };
    }, given);
    expect(bitmap).toEqual([0, 64, 128, 128, 0, 64, 128, 128]);
    expect([...(await sharp(png).raw().toBuffer())]).toEqual([255, 128, 0, 128, 255, 128, 0, 128]);
  });

  test("safeStorage reads its own format and Electron's, and refuses what is damaged or has another key", async () => {
    const attributes = ["xdg:schema", "chrome_libsecret_os_crypt_password_v2", "application", "notes"];
    const storing = run("secret-tool", ["store", "--label", "Chromium Safe Storage", ...attributes]);
    storing.child.stdin.end("cGFzc3dvcmQ=");
    await storing;
    const electrons = (password) => {
      const cipher = createCipheriv("aes-128-cbc", pbkdf2Sync(password, "saltysalt", 1, 16, "sha1"), " ".repeat(16));
      return Buffer.concat([Buffer.from("v11"), cipher.update("tökén"), cipher.final()]);
    };
    const decrypt = (bytes) => inMain(({ safeStorage }, bytes) => safeStorage.decryptString(bytes), bytes);
    const own = await inMain(({ safeStorage }) => safeStorage.encryptString("tökén"));
    expect([await decrypt(own), await decrypt(electrons("cGFzc3dvcmQ="))]).toEqual(["tökén", "tökén"]);
    expect(await decrypt(electrons(""))).toBe("tökén");
    own[16] ^= 1;
    for (const bad of [own, own.subarray(0, 5), electrons("other")])
      await expect(decrypt(bad)).rejects.toThrow("another key");
    await expect(decrypt(Buffer.from("bz2 later"))).rejects.toThrow("no format");
  });

  test("a tray icon and a notification show their images, and report clicks", async () => {
    await inMain(
      ({ Notification, Tray, nativeImage }, png) => {
        const icon = nativeImage.createFromBuffer(png);
        globalThis.tray = new Tray(icon).on("click", () => seen.push("tray"));
        const notification = new Notification({ title: "Saved", icon });
        for (const name of ["show", "click", "close"]) notification.on(name, () => seen.push(name));
        notification.show();
      },
      await iconOf("ff8000"),
    );
    await x.expectColour(1025, 128, "ff8000");
    await click(1200, 128);
    await expect.poll(() => inMain(() => seen.toSorted())).toEqual(["click", "close", "show"]);
    await x.expectColour(14, 16, "ff8000");
    await click(14, 16);
    await expect.poll(() => inMain(() => seen[3])).toBe("tray");
    await inMain(() => tray.destroy());
    await expect.poll(() => x.colourAt(14, 16)).not.toBe("ff8000");
  });

  test("a page's notification goes to the desktop, with its icon from any origin", async () => {
    await open();
    const jpeg = await sharp(await iconOf("ffffff"))
      .jpeg()
      .toBuffer();
    const port = await inMain(async (_, jpeg) => {
      const server = require("node:http").createServer((_request, response) => response.end(jpeg));
      await require("node:events").once(server.listen(0, "127.0.0.1").unref(), "listening");
      return server.address().port;
    }, jpeg);
    const icons = {
      ffffff: `http://127.0.0.1:${port}/`,
      ff8000: `data:image/png;base64,${(await iconOf("ff8000")).toString("base64")}`,
      123456: "missing.png",
    };
    for (const [colour, icon] of Object.entries(icons)) {
      await inPage(`window.clicks = 0; new Notification("Hi", { icon: "${icon}" }).onclick = () => clicks++; 0`);
      await x.expectColour(1290, 110, "123456");
      if (icon !== "missing.png") await x.expectColour(1025, 128, colour);
      await click(1200, 110);
      await expect.poll(() => inPage("clicks")).toBe(1);
      await expect.poll(() => x.colourAt(1290, 110)).not.toBe("123456");
    }
  });

  test("a global shortcut acts, and is known by any spelling", async () => {
    const results = await inMain(({ globalShortcut }) => [
      globalShortcut.register("CmdOrCtrl+Alt+K", () => seen.push("pressed")),
      globalShortcut.register("alt+control+k", () => {}),
      globalShortcut.isRegistered("Alt+Ctrl+K"),
    ]);
    expect(results).toEqual([true, false, true]);
    await keys("ctrl+alt+k");
    await expectSeen("pressed");
  });

  test("themeSource reaches pages", async () => {
    await open();
    await inMain(({ nativeTheme }) => {
      nativeTheme.once("updated", () => seen.push(nativeTheme.shouldUseDarkColors)).themeSource = "dark";
    });
    await expectSeen(true);
    await expect.poll(() => inPage('matchMedia("(prefers-color-scheme: dark)").matches')).toBe(true);
  });

  test("the shell trashes a file, and says why it cannot open one", async () => {
    const reason = await inMain(({ shell }) => shell.trashItem("note.txt").then(() => shell.openPath("note.txt")));
    expect(reason).toMatch(/note.txt: it does not exist/);
    expect(readFileSync(join(app.home, ".local/share/Trash/info/note.txt.trashinfo"), "utf8")).toContain(app.folder);
  });
});
