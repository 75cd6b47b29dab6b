import { join } from "node:path";
import { expect } from "vitest";
import { testOnX11 as test, useDesktop } from "../support/desktop.js";
import { usePreloadedApp } from "../support/preloaded-app.js";

const FILES = {
  "index.html": "<input type=file>",
  "other.html": "",
  "shared.js": "globalThis.order = ['session']",
  "broken.js": "const = 1",
  "sandboxed.js": `
    try { require("./library.cjs") } catch (error) { var refusal = error.message }
    const { EventEmitter } = require("node:events");
    setImmediate(() => require("electron/renderer").ipcRenderer.send("seen", {
      order, refusal, argument: process.argv.at(-1), type: process.type, isGlobal: global === window,
      hex: Buffer.from("hi").toString("hex"), host: require("url").parse("http://a.example/b").host,
      kinds: [typeof new EventEmitter().once, typeof require("timers").setTimeout],
    }));
    require("node:fs");`,
  "module.mjs": `
    import { ipcRenderer } from "electron";
    import library, { name } from "./library.cjs";
    import * as parts from "./parts.mjs";
    import toolkit from "toolkit";
    const later = await import("./more.mjs");
    ipcRenderer.send("seen", [library.name, name, { ...parts, default: parts.default() }, toolkit, later.c, import.meta.url.endsWith("/module.mjs")]);`,
  "library.cjs": 'exports.name = require("./name.json")',
  "name.json": '\uFEFF"library"',
  "parts.mjs": 'export const { a, b: [b] = [2] } = { a: 1 }\nexport * from "./more.mjs"\nexport default (() => 4)',
  "more.mjs": "const three = 3; export { three as c }",
  "node_modules/toolkit/index.js": 'module.exports = typeof require("electron").ipcRenderer.invoke',
};

const TASKS = {
  clones: async ({ ipcRenderer }) => {
    const cycle = {
      [Symbol("dropped")]: 1,
      point: new (class Point {
        x = 1;
      })(),
    };
    cycle.self = cycle;
    const values = [new Date(5), new Map([[1n, new Set([/a/g])]]), new Uint16Array([1, 2]), new RangeError("r"), cycle];
    return await ipcRenderer.invoke("echo", [...values, undefined, Number.NaN, "\ud800"]);
  },
  sendFunction: ({ ipcRenderer }) => ipcRenderer.send("x", { run() {} }),
  sendNode: ({ ipcRenderer }) => ipcRenderer.send("x", document.body),
  duringSync: ({ ipcRenderer }) => {
    const order = [];
    const heard = new Promise((resolve) => ipcRenderer.once("meanwhile", () => resolve(order.push("message"))));
    order.push(ipcRenderer.sendSync("interrupt"));
    return heard.then(() => order);
  },
  frame: async ({ webFrame, contextBridge }) => {
    const key = webFrame.insertCSS("body { color: rgb(1, 2, 3) }");
    const colours = [getComputedStyle(document.body).color];
    webFrame.removeInsertedCSS(key);
    colours.push(getComputedStyle(document.body).color);
    webFrame.setZoomLevel(1);
    const zoom = webFrame.getZoomFactor();
    webFrame.setZoomFactor(1);
    const func = (add) => add(api.version.parts[1]);
    const sum = contextBridge.executeInMainWorld({ func, args: [(number) => number + 1] });
    return { colours, zoom, sum, type: await webFrame.executeJavaScript("typeof api + typeof secret") };
  },
  ports: async ({ ipcRenderer }) => {
    const { port1, port2 } = new MessageChannel();
    ipcRenderer.postMessage("port", "hello", [port2]);
    const { ports } = await new Promise((resolve) => Object.assign(port1, { onmessage: resolve }));
    return (await new Promise((resolve) => Object.assign(ports[0], { onmessage: resolve }))).data;
  },
};

useDesktop();
const { app, inMain } = usePreloadedApp(FILES, TASKS);

test("a preload runs before the page's scripts under a strict CSP, and again after a reload and a crash", async () => {
  const seen = await inMain(async () => {
    const seen = [];
    const url = urlOf("/strict", 'api.send("loaded", typeof secret, api.sendSync("echo", 1))');
    const crash = async () => {
      const gone = new Promise((resolve) => page.once("render-process-gone", resolve));
      page.forcefullyCrashRenderer();
      await gone;
      page.reload();
    };
    for (const step of [() => page.loadURL(url), () => page.reload(), crash]) {
      const stopped = () => new Promise((resolve) => page.once("did-finish-load", resolve));
      const [started, loaded] = await Promise.all([heard("started"), heard("loaded"), stopped(), step()]);
      seen.push([started[2], ...loaded.slice(1)]);
    }
    return seen;
  });
  expect(seen).toEqual(Array(3).fill([0, "undefined", 1]));
});

