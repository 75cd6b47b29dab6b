import { once } from "node:events";
import { readFileSync } from "node:fs";
import { createServer } from "node:http";
import { afterAll, beforeAll, expect } from "vitest";
import { fromAlias, toAlias } from "../../src/base/scheme-alias.ts";
import { urlPattern } from "../../src/electron/session/url-patterns.ts";
import { testOnX11 as test, useDesktop } from "../support/desktop.js";
import { runElectronApp, useElectronApp } from "../support/electron.js";

const DOT = '<svg xmlns="http://www.w3.org/2000/svg" width="7" height="7"/>';
const FILES = {
  "index.html": '<script type="module" crossorigin src="./entry.js"></script>',
  "entry.js": 'import { word } from "./word.js"; window.word = word;',
  "word.js": 'export const word = "module";',
  "worker.js": 'import { word } from "./word.js"; postMessage(word);',
  "strict.html": `<meta http-equiv="Content-Security-Policy" content="img-src pictures:"><img src="pictures:///a/Dot.svg"><img src="dot.svg">`,
  "inline.html": '<script>window.ran = true</script><img src="dot.svg">',
  "lister.js": `const list = (url) => fetch(url).then(() => "read", () => "refused");
    const listed = Promise.all(["./", "./?a", "/", location.href.replace("/lister.js", ""), "secret.txt?/"].map(list));
    if (self.postMessage) listed.then(postMessage);
    self.onconnect = ({ ports }) => listed.then((all) => ports[0].postMessage(all));`,
  "dot.svg": DOT,
  "secret.txt": "secret",
};
/** `show` loads a URL or a file in the one window of a partition, and `run` runs a function in that page. */
const HELPERS = `
  require("electron").protocol.registerSchemesAsPrivileged([{ scheme: "app", privileges: { standard: true, secure: true } }]);
  const windows = {};
  globalThis.fileUrl = (name) => require("node:url").pathToFileURL(require("node:path").join(__dirname, name)).href;
  globalThis.show = async (url, partition = "") => {
    windows[partition] ??= new (require("electron").BrowserWindow)({ webPreferences: { partition } });
    await windows[partition].loadURL(url.includes(":") ? url : fileUrl(url));
    return windows[partition].webContents;
  };
  globalThis.run = (contents, work, ...args) => contents.executeJavaScript("(" + work + ")(..." + JSON.stringify(args) + ")");`;

useDesktop();
const { app, inMain } = useElectronApp(FILES, HELPERS);
const server = createServer(async (request, response) => {
  const { url, method, headers } = request;
  const body = Buffer.concat(await request.toArray()).toString();
  if (url === "/moved") response.writeHead(307, { location: "/echo", "set-cookie": "hop=1" }).end();
  else if (url === "/to-file") response.writeHead(302, { location: `file://${app.folder}/secret.txt` }).end();
  else if (url === "/file")
    response.writeHead(200, { "content-disposition": "attachment; filename=a.txt" }).end("kept");
  else if (url.endsWith("/far") && !headers["proxy-authorization"])
    response.writeHead(407, { "proxy-authenticate": 'Basic realm="p"' }).end();
  else if (url === "/locked" && !headers.authorization)
    response.writeHead(401, { "www-authenticate": 'Basic realm="r"' }).end();
  else response.writeHead(200, { "x-Odd": "1" }).end(JSON.stringify({ url, method, body, headers }));
});
let site: string;
beforeAll(async () => {
  await once(server.listen(0, "127.0.0.1"), "listening");
  site = `http://127.0.0.1:${server.address().port}`;
});
afterAll(() => void server.close().closeAllConnections());

test.each(["app://a.b/c?d", "app:///home/A.png", "app://./index.html", "app://-/", "app://%2Fhome%2FA/"])(
  "%s comes back from its alias",
  (url) => expect(fromAlias(new URL(toAlias(url)).href, "app")).toBe(url),
);

test.each(["/main/a", "//a", "/./../main/a", "/%6Dain/a", "/a@main/", ":1/a"])(
  "the alias that odd hosts share does not lead to an ordinary host by %s",
  (rest) => expect(fromAlias(new URL(`https://--path.app.invalid${rest}`).href, "app")).toBeUndefined(),
);

