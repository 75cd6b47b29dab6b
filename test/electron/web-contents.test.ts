import { createServer } from "node:http";
import { afterAll, beforeAll, expect } from "vitest";
import { testOnX11 as test, useDesktop } from "../support/desktop.js";
import { useElectronApp } from "../support/electron.js";

/** `page(url)` resolves to the WebContents of a new window, and `heard` lists events as "name path". A load may resolve before it has `stopped`. */
const HELPERS = `
  globalThis.once = require("node:events").once;
  globalThis.stopped = async (contents) => contents.isLoading() && (await once(contents, "did-stop-loading"));
  globalThis.page = async (url, webPreferences) => {
    const { BrowserWindow } = require("electron");
    for (const window of BrowserWindow.getAllWindows()) window.destroy();
    const { webContents } = new BrowserWindow({ webPreferences });
    if (url) await webContents.loadURL(url).then(() => stopped(webContents));
    return webContents;
  };
  globalThis.heard = (contents, names) => {
    const list = [];
    for (const name of names) contents.on(name, ({ url }) => list.push(url ? name + " " + new URL(url).pathname : name));
    return list;
  }`;

const FILES = {
  "a page.html": "<title>Hello</title><a href='other.html'>x</a>",
  "popup.html": "<script>early = window.fromPreload</script>",
  "preload.js": 'require("electron").contextBridge.exposeInMainWorld("fromPreload", location.href.split("/").pop())',
};

useDesktop();
const { inMain } = useElectronApp(FILES, HELPERS);

const requests = [];
const server = createServer(async (request, response) => {
  const { url, method, headers } = request;
  requests.push({ url, method, headers, body: Buffer.concat(await request.toArray()).toString() });
  if (url === "/moved") return response.writeHead(302, { location: "/landed" }).end();
  if (url === "/secret" && !headers.authorization)
    return response.writeHead(401, { "www-authenticate": 'Basic realm="r"' }).end("no");
  response.writeHead(200, { "content-type": "text/html", "content-security-policy": "style-src 'none'" });
  response.end(`<title>${url}</title><input autofocus> one two one <a href="/link" title="Tip">Link</a>`);
});
let site;
beforeAll(async () => {
  await new Promise((resolve) => server.listen(0, "127.0.0.1", resolve));
  site = `http://127.0.0.1:${server.address().port}`;
});
afterAll(() => void server.close());
const wasRequested = (path) => requests.some(({ url }) => url === path);

test("a load's events come in Electron's order, and will-navigate only for the page's own", async () => {
  const [byApp, byPage, status] = await inMain(async (_, site) => {
    const contents = await page();
    const list = heard(contents, [
      ...["did-start-loading", "did-start-navigation", "will-frame-navigate", "will-navigate", "will-redirect"],
      ...["did-navigate", "dom-ready", "did-finish-load", "did-stop-loading"],
    ]);
    const navigated = once(contents, "did-navigate");
    await contents.loadURL(`${site}/moved`);
    await stopped(contents);
    const first = list.splice(0);
    contents.executeJavaScript("location.href = '/next'");
    await once(contents, "did-stop-loading");
    return [first, list, (await navigated).slice(1)];
  }, site);
  const end = ["did-navigate", "dom-ready", "did-finish-load", "did-stop-loading"];
  expect(byApp).toEqual(["did-start-loading", "did-start-navigation /moved", "will-redirect /landed", ...end]);
  expect(byPage.slice(1)).toEqual([
    "did-start-navigation /next",
    "will-frame-navigate /next",
    "will-navigate /next",
    ...end,
  ]);
  expect(status).toEqual([`${site}/landed`, 200, "OK"]);
});

test("preventDefault keeps the page, before any request, also for a link between files", async () => {
  const seen = await inMain(async (_, site) => {
    const contents = await page(`${site}/stay`);
    async function refuse(script) {
      contents.once("will-navigate", (event) => event.preventDefault());
      contents.executeJavaScript(script);
      await once(contents, "did-stop-loading");
      return contents.getTitle();
    }
    const first = await refuse("location.href = '/refused'");
    await contents.loadFile("a page.html", { query: { a: "1" }, hash: "b" });
    await stopped(contents);
    return [first, await refuse("document.links[0].click()"), contents.getURL().split("/").at(-1)];
  }, site);
  expect([...seen, wasRequested("/refused")]).toEqual(["/stay", "Hello", "a%20page.html?a=1#b", false]);
});