test("values cross as structured clones, and functions and nodes are refused", async () => {
  const [values, ...refusals] = await inMain(async () => [
    await inPreload(page, "clones"),
    await inPreload(page, "sendFunction"),
    await inPreload(page, "sendNode"),
  ]);
  const cycle = { point: { x: 1 } };
  cycle.self = cycle;
  const expected = [new Date(5), new Map([[1n, new Set([/a/g])]]), new Uint16Array([1, 2]), new RangeError("r"), cycle];
  expect(values).toEqual([...expected, undefined, Number.NaN, "\ud800"]);
  expect(refusals).toEqual(Array(2).fill("threw An object could not be cloned."));
  await expect(inMain(() => page.send("x", () => {}))).rejects.toThrow("Failed to serialize arguments");
});

test("messages of every kind and size keep their order", async () => {
  const { order, sizes } = await inMain(async ({ ipcMain }) => {
    const order = [];
    const note = (event, index) => Object.assign(event, { returnValue: order.push(index) }).type;
    ipcMain.on("note", note).handle("note", note);
    const sizes = await inPage(page, async () => {
      for (let index = 0; index < 60; index++)
        api[["send", "invoke", "send", "sendSync"][index % 4]]("note", index, "x".repeat(index % 7 ? 1 : 100_000));
      const bytes = await api.invoke("echo", new Uint8Array(7e6).fill(7));
      return [bytes.length, bytes.at(-1), api.sendSync("echo", "é".repeat(1e6)).length];
    });
    return { order, sizes };
  });
  expect(order).toEqual([...Array(60).keys()]);
  expect(sizes).toEqual([7e6, 7, 1e6]);
});

test("a large invoke and its answer stay off the pipe, even under a strict CSP", async () => {
  const seen = await inMain(async () => {
    const contents = open();
    await contents.loadURL(urlOf("/strict"));
    const sizes = await inPage(contents, async () => [(await api.invoke("echo", new Uint8Array(1e6))).length]);
    contents.debugger.attach();
    contents.debugger.on("message", (_, name, { response }) => {
      if (name.startsWith("Network.webSocketFrame") && response.payloadData.length > 1e6) sizes.push(name);
    });
    await contents.debugger.sendCommand("Network.enable");
    await inPage(contents, async () => void (await api.invoke("echo", new Uint8Array(1e6))));
    // The debugger has a session of its own, whose events are all there once it has answered a command.
    await contents.debugger.sendCommand("Runtime.getIsolateId");
    contents.destroy();
    return sizes;
  });
  expect(seen).toEqual([1e6, "Network.webSocketFrameSent", "Network.webSocketFrameReceived"]);
});

test("bursts of every size keep their order both ways, and a send keeps its place among console messages", async () => {
  const { inApp, inRenderer } = await inMain(async ({ ipcMain }) => {
    const [contents, inApp] = [open(), []];
    await contents.loadURL(urlOf("/"));
    contents.on("console-message", ({ message }) => inApp.push(Number(message)));
    ipcMain.on("step", (_, index) => inApp.push(index));
    ipcMain.handle("step", (event, index, padding) => {
      event.sender.send("step", index, padding);
      inApp.push(index);
    });
    const inRenderer = await inPage(contents, async () => {
      const got = [];
      api.on("step", (_, index) => got.push(index));
      const padding = (index) => (index % 500 ? "" : "x".repeat(200_000));
      await Promise.all(Array.from({ length: 3000 }, (_, index) => api.invoke("step", index, padding(index))));
      api.send("step", 3000, "x".repeat(3e6));
      console.log(3001);
      await api.invoke("echo");
      return got;
    });
    contents.destroy();
    return { inApp, inRenderer };
  });
  expect([inApp, inRenderer]).toEqual([[...Array(3002).keys()], [...Array(3000).keys()]]);
});

test("a script does not overtake a large message, nor a small one behind a large answer", async () => {
  const seen = await inMain(async ({ ipcMain }) => {
    const contents = open();
    await contents.loadURL(urlOf("/"));
    await contents.executeJavaScript("got = []; api.on('sized', (_, text) => got.push(text.length)); 0");
    const sendAndLook = (size) => {
      contents.send("sized", "x".repeat(size));
      return contents.executeJavaScript("got.at(-1)");
    };
    const seen = [await sendAndLook(3e6)];
    await contents.executeJavaScript("api.invoke('echo', 'x'.repeat(1e5)).then(() => 0)");
    const behind = new Promise((resolve) =>
      ipcMain.handleOnce("large", () => {
        setImmediate(() => resolve(sendAndLook(1)));
        return new Uint8Array(8e6);
      }),
    );
    const answer = contents.executeJavaScript("api.invoke('large').then(({ length }) => length)");
    seen.push(await behind, await answer);
    contents.destroy();
    return seen;
  });
  expect(seen).toEqual([3e6, 1, 8e6]);
});