test.each([
  ["*://*.a.example/*", "https://a.example/x", true],
  ["*://*.a.example/*", "https://nota.example/x", false],
  ["*://*/*", "file:///a", false],
  ["file://*", "file:///a/b", true],
  ["https://a.example:8/*", "https://a.example/", false],
  ["https://a.example/*.js", "https://a.example/a.js?b", false],
])("the pattern %s and %s", (pattern, url, matches) => expect(urlPattern(pattern)(new URL(url))).toBe(matches));

test("a file has modules, workers, storage, other files and any server, but no folder's list", async () => {
  const seen = await inMain(
    async (_, site) =>
      run(
        await show("index.html"),
        async (site) => {
          const request = new XMLHttpRequest();
          request.open("GET", "secret.txt", false);
          request.send();
          localStorage.kept = "stored";
          const put = await fetch(`${site}/moved`, { method: "PUT", headers: { "x-own": "1" }, body: "sent" });
          const list = (url) =>
            fetch(url).then(
              () => "listed",
              () => "refused",
            );
          const fromWorker = new Worker("worker.js", { type: "module" });
          return [
            window.word,
            await new Promise((resolve) => fromWorker.addEventListener("message", ({ data }) => resolve(data))),
            request.responseText,
            await (await fetch("secret.txt")).text(),
            localStorage.kept,
            put.headers.get("x-odd"),
            (await put.json()).body,
            ...(await Promise.all(["./", "./?a", location.href.replace("/index.html", "")].map(list))),
          ];
        },
        site,
      ),
    site,
  );
  expect(seen).toEqual([
    "module",
    "module",
    "secret",
    "secret",
    "stored",
    "1",
    "sent",
    "refused",
    "refused",
    "refused",
  ]);
});

test("a file's workers read files and list no folder", async () => {
  const seen = await inMain(async () =>
    run(await show("index.html"), () => {
      const hear = (port) => new Promise((resolve) => Object.assign(port, { onmessage: ({ data }) => resolve(data) }));
      return Promise.all([new Worker("lister.js"), new SharedWorker("lister.js").port].map(hear));
    }),
  );
  expect(seen).toEqual(Array(2).fill([...Array(4).fill("refused"), "read"]));
});

test("a remote page reads no file and no other origin, also in a window that has shown a file", async () => {
  const seen = await inMain(async (_, site) => {
    const contents = await show(site);
    const results = await run(
      contents,
      async (file, other) => {
        const image = Object.assign(new Image(), { src: file.replace("secret.txt", "dot.svg") });
        const tries = [fetch(file), fetch("/to-file"), fetch(other), fetch(other, { method: "PUT" }), image.decode()];
        const outcomes = await Promise.allSettled(tries);
        location.href = file;
        return outcomes.map(({ status }) => status);
      },
      fileUrl("secret.txt"),
      site.replace("127.0.0.1", "localhost"),
    );
    return [results, await run(contents, () => location.protocol)];
  }, site);
  expect(seen).toEqual([Array(5).fill("rejected"), "http:"]);
});

test("a remote frame in a file gets none of the file's privileges, and opens no file", async () => {
  const seen = await inMain(async ({ session: { defaultSession }, webContents }, site) => {
    const contents = await show("index.html");
    const before = webContents.getAllWebContents();
    const files = [];
    defaultSession.webRequest.onBeforeRequest({ urls: ["file://*"] }, ({ url }, callback) => {
      files.push(url);
      callback({});
    });
    await run(
      contents,
      (src) =>
        new Promise((onload) =>
          document.body.append(Object.assign(document.createElement("iframe"), { src, onload: () => onload() })),
        ),
      site,
    );
    const results = await run(
      contents.mainFrame.frames[0],
      async (file, other) => {
        const popup = open(file);
        document.body.append(Object.assign(document.createElement("iframe"), { src: file }));
        const tries = [async () => top.document.title, async () => popup.document.body.textContent.match(/secret/)[0]];
        const outcomes = await Promise.allSettled([...tries.map((each) => each()), fetch(file), fetch(other)]);
        await Promise.allSettled([top, popup].map(async (target) => Object.assign(target, { location: file })));
        await fetch("/");
        return outcomes.map(({ status }) => status);
      },
      fileUrl("secret.txt"),
      site.replace("127.0.0.1", "localhost"),
    );
    defaultSession.webRequest.onBeforeRequest(null);
    for (const each of webContents.getAllWebContents()) if (!before.includes(each)) each.destroy();
    return [results, files, contents.getURL() === fileUrl("index.html")];
  }, site);
  expect(seen).toEqual([Array(4).fill("rejected"), [], true]);
});

