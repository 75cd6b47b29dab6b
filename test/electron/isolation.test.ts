import { expect } from "vitest";
import { testOnX11 as test, useDesktop } from "../support/desktop.js";
import { usePreloadedApp } from "../support/preloaded-app.js";

useDesktop();
const { inMain } = usePreloadedApp({}, { state: () => [secret, {}.polluted, typeof pageGlobal] });

/** Replaces every method of the built-ins in a window, and notes each event target and foreign object that passes. */
function spyOn(target) {
  const { apply, getPrototypeOf, ownKeys, getOwnPropertyDescriptor, defineProperty } = Reflect;
  const roots = [Object.prototype, target.Object.prototype];
  const found = { calls: 0, foreign: 0, channels: 0 };
  const inspect = (value) => {
    if (typeof value !== "function" && (typeof value !== "object" || !value)) return;
    let root = value;
    while (getPrototypeOf(root)) root = getPrototypeOf(root);
    if (getOwnPropertyDescriptor(root, "hasOwnProperty") && root !== roots[0] && root !== roots[1]) found.foreign++;
    if (value instanceof target.ShadowRoot || value instanceof target.CustomEvent) found.channels++;
  };
  const handler = {
    apply(method, self, args) {
      found.calls++;
      inspect(self);
      for (let at = 0; at < args.length; at++) inspect(args[at]);
      return apply(method, self, args);
    },
  };
  const names = "Object Array Map WeakMap Promise Function Reflect JSON EventTarget Event CustomEvent FocusEvent";
  const holders = names.split(" ").flatMap((name) => [target[name], target[name].prototype ?? {}]);
  for (const holder of holders) {
    for (const key of ownKeys(holder)) {
      const { value, get, configurable } = getOwnPropertyDescriptor(holder, key);
      if (!configurable || key === "constructor") continue;
      if (typeof value === "function") defineProperty(holder, key, { value: new Proxy(value, handler) });
      else if (get) defineProperty(holder, key, { get: new Proxy(get, handler) });
    }
  }
  return { found, inspect };
}

test("a page finds nothing of the preload among its globals, and the preload nothing of the page", async () => {
  const seen = await inMain(async () => {
    await page.loadURL(urlOf("/", "Object.prototype.polluted = true; var pageGlobal = 1"));
    const globals = await inPage(page, () =>
      Object.getOwnPropertyNames(window).filter((name) =>
        /^bezelPreload|^(secret|require|process|Buffer|global)$/i.test(name),
      ),
    );
    return [globals, await inPreload(page, "state")];
  });
  expect(seen).toEqual([[], ["of the preload", undefined, "undefined"]]);
});

test("replaced built-ins see no part of a call", async () => {
  const seen = await inMain(async (_, spyOn) => {
    await page.loadURL(urlOf("/", `var spyOn = ${spyOn}`));
    return inPage(page, async () => {
      const { found } = spyOn(window);
      found.calls = 0;
      const answer = api.invoke("echo", { list: [1] });
      const event = api.call(() => typeof window.event, document.body, Symbol("s"));
      const { calls } = found;
      return [(await answer).list[0], event, { ...found, calls }];
    });
  }, String(spyOn));
  expect(seen).toEqual([1, "undefined", { calls: 0, foreign: 0, channels: 0 }]);
});