test.for(["location.reload()", "close()"])("a large invoke arrives once if %s follows at once", async (leave) => {
  const saved = await inMain(async ({ ipcMain }, leave) => {
    const [contents, saved] = [open(), []];
    await contents.loadURL(urlOf("/"));
    ipcMain.handle("save", (_, text) => void saved.push(text.length));
    const script = `api.invoke("save", "x".repeat(1e5)).then(() => {
      api.invoke("save", "x".repeat(5e6));
      api.send("saved");
      ${leave};
    }); 0`;
    await Promise.all([heard("saved"), contents.executeJavaScript(script)]);
    ipcMain.removeHandler("save");
    if (leave !== "close()") contents.destroy();
    return saved;
  }, leave);
  expect(saved).toEqual([1e5, 5e6]);
});

test("a message goes to the frame, the contents and ipcMain, and names its sender", async () => {
  const seen = await inMain(async ({ ipcMain }) => {
    const seen = [];
    page.once("ipc-message", (_, channel) => seen.push(channel));
    page.mainFrame.ipc.once("pong", () => seen.push("frame"));
    page.ipc.once("pong", () => seen.push("contents"));
    page.mainFrame.send("ping", 1);
    const [event] = await heard("pong");
    event.reply("ping", 2);
    seen.push(event.sender === page, event.senderFrame === page.mainFrame, (await heard("pong"))[1]);
    ipcMain.once("interrupt", (event) => {
      page.send("meanwhile");
      event.returnValue = "answer";
    });
    return [...seen, await inPreload(page, "duringSync")];
  });
  expect(seen).toEqual(["pong", "frame", "contents", true, true, 2, ["answer", "message"]]);
});

test("invoke rejects with a handler's error, or if there is no handler", async () => {
  const errors = await inMain(({ ipcMain }) => {
    ipcMain.handleOnce("fail", () => Promise.reject(new TypeError("No.")));
    return inPage(page, () => Promise.all([1, 2].map(() => api.invoke("fail").catch(({ message }) => message))));
  });
  expect(errors).toEqual([
    "Error invoking remote method 'fail': TypeError: No.",
    "Error invoking remote method 'fail': Error: No handler registered for 'fail'",
  ]);
});

test("the context bridge copies and freezes data, and carries functions, promises, symbols and nodes", async () => {
  const seen = await inMain(() =>
    inPage(page, async () => {
      const failure = (work) => Promise.try(work).catch((error) => [error.constructor === Error, error.message]);
      const inShadow = document.createElement("p").attachShadow({ mode: "open" }).appendChild(new Image());
      const same = [() => {}, Symbol("own"), Symbol.iterator, document.body, inShadow];
      const data = { list: [1n, new Date(1)], blob: new Blob(["text"]) };
      data.self = data;
      const copy = api.echo(data);
      return {
        frozen: Object.isFrozen(api.version.parts) && !Reflect.set(window, "api", 1),
        same: same.map((value) => api.echo(value) === value),
        copy: [copy !== data, copy.self === copy, copy.list[1] instanceof Date, await copy.blob.text()],
        called: await api.call(async (number) => number + 1, 1),
        thrown: await failure(api.fail),
        rejected: await failure(() => api.echo(Promise.reject(new RangeError("Later.")))),
        refused: await failure(() => api.echo(new WeakMap())),
      };
    }),
  );
  expect(seen).toEqual({
    frozen: true,
    same: Array(5).fill(true),
    copy: [true, true, true, "text"],
    called: 2,
    thrown: [true, "It failed."],
    rejected: [true, "Later."],
    refused: [true, "An object could not be cloned."],
  });
});

test("webFrame styles, zooms and runs scripts in the page, whatever its CSP", async () => {
  expect(await inMain(() => inPreload(page, "frame"))).toEqual({
    colours: ["rgb(1, 2, 3)", "rgb(0, 0, 0)"],
    zoom: 1.2,
    sum: 3,
    type: "objectundefined",
  });
});

test("ports pass both ways, and close with their document", async () => {
  const seen = await inMain(async ({ MessageChannelMain }) => {
    const answer = inPreload(page, "ports");
    const [event, greeting] = await heard("port");
    const { port1, port2 } = new MessageChannelMain();
    port1.postMessage(new Set([1]));
    event.ports[0].postMessage(null, [port2]);
    const received = await answer;
    port1.start();
    await Promise.all([new Promise((resolve) => port1.once("close", resolve)), page.loadFile("index.html")]);
    return [greeting, received];
  });
  expect(seen).toEqual(["hello", new Set([1])]);
});

