import { useElectronApp } from "./electron.js";

const STRICT = "default-src 'none'; script-src 'self'; frame-src *";

const PRELOAD = `
  const { contextBridge, ipcRenderer, webFrame, webUtils } = require("electron");
  globalThis.secret = "of the preload";
  ipcRenderer.on("ping", (event, ...args) => ipcRenderer.send("pong", ...args));
  ipcRenderer.on("run", async (event, source) => {
    const outcome = async () => tasks[source](require("electron"));
    ipcRenderer.send("ran", await outcome().catch((error) => "threw " + error.message));
  });
  contextBridge.exposeInMainWorld("api", {
    version: { parts: [1, 2] },
    send: (...args) => ipcRenderer.send(...args),
    invoke: (...args) => ipcRenderer.invoke(...args),
    sendSync: (...args) => ipcRenderer.sendSync(...args),
    on: (channel, listener) => ipcRenderer.on(channel, listener),
    echo: (value) => value,
    call: (work, ...args) => work(...args),
    fail() { throw Object.assign(new TypeError("It failed."), { secret }); },
    windows: () => [globalThis, frames[0]],
    pathOf: (file) => webUtils.getPathForFile(file),
  });
  ipcRenderer.send("started", location.href, document.scripts.length);`;

/** This runs in the main process. Its server has a page at any path, which runs the script that `?run=` holds. */
function setUp(strict) {
  const { BrowserWindow, ipcMain } = require("electron");
  const { once } = require("node:events");
  const server = require("node:http").createServer((request, response) => {
    const { pathname, search, searchParams } = new URL(request.url, "http://x");
    const isScript = pathname === "/script.js";
    response.setHeader("Content-Type", isScript ? "text/javascript" : "text/html");
    if (pathname === "/strict") response.setHeader("Content-Security-Policy", strict);
    if (pathname === "/sandboxed") response.setHeader("Content-Security-Policy", "sandbox allow-scripts");
    response.end(isScript ? searchParams.get("run") : `<script src="/script.js${search}"></script><body>`);
  });
  server.listen(0, "127.0.0.1");
  ipcMain.handle("echo", (_, value) => value);
  ipcMain.on("echo", (event, value) => Object.assign(event, { returnValue: value }));
  Object.assign(globalThis, {
    urlOf: (path, script = "", host = "127.0.0.1") =>
      `http://${host}:${server.address().port}${path}?run=${encodeURIComponent(script)}`,
    heard: (channel) => once(ipcMain, channel),
    open(preload = "preload.js", preferences = {}) {
      const webPreferences = { preload: require("node:path").resolve(preload), ...preferences };
      return new BrowserWindow({ show: false, webPreferences }).webContents;
    },
    inPage: (contents, work, ...args) => contents.executeJavaScript(`(${work})(...${JSON.stringify(args)})`),
    async inPreload(contents, task) {
      contents.send("run", task);
      return (await heard("ran"))[1];
    },
  });
}

/**
 * Gives these tests an Electron app whose `page` has a preload. `inPreload(page, name)` runs one of `tasks` there, and
 * `inPage` a function in the page's own world.
 */
export function usePreloadedApp(files = {}, tasks = {}) {
  const listed = Object.entries(tasks).map(([name, task]) => `${name}: ${task}`);
  const before = `(${setUp})(${JSON.stringify(STRICT)});
    require("electron").app.whenReady().then(() => (globalThis.page = open()))`;
  return useElectronApp({ "preload.js": `const tasks = {${listed}};${PRELOAD}`, ...files }, before);
}