test("webRequest gives a file a policy, and cancels a file", async () => {
  const seen = await inMain(async ({ session: { defaultSession } }) => {
    const { webRequest } = defaultSession;
    const types = [];
    webRequest.onHeadersReceived(({ responseHeaders }, callback) =>
      callback({ responseHeaders: { ...responseHeaders, "Content-Security-Policy": ["script-src 'self'"] } }),
    );
    webRequest.onBeforeRequest({ urls: ["file://*"] }, ({ url, resourceType }, callback) => {
      types.push(resourceType);
      callback({ cancel: url.endsWith(".svg") });
    });
    const look = async () => run(await show("inline.html"), () => [!!window.ran, document.images[0].naturalWidth]);
    const guarded = await look();
    webRequest.onHeadersReceived(null);
    webRequest.onBeforeRequest(null);
    return [guarded, [...new Set(types)], await look()];
  });
  expect(seen).toEqual([
    [false, 0],
    ["mainFrame", "image"],
    [true, 7],
  ]);
});

test("webRequest takes a page's request and the app's own through the same stages", async () => {
  const seen = await inMain(async ({ session }, site) => {
    const own = session.fromPartition("stages");
    const contents = await show("index.html", "stages");
    const stages = [];
    const filter = { urls: [`${site}/*`] };
    own.webRequest.onBeforeSendHeaders(filter, ({ requestHeaders }, callback) =>
      callback({ requestHeaders: { ...requestHeaders, "User-Agent": "changed" } }),
    );
    for (const stage of ["onBeforeRedirect", "onResponseStarted"])
      own.webRequest[stage](filter, () => stages.push(stage));
    const results = [];
    const ask = async (url) => (await fetch(url)).json();
    for (const send of [(url) => run(contents, ask, url), async (url) => (await own.fetch(url)).json()]) {
      const completed = new Promise((resolve) => own.webRequest.onCompleted(filter, resolve));
      const { headers } = await send(`${site}/moved`);
      results.push([headers["user-agent"], (await completed).statusCode, ...stages.splice(0)]);
    }
    return results;
  }, site);
  expect(seen).toEqual(Array(2).fill(["changed", 200, "onBeforeRedirect", "onResponseStarted"]));
});

test("a page under a custom scheme has modules and fetch, and the app sees its own URLs", async () => {
  const seen = await inMain(async ({ protocol, net }, site) => {
    const asked = [];
    protocol.handle("app", async (request) => {
      asked.push(request.url);
      if (request.method === "POST") return new Response(await request.text());
      return net.fetch(fileUrl(new URL(request.url).pathname));
    });
    const contents = await show("app://./index.html");
    const page = await run(contents, async () => [
      window.word,
      await (await fetch("/a", { method: "POST", body: "b" })).text(),
    ]);
    const url = contents.getURL();
    const foreign = await run(await show(site), () =>
      fetch("app://./secret.txt").then(
        () => "read",
        () => "refused",
      ),
    );
    return [page, url, foreign, asked];
  }, site);
  const asked = ["index.html", "entry.js", "word.js", "a"].map((path) => `app://./${path}`);
  expect(seen).toEqual([["module", "b"], "app://./index.html", "refused", asked]);
});

test("a document of a scheme that is not standard shows that scheme's pictures, and reads nothing of it", async () => {
  const seen = await inMain(async ({ protocol, net }) => {
    protocol.handle("media", ({ url }) => net.fetch(fileUrl(new URL(url).pathname)));
    const contents = await show("media:///inline.html");
    const outcomes = await run(contents, async () => {
      const frame = Object.assign(document.createElement("iframe"), { src: "secret.txt" });
      await new Promise((onload) => document.body.append(Object.assign(frame, { onload })));
      const tries = [fetch("secret.txt"), (async () => frame.contentWindow.document.title)()];
      const statuses = (await Promise.allSettled(tries)).map(({ status }) => status);
      return [window.ran, document.images[0].naturalWidth, ...statuses];
    });
    return [...outcomes, contents.mainFrame.origin];
  });
  expect(seen).toEqual([true, 7, "rejected", "rejected", "null"]);
});