test("loadURL sends its options, and a failure rejects, is reported and leaves a blank page", async () => {
  const seen = await inMain(async (_, site) => {
    const contents = await page();
    const postData = [{ type: "rawData", bytes: Buffer.from("a=1") }];
    await contents.loadURL(`${site}/post`, { postData, extraHeaders: "X-A: 1\nX-B: 2", userAgent: "Mine" });
    const failed = once(contents, "did-fail-load");
    const { code, errno, url } = await contents.loadURL("file:///no/such/file").catch((error) => error);
    const shown = await contents.executeJavaScript("document.documentElement.innerText.trim()");
    const { width, height } = (await contents.capturePage()).getSize();
    const colours = new Set(new Uint32Array(new Uint8Array((await contents.capturePage()).toBitmap()).buffer)).size;
    return { error: [errno, code, url], event: (await failed).slice(1, 5), shown, colours, area: width * height };
  }, site);
  const error = [-6, "ERR_FILE_NOT_FOUND", "file:///no/such/file"];
  expect(seen).toMatchObject({ error, event: [...error, true], shown: "", colours: 1 });
  expect(seen.area).toBeGreaterThan(100_000);
  const headers = { "x-a": "1", "x-b": "2", "user-agent": "Mine" };
  expect(requests.find(({ url }) => url === "/post")).toMatchObject({ method: "POST", body: "a=1", headers });
});

test("a popup is denied before its request, or becomes a window that closes with its opener", async () => {
  const seen = await inMain(async (_, site) => {
    const contents = await page(`${site}/opener`);
    const asked = [];
    contents.setWindowOpenHandler(({ url, frameName }) => {
      asked.push(frameName);
      return { action: url.endsWith("/denied") ? "deny" : "allow", overrideBrowserWindowOptions: { width: 432 } };
    });
    await contents.executeJavaScript("void open('/denied', 'first')");
    contents.executeJavaScript("void open('/allowed', 'second')");
    const [window] = await once(contents, "did-create-window");
    const popup = window.webContents;
    const facts = [await popup.executeJavaScript("[document.title, opener.document.title]"), window.getSize()[0]];
    const isOpener = popup.opener === contents.mainFrame;
    contents.destroy();
    await once(window, "closed");
    return [asked, ...facts, isOpener];
  }, site);
  expect([...seen, wasRequested("/denied")]).toEqual([["first", "second"], ["/allowed", "/opener"], 432, true, false]);
});

test("a popup of its opener's origin has its preload before its own scripts, and loads once", async () => {
  const seen = await inMain(async () => {
    const contents = await page();
    await contents.loadFile("a page.html");
    const webPreferences = { preload: require("node:path").resolve("preload.js") };
    contents.setWindowOpenHandler(() => ({ action: "allow", overrideBrowserWindowOptions: { webPreferences } }));
    contents.executeJavaScript("void open('popup.html')");
    const [{ webContents: popup }] = await once(contents, "did-create-window");
    const list = heard(popup, ["dom-ready", "did-finish-load"]);
    await once(popup, "did-stop-loading");
    return [list, await popup.executeJavaScript("[early, opener.document.title]")];
  });
  expect(seen).toEqual([
    ["dom-ready", "did-finish-load"],
    ["popup.html", "Hello"],
  ]);
});

test("a guard that web-contents-created adds sees a popup's first navigation", async () => {
  await inMain(async ({ app }, site) => {
    const contents = await page(`${site}/opener`);
    app.once("web-contents-created", (_, popup) => popup.on("will-navigate", (event) => event.preventDefault()));
    contents.executeJavaScript("void open('/guarded')");
    const [{ webContents: popup }] = await once(contents, "did-create-window");
    await once(popup, "did-stop-loading");
  }, site);
  expect(wasRequested("/guarded")).toBe(false);
});

test("frames, history, styles, zoom, search and passwords work in one page", async () => {
  const seen = await inMain(async (_, site) => {
    const contents = await page(`${site}/first`, { zoomFactor: 1.5 });
    contents.on("login", (event, _request, { realm }, callback) => {
      event.preventDefault();
      callback(realm, "password");
    });
    await contents.loadURL(`${site}/secret`);
    const key = await contents.insertCSS("body { order: 7 }");
    const order = () => contents.executeJavaScript("getComputedStyle(document.body).order");
    const orders = [await order(), await contents.removeInsertedCSS(key).then(order)];
    contents.findInPage("one");
    const [, { matches }] = await once(contents, "found-in-page");
    contents.executeJavaScript("document.body.insertAdjacentHTML('beforeend', '<iframe name=inner src=/frame>')");
    await once(contents, "did-frame-finish-load");
    const [frame] = contents.mainFrame.frames;
    const inFrame = [frame.name, frame.origin === site, await frame.executeJavaScript("document.title")];
    const titles = contents.navigationHistory.getAllEntries().map(({ title }) => title);
    const ratio = await contents.executeJavaScript("devicePixelRatio");
    contents.navigationHistory.goBack();
    await once(contents, "did-finish-load");
    return { orders, matches, inFrame, titles, ratio, end: [contents.getTitle(), frame.isDestroyed()] };
  }, site);
  expect(seen).toEqual({
    orders: ["7", "0"],
    matches: 2,
    inFrame: ["inner", true, "/frame"],
    titles: ["/first", "/secret"],
    ratio: 1.5,
    end: ["/first", true],
  });
});