test("getPathForFile knows a chosen and a dropped file, and none that the page has made", async () => {
  const path = join(app.folder, "other.html");
  const paths = await inMain(async (_, path) => {
    page.debugger.attach();
    const { result } = await page.debugger.sendCommand("Runtime.evaluate", { expression: "document.body.firstChild" });
    await page.debugger.sendCommand("DOM.setFileInputFiles", { objectId: result.objectId, files: [path] });
    await inPage(page, () => {
      document.ondragover = (event) => event.preventDefault();
      window.dropped = new Promise((resolve) =>
        addEventListener("drop", (event) => resolve([event.dataTransfer.files[0], event.preventDefault()][0])),
      );
    });
    const data = { items: [], files: [path], dragOperationsMask: 1 };
    for (const type of ["dragEnter", "dragOver", "drop"])
      await page.debugger.sendCommand("Input.dispatchDragEvent", { type, x: 300, y: 300, data });
    page.debugger.detach();
    return inPage(page, async () =>
      [document.body.firstChild.files[0], await dropped, new File([], "/made.txt")].map(api.pathOf),
    );
  }, path);
  expect(paths).toEqual([path, path, ""]);
});

test("messages go both ways in a page that Back has brought back", async () => {
  const seen = await inMain(async () => {
    await page.loadURL(urlOf("/first", 'onpageshow = () => api.invoke("echo", 1).then(() => api.send("shown"))'));
    await Promise.all([heard("started"), inPage(page, (url) => void location.assign(url), urlOf("/second"))]);
    await inPage(page, () => 0);
    await Promise.all([heard("shown"), inPage(page, () => history.back())]);
    page.send("ping", 2);
    const [{ senderFrame }, value] = await heard("pong");
    return [new URL(senderFrame.url).pathname, value];
  });
  expect(seen).toEqual(["/first", 2]);
});

test("what a page sends as it unloads arrives once, in a navigation and when it closes", async () => {
  const said = await inMain(async ({ ipcMain }) => {
    const said = [];
    ipcMain.on("bye", (_, word) => said.push(word));
    const contents = open();
    await contents.loadFile("index.html");
    const steps = {
      file: () => contents.loadURL(urlOf("/")),
      site: () => contents.loadFile("other.html"),
      closed: () => contents.close(),
    };
    for (const [word, leave] of Object.entries(steps)) {
      await inPage(contents, (word) => addEventListener("pagehide", () => api.send("bye", word)), word);
      await Promise.all([heard("bye"), leave()]);
    }
    return said;
  });
  expect(said).toEqual(["file", "site", "closed"]);
});

test("a sandboxed preload has Electron's small part of Node, after the session's, and errors are reported", async () => {
  const { seen, errors } = await inMain(async ({ session }) => {
    const contents = open("sandboxed.js", { additionalArguments: ["--mine"] });
    const { resolve } = require("node:path");
    session.defaultSession.setPreloads(["shared.js", "broken.js", "absent.js"].map((name) => resolve(name)));
    const errors = [];
    contents.on("preload-error", (_, path, error) => errors.push(`${path.split(/[/\\]/).at(-1)} ${error}`));
    const [[, seen]] = await Promise.all([heard("seen"), contents.loadFile("index.html")]);
    session.defaultSession.setPreloads([]);
    contents.close();
    return { seen, errors };
  });
  expect(seen).toEqual({
    order: ["session"],
    refusal: expect.stringContaining("sandbox: false"),
    argument: "--mine",
    type: "renderer",
    isGlobal: true,
    hex: "6869",
    host: "a.example",
    kinds: ["function", "function"],
  });
  expect(errors).toEqual([
    expect.stringMatching(/^broken.js SyntaxError: Unexpected token/),
    expect.stringMatching(/^absent.js Error: ENOENT/),
    expect.stringMatching(/^sandboxed.js Error: module not found: node:fs. A stock Chromium has no Node/),
  ]);
});

test("without the sandbox a preload may be an ES module, and loads plain JavaScript", async () => {
  const seen = await inMain(async () => {
    const contents = open("module.mjs", { sandbox: false });
    const failed = new Promise((_, reject) => contents.on("preload-error", (_, __, error) => reject(error)));
    const [[, seen]] = await Promise.all([Promise.race([heard("seen"), failed]), contents.loadFile("index.html")]);
    contents.close();
    return seen;
  });
  expect(seen).toEqual(["library", "library", { a: 1, b: 2, c: 3, default: 4 }, "function", 3, true]);
});