test("getters, proxies, thenables and stack traces lead to nothing of the preload", async () => {
  const seen = await inMain(async () => {
    await page.loadURL(urlOf("/"));
    return inPage(page, async () => {
      const reached = [];
      Error.prepareStackTrace = (_, sites) => sites;
      function note(...args) {
        const sites = new Error().stack;
        reached.push(this, note.caller, ...args, ...sites.flatMap((site) => [site.getThis(), site.getFunction()]));
        reached.files = `${reached.files} ${sites.map((site) => site.getScriptNameOrSourceURL())}`;
        return 1;
      }
      const trap =
        (_, name) =>
        (...args) =>
          note(...args) && Reflect[name](...args);
      api.echo(Object.defineProperty({}, "getter", { get: note, enumerable: true }));
      api.echo(new Proxy({ a: 1 }, new Proxy({}, { get: trap })));
      api.call(note, { a: [1] });
      // biome-ignore lint/suspicious/noThenProperty: A thenable is what is tried.
      await api.call(() => ({ [Symbol.toStringTag]: "Promise", then: (resolve) => resolve(note(resolve)) }));
      reached.push(await Promise.try(api.fail).catch((error) => error));
      const objects = reached.filter((value) => Object(value) === value);
      return {
        isEnough: objects.length > 10,
        foreign: objects.filter((value) => !(value instanceof Object)).length,
        secrets: objects.filter((value) => value.secret === "of the preload").length,
        namesFile: reached.files.includes("preload.js"),
      };
    });
  });
  expect(seen).toEqual({ isEnough: true, foreign: 0, secrets: 0, namesFile: false });
});

test("an event that a careless preload hands over holds no ipcRenderer", async () => {
  const seen = await inMain(async () => {
    const returned = await inPage(page, () => {
      const { promise, resolve } = Promise.withResolvers();
      window.given = promise;
      return api.on("event", resolve);
    });
    page.send("event");
    return [returned, await inPage(page, () => given)];
  });
  expect(seen).toEqual([{}, { sender: {}, ports: [] }]);
});

test("frames run no preload, whatever their origin", async () => {
  const seen = await inMain(async ({ ipcMain }) => {
    let starts = 0;
    const count = () => starts++;
    ipcMain.on("started", count);
    const report = 'top.postMessage([typeof api, Object.keys(window).filter((key) => /preload/i.test(key))], "*")';
    const reports = await inPage(
      page,
      async (urls) => {
        const add = (src) => document.body.appendChild(Object.assign(document.createElement("iframe"), { src }));
        const reports = [typeof add("about:blank").contentWindow.api];
        for (const url of urls) {
          add(url);
          reports.push((await new Promise((onmessage) => Object.assign(window, { onmessage }))).data);
        }
        await api.invoke("echo");
        return reports;
      },
      [urlOf("/", report), urlOf("/", report, "localhost")],
    );
    ipcMain.off("started", count);
    return [starts, ...reports];
  });
  expect(seen).toEqual([0, "undefined", ["undefined", []], ["undefined", []]]);
});

test("after document.open() the API works, and a second greeting is not answered", async () => {
  const seen = await inMain(async () => {
    await page.loadURL(urlOf("/"));
    return inPage(page, async () => {
      document.open();
      const [overheard, relatedTarget] = [[], new EventTarget()];
      for (const type of ["bezel-preload", "page", "preload"])
        for (const target of [window, document, relatedTarget])
          target.addEventListener(type, (event) => overheard.push(event.type), true);
      document.write("<form name=bezelPreload><input name=receive></form><img name=bezelPreloadWrite>");
      document.close();
      dispatchEvent(new FocusEvent("bezel-preload", { relatedTarget }));
      return [await api.invoke("echo", 1), overheard];
    });
  });
  expect(seen).toEqual([1, ["bezel-preload"]]);
});

test("a large message shows the page no address in a violation of its CSP", async () => {
  const seen = await inMain(async () => {
    await page.loadURL(
      urlOf("/strict", "var blocked = []; onsecuritypolicyviolation = (e) => blocked.push(e.blockedURI)"),
    );
    return inPage(page, () =>
      api.invoke("echo", "x".repeat(1e6)).then(async ({ length }) => {
        // This violation comes after any that the message has caused.
        fetch("/last").catch(() => {});
        await new Promise((resolve) => addEventListener("securitypolicyviolation", resolve));
        return [length, blocked.filter((url) => !url.endsWith("/last"))];
      }),
    );
  });
  expect(seen).toEqual([1e6, []]);
});