test("input types and edits, a chord can be prevented, and a right click is described", async () => {
  const seen = await inMain(async (_, site) => {
    const contents = await page(`${site}/input`);
    contents.on("before-input-event", (event, { key, control }) => control && key === "k" && event.preventDefault());
    const { x, y } = await contents.executeJavaScript(`
      keys = []; document.querySelector("input").focus(); onkeydown = ({ key }) => void keys.push(key);
      document.links[0].getBoundingClientRect().toJSON()`);
    for (const type of ["keyDown", "char", "keyUp"]) contents.sendInputEvent({ type, keyCode: "x" });
    for (const keyCode of "ka") contents.sendInputEvent({ type: "keyDown", keyCode, modifiers: ["control"] });
    const selected = await contents.executeJavaScript(`new Promise(function check(done) {
      String(getSelection()) ? done([String(getSelection()), [...keys]]) : requestAnimationFrame(() => check(done)) })`);
    contents.delete();
    await contents.insertText("new");
    const value = await contents.executeJavaScript("document.activeElement.value");
    for (const type of ["mouseDown", "mouseUp"]) contents.sendInputEvent({ type, button: "right", x: x + 5, y: y + 5 });
    const [, { linkURL, linkText, titleText }] = await once(contents, "context-menu");
    return [...selected, value, linkURL, linkText, titleText];
  }, site);
  expect(seen).toEqual(["x", ["x", "a"], "new", `${site}/link`, "Link", "Tip"]);
});

test("a page that objects stays, until will-prevent-unload overrules it", async () => {
  const seen = await inMain(async ({ webContents }, site) => {
    const contents = await page(`${site}/unsaved`);
    await contents.executeJavaScript("void (onbeforeunload = () => 'unsaved')", true);
    const { code } = await contents.loadURL(`${site}/elsewhere`).catch((error) => error);
    const title = await contents.executeJavaScript("document.title");
    contents.on("will-prevent-unload", (event) => event.preventDefault());
    contents.close({ waitForBeforeUnload: true });
    await once(contents, "destroyed");
    return [code, title, contents.isDestroyed(), webContents.fromId(contents.id)];
  }, site);
  expect(seen).toEqual(["ERR_ABORTED", "/unsaved", true, undefined]);
});

test("a hidden page has no focus, stays for a foreign scheme, gives a node as {} and can close itself", async () => {
  const seen = await inMain(async ({ BrowserWindow, session }, site) => {
    session.defaultSession.setPermissionRequestHandler((_contents, _permission, answer) => answer(false));
    const window = new BrowserWindow({ show: false });
    const contents = window.webContents;
    for (const path of ["/one", "/two"]) await contents.loadURL(site + path);
    const { code } = await contents.loadURL("unknown-scheme://a").catch((error) => error);
    const facts = [code, contents.getTitle(), await contents.executeJavaScript("document.body"), contents.isFocused()];
    facts.push(await contents.executeJavaScript("new Event('a')"));
    window.show();
    await once(contents, "focus");
    contents.executeJavaScript("close()");
    await once(window, "closed");
    return facts;
  }, site);
  expect(seen).toEqual(["ERR_FAILED", "/two", {}, false, {}]);
});

test("with backgroundThrottling off, a hidden page counts as visible and has no focus, also after a load", async () => {
  const seen = await inMain(async (_, site) => {
    const contents = await page(`${site}/throttled`);
    const until = (state) =>
      contents.executeJavaScript(`new Promise(function check(done) {
        if (document.visibilityState + " " + document.hasFocus() === "${state}") done(location.pathname);
        else for (const type of ["visibilitychange", "blur"]) addEventListener(type, () => check(done), { once: true });
      })`);
    if (!contents.isFocused()) await once(contents, "focus");
    contents.getOwnerBrowserWindow().hide();
    const paths = [await until("hidden false")];
    contents.backgroundThrottling = false;
    paths.push(await until("visible false"));
    await contents.loadURL(`${site}/next`);
    paths.push(await until("visible false"));
    contents.backgroundThrottling = true;
    return [...paths, await until("hidden false")];
  }, site);
  expect(seen).toEqual(["/throttled", "/throttled", "/next", "/next"]);
});

test("the debugger has a session of its own, and printToPDF uses Letter", async () => {
  const seen = await inMain(async (_, site) => {
    const contents = await page(`${site}/debugged`);
    contents.debugger.attach();
    const message = once(contents.debugger, "message");
    await contents.debugger.sendCommand("Runtime.enable");
    await contents.debugger.sendCommand("Runtime.disable");
    contents.debugger.detach();
    const logged = once(contents, "console-message");
    await contents.executeJavaScript("console.warn('still', 1)");
    const [{ level, message: text }] = await logged;
    const box = /MediaBox \[(.*?)\]/.exec((await contents.printToPDF({})).toString("latin1"))[1];
    return [(await message)[1], level, text, box];
  }, site);
  expect(seen).toEqual(["Runtime.executionContextCreated", "warning", "still 1", "0 0 612 792"]);
});
