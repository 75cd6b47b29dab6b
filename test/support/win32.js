import { execFileSync, fork } from "node:child_process";
import { once } from "node:events";
import { launch } from "bezel";
import { afterAll, beforeAll, expect, vi } from "vitest";
import { platform } from "../../src/platform/current.ts";
import { library } from "../../src/platform/win32/win32.ts";
import { isWine } from "./systems.js";

export const user32 = library("user32.dll", [
  "intptr_t FindWindowExW(intptr_t parent, intptr_t after, str16 kind, str16 title)",
  "int GetWindowTextW(intptr_t window, void *text, int room)",
  "uint32 GetWindowLongW(intptr_t window, int index)",
  "int GetWindowRect(intptr_t window, void *rect)",
  "intptr_t GetWindow(intptr_t window, uint32 relation)",
  "intptr_t GetAncestor(intptr_t window, uint32 relation)",
  "int IsWindow(intptr_t window)",
  "int SetWindowPos(intptr_t window, intptr_t after, int x, int y, int width, int height, uint32 flags)",
  "int ShowWindow(intptr_t window, int command)",
  "intptr_t SendMessageW(intptr_t window, uint32 message, uintptr_t w, intptr_t l)",
  "intptr_t LoadIconW(intptr_t instance, intptr_t name)",
  "intptr_t WindowFromPoint(int64 point)",
]);

export function rectOf(window) {
  const edges = new Int32Array(4);
  user32.GetWindowRect(window, edges);
  const [x, y, right, bottom] = edges;
  return { x, y, width: right - x, height: bottom - y };
}

/** Where the page in one of the browser's windows is on the screen. */
export const pageOf = (window) => rectOf(user32.FindWindowExW(window, 0, "Chrome_RenderWidgetHostHWND", null));

/** What Windows says of a window. */
export function factsOf(window) {
  const [style, extended] = [-16, -20].map((index) => user32.GetWindowLongW(window, index));
  const text = Buffer.alloc(512);
  return {
    title: text.toString("utf16le", 0, 2 * user32.GetWindowTextW(window, text, 256)),
    icon: user32.SendMessageW(window, 0x7f, 1, 0),
    owner: user32.GetWindow(window, 4),
    parent: user32.GetAncestor(window, 1),
    visible: !!(style & 0x1000_0000),
    enabled: !(style & 0x800_0000),
    minimized: !!(style & 0x2000_0000),
    maximized: !!(style & 0x100_0000),
    resizable: !!(style & 0x4_0000),
    topmost: !!(extended & 0x8),
    inTaskbar: !(extended & 0x80),
  };
}

/**
 * Under Wine an X window manager answers each change later, and so undoes newer ones, which Windows never does. A
 * process that first uses the display before the result is called keeps its windows from the window manager.
 */
function withoutWindowManager() {
  if (!isWine) return undefined;
  // This process is shared with other test files, so it must use the display before the setting changes.
  user32.WindowFromPoint(0);
  const reg = (verb, ...more) =>
    execFileSync("reg", [verb, "HKCU\\Software\\Wine\\X11 Driver", "/v", "Managed", "/f", ...more], {
      stdio: "ignore",
    });
  reg("add", "/d", "N");
  return () => reg("delete");
}

/** Runs win32-browser.js for the tests of a file. */
export function useBrowserProcess() {
  const answers = [];
  let child;
  beforeAll(async () => {
    const restore = withoutWindowManager();
    child = fork(new URL("win32-browser.js", import.meta.url), { execArgv: [], stdio: ["ignore", 2, 2, "ipc"] });
    child.on("message", ({ serial, result }) => answers[serial](result));
    await call("close", await call("open"));
    restore?.();
  });
  afterAll(async () => {
    child.kill();
    await once(child, "exit");
  });
  const call = (name, ...args) =>
    new Promise((resolve) => child.send({ serial: answers.push(resolve) - 1, name, args }));
  return { pid: () => child.pid, call };
}

/** Launches an app for the tests of a file, whose views get windows of `browser`. `opened` lists those windows. */
export function usePairedApp(browser, options) {
  const paired = {};
  const lines = [];
  beforeAll(async () => {
    paired.opened = pairViewsWith(browser);
    paired.app = await launch({ ...options, log: (line) => lines.push(line) });
    // The app would close with its last window.
    await paired.app.open("about:blank", { visible: false });
  });
  afterAll(async () => {
    vi.restoreAllMocks();
    await paired.app.close();
    expect(lines.filter((line) => /could not be changed|Chromium's is used|lost/.test(line))).toEqual([]);
  });
  return paired;
}

/**
 * Gives each view that is opened a window of `browser` in place of the one that Chromium has made. Everything else is
 * as in a real launch. It returns the list of those windows.
 */
function pairViewsWith(browser) {
  const opened = [];
  const real = platform.desktop.nativeWindowSystem;
  vi.spyOn(platform.desktop, "nativeWindowSystem").mockImplementation((...args) => {
    const system = real(...args);
    async function connect() {
      const native = await system.connect();
      async function acquire() {
        const window = await browser.call("open");
        opened.push(window);
        const moveTo = (x) => user32.SetWindowPos(window, 0, x, 70, 0, 0, 0x15);
        return (await native.windowsOf(browser.pid(), "")).acquire({
          async nudge() {
            moveTo(62);
            return { [Symbol.asyncDispose]: async () => moveTo(60) };
          },
        });
      }
      return { ...native, windowsOf: async (...args) => ({ ...(await native.windowsOf(...args)), acquire }) };
    }
    return { ...system, connect };
  });
  return opened;
}