test.for(["127.0.0.1", "localhost"])("an answer never goes to the next document, at %s", async (host) => {
  const seen = await inMain(async ({ ipcMain }, host) => {
    const answers = [];
    ipcMain.handle("slow", () => new Promise((resolve) => answers.push(resolve)));
    const script = 'api.invoke("slow").then((value) => api.send("answered", value)); api.send("asked", location.href)';
    const load = async (url) => (await Promise.all([heard("asked"), page.loadURL(url)]))[0][0];
    const urls = [];
    const noteUrl = (event, href) => urls.push(event.senderFrame.url === href);
    ipcMain.on("started", noteUrl);
    const first = await load(urlOf("/first", script));
    await load(urlOf("/second", script, host));
    ipcMain.off("started", noteUrl).removeHandler("slow");
    const [answered, pong] = [heard("answered"), heard("pong")];
    first.reply("ping", "first");
    answers[0]("first");
    page.send("ping", "second");
    answers[1]("second");
    return [(await answered)[1], (await pong)[1], first.senderFrame, urls];
  }, host);
  expect(seen).toEqual(["second", "second", null, [true, true]]);
});

test("a popup runs only the preload that it is given, before its scripts and as a sender of its own", async () => {
  const seen = await inMain(async () => {
    const seen = [];
    const given = { webPreferences: { preload: require("node:path").resolve("preload.js") } };
    const script = 'window.api?.send("loaded", api.sendSync("echo", 1)); opener?.postMessage(typeof api, "*")';
    const openPopup = (url, features) => inPage(page, (url, features) => void open(url, "", features), url, features);
    const cases = [
      ["127.0.0.1", ""],
      ["localhost", ""],
      ["127.0.0.1", "noopener"],
    ];
    page.setWindowOpenHandler(() => ({ action: "allow", overrideBrowserWindowOptions: { show: false, ...given } }));
    for (const [host, features] of cases) {
      const [[{ sender }, answer]] = await Promise.all([
        heard("loaded"),
        openPopup(urlOf("/", script, host), features),
      ]);
      seen.push([sender !== page, answer]);
      sender.close();
    }
    page.setWindowOpenHandler(() => ({ action: "allow", overrideBrowserWindowOptions: { show: false } }));
    const plain = (url) =>
      new Promise((resolve) => {
        const popup = open(url);
        window.onmessage = ({ data, source }) => source === popup && resolve([data, popup.close()][0]);
      });
    return [...seen, await inPage(page, plain, urlOf("/", script))];
  });
  expect(seen).toEqual([[true, 1], [true, 1], [true, 1], "undefined"]);
});

test("a page that prepares a blank popup's world gets the exposed API and nothing else", async () => {
  const seen = await inMain(async (_, spyOn) => {
    const webPreferences = { preload: require("node:path").resolve("preload.js") };
    page.setWindowOpenHandler(() => ({
      action: "allow",
      overrideBrowserWindowOptions: { show: false, webPreferences },
    }));
    await page.loadURL(urlOf("/", `var spyOn = ${spyOn}`));
    const prepare = () => {
      window.popup = open();
      popup.document.body.innerHTML = "<a id=bezelPreload></a><a id=bezelPreloadGate></a><a id=top></a>";
      popup.Object.prototype.polluted = true;
      window.spy = spyOn(popup);
    };
    const [[{ sender }]] = await Promise.all([heard("started"), inPage(page, prepare)]);
    const used = await inPage(page, async () => [await popup.api.invoke("echo", 1), spy.found.foreign]);
    return [sender !== page, used, await inPreload(sender, "state")];
  }, String(spyOn));
  expect(seen).toEqual([true, [1, 0], ["of the preload", undefined, "undefined"]]);
});

test("a window that a careless preload hands over arrives as the page's own, without the preload's globals", async () => {
  const seen = await inMain(async () => {
    await page.loadURL(urlOf("/"));
    return inPage(page, () => {
      document.body.append(document.createElement("iframe"));
      const [own, framed] = api.windows();
      return [own === window, framed === frames[0], Object.keys(own).filter((key) => /preload|secret/i.test(key))];
    });
  });
  expect(seen).toEqual([true, true, []]);
});