test("a policy that names a custom scheme allows that and refuses the rest, also beside webRequest", async () => {
  const seen = await inMain(async ({ protocol, session: { defaultSession } }) => {
    const asked = [];
    protocol.registerFileProtocol("pictures", ({ url }, callback) => {
      asked.push(url);
      callback({ path: `${__dirname}/dot.svg` });
    });
    const widths = async () =>
      run(await show("strict.html"), () =>
        Promise.all(
          [...document.images].map((image) =>
            image.decode().then(
              () => image.naturalWidth,
              () => 0,
            ),
          ),
        ),
      );
    const alone = await widths();
    defaultSession.webRequest.onHeadersReceived(({ responseHeaders }, callback) =>
      callback({ responseHeaders: { ...responseHeaders, "Content-Security-Policy": "default-src 'self' pictures:" } }),
    );
    const beside = await widths();
    defaultSession.webRequest.onHeadersReceived(null);
    return [alone, beside, [...new Set(asked)]];
  });
  expect(seen).toEqual([[7, 0], [7, 0], ["pictures:///a/Dot.svg"]]);
});

test("a handler of http answers pages, and can pass a request on to the network", async () => {
  const seen = await inMain(async ({ protocol, net }, site) => {
    protocol.handle("http", async (request) => {
      const { headers } = await (await net.fetch(request, { bypassCustomProtocolHandlers: true })).json();
      return new Response(`handled ${Object.keys(headers).filter((name) => name.includes("bezel"))}.`);
    });
    const text = await run(await show(site), () => document.body.textContent);
    protocol.unhandle("http");
    return text;
  }, site);
  expect(seen).toBe("handled .");
});

test("a partition has its own cookies, storage and user agent, tells of a server's cookie, and clears them", async () => {
  const seen = await inMain(async ({ session }, site) => {
    const own = session.fromPartition("own");
    own.setUserAgent("Own/1");
    const changed = require("node:events").once(own.cookies, "changed");
    const contents = await show(`${site}/moved`, "own");
    const [, { name }, cause] = await changed;
    await run(contents, () => localStorage.setItem("kept", "1"));
    const sent = await run(contents, () => JSON.parse(document.body.textContent).headers);
    const others = await session.fromPartition("other").cookies.get({});
    await own.clearStorageData();
    const stored = await run(await show(site, "own"), () => localStorage.length);
    return [name, cause, sent["user-agent"], sent.cookie, others, await own.cookies.get({}), stored];
  }, site);
  expect(seen).toEqual(["hop", "inserted", "Own/1", "hop=1", [], [], 0]);
});

test("a cookie's fields that are null count as left out, and removing one needs its name", async () => {
  const seen = await inMain(async ({ session }, url) => {
    const { cookies } = session.fromPartition("nulls");
    await cookies.set({ url, name: "a", value: "1", expirationDate: null, sameSite: null, httpOnly: null });
    const removal = await cookies.remove(url).catch(({ name }) => name);
    return [removal, (await cookies.get({ name: null })).map(({ name, session }) => [name, session])];
  }, site);
  expect(seen).toEqual(["TypeError", [["a", true]]]);
});

test("net.request sends what a buffer held when it was written", async () => {
  const body = await inMain(async ({ net }, url) => {
    const [request, buffer] = [net.request({ url, method: "POST" }), Buffer.alloc(2)];
    for (const letter of "ab") await new Promise((resolve) => request.write(buffer.fill(letter), resolve));
    const [response] = await require("node:events").once(request.end(), "response");
    return JSON.parse(Buffer.concat(await response.toArray())).body;
  }, site);
  expect(body).toBe("aabb");
});

test("a protocol handler with a callback can give several cookies", async () => {
  const seen = await inMain(async ({ session }) => {
    const own = session.fromPartition("callback");
    own.protocol.registerStringProtocol("text", (_, callback) =>
      callback({ data: "", headers: { "Set-Cookie": ["a=1", "b=2"], "Content-Type": "text/css" } }),
    );
    const { headers } = await own.fetch("text://a/");
    return [headers.getSetCookie(), headers.get("content-type")];
  });
  expect(seen).toEqual([["a=1", "b=2"], "text/css"]);
});