test("a sender's origin is its document's, which a sandbox takes away and a blank popup inherits", async () => {
  const [seen, origin] = await inMain(async ({ ipcMain }) => {
    const originAtStart = (start) =>
      new Promise((resolve) => {
        ipcMain.once("started", ({ senderFrame }) => resolve(senderFrame.origin));
        start();
      });
    const seen = [];
    for (const path of ["/sandboxed", "/"]) {
      let loaded;
      seen.push(await originAtStart(() => (loaded = page.loadURL(urlOf(path)))));
      await loaded;
    }
    const webPreferences = { preload: require("node:path").resolve("preload.js") };
    page.setWindowOpenHandler(() => ({
      action: "allow",
      overrideBrowserWindowOptions: { show: false, webPreferences },
    }));
    seen.push(await originAtStart(() => inPage(page, () => void open())));
    return [seen, new URL(urlOf("/")).origin];
  });
  expect(seen).toEqual(["null", origin, origin]);
});

test.for(["127.0.0.1", "localhost"])(
  "a page that comes or goes by Back never speaks as the other, at %s",
  async (host) => {
    const seen = await inMain(async ({ ipcMain }, host) => {
      const script = `for (const type of ["pageshow", "pagehide", "visibilitychange", "resume", "freeze"])
      addEventListener(type, () => api.send("at", location.href, type), true);
      onpageshow = () => api.invoke("echo").then(() => api.send("shown"))`;
      const wrong = [];
      ipcMain.on("at", ({ senderFrame }, href, type) => senderFrame && senderFrame.url !== href && wrong.push(type));
      await Promise.all([heard("shown"), page.loadURL(urlOf("/first", script))]);
      const second = urlOf("/second", script, host);
      for (const step of [`location.assign("${second}")`, "history.back()", "history.forward()"])
        await Promise.all([heard("shown"), page.executeJavaScript(`void ${step}`, true)]);
      ipcMain.removeAllListeners("at");
      return wrong;
    }, host);
    expect(seen).toEqual([]);
  },
);

test("what a busy main process sends to the page that it knows never reaches a later one of another origin", async () => {
  const seen = await inMain(async ({ ipcMain }) => {
    const { Worker } = require("node:worker_threads");
    const arrived = new Int32Array(new SharedArrayBuffer(4));
    // The next page's script asks this server for something, while the main thread is held.
    const serve = () => {
      const { parentPort, workerData } = require("node:worker_threads");
      const server = require("node:http").createServer(({ url }, response) => {
        response.setHeader("Content-Type", "text/html").end('<script>fetch("/arrived")</script>');
        if (url === "/arrived") Atomics.store(workerData, 0, 1) && Atomics.notify(workerData, 0);
      });
      server.listen(0, "127.0.0.1", () => parentPort.postMessage(server.address().port));
    };
    const worker = new Worker(`(${serve})()`, { eval: true, workerData: arrived });
    const [port] = await require("node:events").once(worker, "message");
    await page.loadURL(urlOf("/"));
    const checked = new Promise((resolve) =>
      ipcMain.once("leaving", ({ sender }) => {
        Atomics.wait(arrived, 0, 0, 10_000);
        sender.send("ping", "for the first");
        sender.postMessage("ping", "for the first");
        sender.mainFrame.executeJavaScript("window.secret = 'for the first'").catch(() => {});
        resolve([arrived[0], sender.getURL() === urlOf("/")]);
      }),
    );
    const [pong, started] = [heard("pong"), heard("started")];
    const leave = (url) => void api.invoke("echo").then(() => [api.send("leaving"), location.assign(url)]);
    await inPage(page, leave, `http://localhost:${port}/`);
    await started;
    page.send("ping", "for the second");
    const seen = [await checked, (await pong)[1], await page.mainFrame.executeJavaScript("typeof secret")];
    await worker.terminate();
    return seen;
  });
  expect(seen).toEqual([[1, true], "for the second", "undefined"]);
});