test("a frame that opens another program's link asks in its own name", async () => {
  const seen = await inMain(async ({ session }, site) => {
    const contents = await show("index.html", "external");
    const asked = new Promise((resolve) =>
      session.fromPartition("external").setPermissionRequestHandler((_, name, callback, details) => {
        callback(false);
        if (name === "openExternal") resolve(details);
      }),
    );
    const add = (src) =>
      new Promise((resolve) =>
        document.body.append(Object.assign(document.createElement("iframe"), { src, onload: () => resolve() })),
      );
    await run(contents, add, site);
    await run(contents.mainFrame.frames[0], () => void location.assign("other-program:a"));
    return asked;
  }, site);
  expect(seen).toEqual({ externalURL: "other-program:a", requestingUrl: `${site}/`, isMainFrame: false });
});

test("permissions are granted until there is a handler, which then decides", async () => {
  const seen = await inMain(async ({ session: { defaultSession } }) => {
    const request = async () => run(await show("index.html"), () => Notification.requestPermission());
    const [results, asked] = [[await request()], []];
    for (const answer of [false, true]) {
      defaultSession.setPermissionRequestHandler((_, name, callback, { requestingUrl }) => {
        asked.push(`${name} ${requestingUrl === fileUrl("index.html")}`);
        callback(answer);
      });
      results.push(await request());
    }
    defaultSession.setPermissionRequestHandler(null);
    return [results, [...new Set(asked)]];
  });
  expect(seen).toEqual([["granted", "denied", "granted"], ["notifications true"]]);
});

test("a page's download and the app's own go where will-download says", async () => {
  const seen = await inMain(async ({ session: { defaultSession } }, site) => {
    const contents = await show(site);
    const starts = [
      () => run(contents, () => void location.assign("/file")),
      () => defaultSession.downloadURL(`${site}/file`),
    ];
    const results = [];
    for (const start of starts) {
      const done = new Promise((resolve) =>
        defaultSession.once("will-download", (_, item) => {
          item.setSavePath(`${__dirname}/new/saved-${results.length}`);
          item.once("done", (_, state) => resolve([item.getFilename(), state, item.getReceivedBytes()]));
        }),
      );
      await start();
      results.push(await done);
    }
    return results;
  }, site);
  expect(seen).toEqual(Array(2).fill(["a.txt", "completed", 4]));
  for (const index of [0, 1]) expect(readFileSync(`${app.folder}/new/saved-${index}`, "utf8")).toBe("kept");
});

test("net.request logs in and uses the proxy, and no server can lead it to a file", async () => {
  const seen = await inMain(async ({ net, session }, site) => {
    const textOf = async (request) => {
      const [response] = await require("node:events").once(request.end("sent"), "response");
      return JSON.parse(Buffer.concat(await response.toArray()));
    };
    const locked = net.request({ method: "POST", url: `${site}/locked` }).on("login", (_, answer) => answer("a", "b"));
    const { body, headers } = await textOf(locked);
    await session.fromPartition("other").setProxy({ proxyRules: site, proxyBypassRules: "<-loopback>" });
    const proxied = await textOf(
      net
        .request({ method: "POST", url: `${site}/far`, partition: "other" })
        .on("login", ({ isProxy }, answer) => isProxy && answer("c", "d")),
    );
    return [body, headers.authorization, proxied.url, await net.fetch(`${site}/to-file`).catch(String)];
  }, site);
  expect(seen).toEqual(["sent", "Basic YTpi", `${site}/far`, "Error: net::ERR_UNSAFE_REDIRECT"]);
});

test.each(["quit", "exit"])("what is stored just before app.%s() is there at the next start", async (end) => {
  const main = `const { app, BrowserWindow, session } = require("electron");
    app.whenReady().then(async () => {
      const found = [];
      for (const partition of ["", "persist:Kept", "lost"]) {
        const { webContents } = new BrowserWindow({ show: false, webPreferences: { partition } });
        await webContents.loadFile(${JSON.stringify(`${app.folder}/inline.html`)});
        const { cookies } = session.fromPartition(partition);
        found.push((await cookies.get({})).length, await webContents.executeJavaScript("localStorage.length"));
        await cookies.set({ url: "${site}", name: "a", value: "1", expirationDate: Date.now() / 1000 + 3600 });
        await webContents.executeJavaScript("localStorage.a = 1");
      }
      console.log(found.join());
      app.${end}();
    });`;
  const first = runElectronApp({ "main.js": main });
  expect((await first.finished).stdout.trim()).toBe("0,0,0,0,0,0");
  const second = runElectronApp({ "main.js": main }, { env: { XDG_CONFIG_HOME: `${first.home}/.config` } });
  expect((await second.finished).stdout.trim()).toBe("1,1,1,1,0,0");
});
