import { describe, expect, test } from "vitest";
import { WebSocketServer } from "ws";
import { pageFetch, sharedApp, signal } from "../../support/app.js";
import { httpServer } from "../../support/servers.js";
import { httpsServer, TRUSTING } from "../../support/tls.js";

const shared = sharedApp();
const SERVERS = { http: httpServer, https: httpsServer };
const answer = (_request, response) =>
  response.writeHead(200, { "content-type": "text/html", "access-control-allow-origin": "*" }).end("<body>");

/** A server that also accepts WebSockets, and lists their handshakes in `seen`. */
async function siteOn(scheme, handle = answer) {
  shared.during(shared.app.use(TRUSTING));
  const site = await SERVERS[scheme](handle);
  new WebSocketServer({ server: site.server }).on("connection", (socket, request) => {
    site.seen.push(request);
    socket.send("hello");
  });
  return { ...site, socketOrigin: site.origin.replace("http", "ws"), paths: () => site.seen.map(({ url }) => url) };
}

const connect = (view, url) =>
  view.evaluate(
    (url) =>
      new Promise((resolve) =>
        Object.assign(new WebSocket(url), { onmessage: ({ data }) => resolve(data), onerror: () => resolve("failed") }),
      ),
    url,
  );

/** Cancels each request whose URL has "/ad" in it, and lists what it has cancelled. */
function blockList() {
  const blocked = [];
  const onBeforeResourceLoad = ({ request, view }) => {
    if (!request.url.includes("/ad")) return undefined;
    blocked.push({ url: request.url, type: request.resourceType, view });
    return "cancel";
  };
  return { blocked, handlers: { onBeforeResourceLoad } };
}

describe.each(["http", "https"])("a block list, over %s", (scheme) => {
  test("holds for a WebSocket, also to a server whose pages it allows", async () => {
    const site = await siteOn(scheme);
    const { blocked, handlers } = blockList();
    shared.during(shared.app.use(handlers));
    const view = await shared.app.open(site.origin);
    expect(await connect(view, `${site.socketOrigin}/ad`)).toBe("failed");
    expect(await connect(view, `${site.socketOrigin}/chat`)).toBe("hello");
    expect(blocked).toEqual([{ url: `${site.socketOrigin}/ad`, type: "websocket", view }]);
    expect(site.paths()).toEqual(["/", "/chat"]);
  });

  test("holds for shared workers that start while the program is busy", async () => {
    const [site, ads] = [await siteOn(scheme), await siteOn(scheme)];
    const { blocked, handlers } = blockList();
    shared.during(shared.app.use(handlers));
    const view = await shared.app.open(site.origin);
    const started = view.evaluate((origin) => {
      const blob = new Blob([`fetch("${origin}/ad")`], { type: "text/javascript" });
      window.workers = Array.from({ length: 5 }, () => new SharedWorker(URL.createObjectURL(blob)));
    }, ads.origin);
    await started;
    Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 300);
    await expect.poll(() => blocked.length + ads.seen.length).toBe(5);
    expect(ads.paths()).toEqual([]);
  });

  test.each(["context", "view"])(
    "of the %s holds for beacons as the view closes, and lets others pass",
    async (owner) => {
      const [site, ads] = [await siteOn(scheme), await siteOn(scheme)];
      const { blocked, handlers } = blockList();
      const view = await shared.app.open(site.origin);
      shared.during((owner === "view" ? view : shared.app).use(handlers));
      await view.evaluate((origin) => {
        window.onpagehide = () => [navigator.sendBeacon(`${origin}/ad`), navigator.sendBeacon(`${origin}/bye`, "text")];
      }, ads.origin);
      await view.close();
      await expect.poll(() => blocked.length > 0 && ads.paths()).toEqual(["/bye"]);
    },
  );

  test("is asked once about an ordinary request", async () => {
    const site = await siteOn(scheme);
    const asked = [];
    shared.during(shared.app.use({ onBeforeResourceLoad: ({ request }) => void asked.push(request.url) }));
    const view = await shared.app.open(site.origin);
    await pageFetch(view, "/a|b^c?d=[`e]'#f", { method: "POST", body: "x" });
    expect(asked.filter((url) => url.includes("?d="))).toHaveLength(1);
  });
});

test("one view's block list leaves another view's requests and sockets alone", async () => {
  const [mine, other] = [await siteOn("http"), await siteOn("http")];
  const { handlers } = blockList();
  const [guarded, free] = [await shared.app.open(mine.origin, { handlers }), await shared.app.open(other.origin)];
  expect(await connect(guarded, `${other.socketOrigin}/ad`)).toBe("failed");
  expect(await connect(free, `${other.socketOrigin}/ad`)).toBe("hello");
  expect(await pageFetch(free, `${mine.origin}/ad`, { referrerPolicy: "no-referrer" })).toMatchObject({ status: 200 });
});

describe("a header that one view's handler adds", () => {
  const adding = (key) => ({
    onBeforeResourceLoad: ({ request }) => ({ headers: [...request.headers, ["authorization", key]] }),
  });
  const keysAt = (site, path) =>
    site.seen.filter(({ url }) => url === path).map(({ headers }) => headers.authorization);

  test.each(["origin", "no-referrer"])("is not on the last beacon of another, with the policy %s", async (policy) => {
    const [mine, other] = [await siteOn("http"), await siteOn("http")];
    await shared.app.open(mine.origin, { handlers: adding("secret") });
    const free = await shared.app.open(other.origin);
    await free.evaluate((referrerPolicy) => {
      window.onpagehide = () => fetch("/bye", { keepalive: true, referrerPolicy });
    }, policy);
    await free.close();
    await expect.poll(() => keysAt(other, "/bye")).toEqual([undefined]);
  });

  test("is not on the socket of another view of the same origin", async () => {
    const site = await siteOn("http");
    const first = await shared.app.open(site.origin, { handlers: adding("first") });
    const second = await shared.app.open(site.origin, { handlers: adding("second") });
    const { blocked, handlers } = blockList();
    const asked = [];
    shared.during(shared.app.use({ onBeforeResourceLoad: ({ request }) => void asked.push(request.url) }));
    await connect(second, `${site.socketOrigin}/both`);
    expect(asked.filter((url) => url.endsWith("/both"))).toHaveLength(1);
    second.use(handlers);
    expect([await connect(second, `${site.socketOrigin}/ad`), blocked.length]).toEqual(["failed", 1]);
    await first.close();
    await connect(second, `${site.socketOrigin}/alone`);
    expect([keysAt(site, "/both"), keysAt(site, "/alone")]).toEqual([[undefined], ["second"]]);
  });
});

test("handlers can give a WebSocket a header, and keep a cookie from it", async () => {
  const site = await siteOn("http");
  const view = await shared.app.open(site.origin);
  await view.evaluate("document.cookie = 'kept=1'; document.cookie = 'hidden=2'");
  view.use({
    onBeforeResourceLoad: ({ request }) => ({ headers: [...request.headers, ["authorization", "Bearer key"]] }),
    onSendCookie: ({ cookie }) => (cookie.name === "hidden" ? "cancel" : "allow"),
  });
  expect(await connect(view, site.socketOrigin)).toBe("hello");
  expect(site.seen.at(-1).headers).toMatchObject({ authorization: "Bearer key", cookie: "kept=1" });
  await shared.app.cookies.delete();
});

describe("a header that a handler removes", () => {
  async function sentWith(scheme, change) {
    const site = await siteOn(scheme);
    const view = await shared.app.open(`${site.origin}/private`);
    await view.evaluate("document.cookie = 'login=me'");
    view.use({ onBeforeResourceLoad: ({ request }) => ({ headers: change([...request.headers]) }) });
    await pageFetch(view, "/fetched", { method: "POST" });
    await Promise.all([view.when("onLoadEnd"), view.evaluate("void (location.href = '/linked')")]);
    await shared.app.cookies.delete();
    return site.seen.slice(1).map(({ headers }) => headers);
  }

  test.each(["referer", "cookie", "user-agent", "accept", "origin"])("is not sent: %s", async (removed) => {
    const sent = await sentWith("http", (all) => all.filter(([name]) => name !== removed));
    expect(sent.map((headers) => headers[removed])).toEqual([undefined, undefined]);
  });

  test("has no value in a tunnel", async () => {
    const sent = await sentWith("https", () => []);
    expect(sent.map((each) => [each.referer, each.cookie, each["user-agent"]].join(""))).toEqual(["", ""]);
  });

  test("does not include the cookies, if the handler returns only headers of its own", async () => {
    const sent = await sentWith("http", () => ({ authorization: "Bearer key" }));
    expect(sent.map(({ cookie }) => cookie)).toEqual(["login=me", "login=me"]);
  });
});

test("off-screen, a tunnelled server's 401 reaches a fetch, a frame and a link", async () => {
  const site = await siteOn("https", (request, response) =>
    request.url === "/"
      ? answer(request, response)
      : response.writeHead(401, { "www-authenticate": "Basic realm=x", "content-type": "text/html" }).end("who?"),
  );
  const view = await shared.app.open(site.origin);
  expect(await pageFetch(view, "/data")).toMatchObject({ status: 401, text: "who?" });
  const framed = signal();
  view.use({ onLoadEnd: ({ frame }) => frame.parent && framed.resolve(frame) });
  await view.evaluate("document.body.innerHTML = '<iframe src=/frame></iframe>'");
  expect(await (await framed).text()).toBe("who?");
  await Promise.all([view.when("onLoadEnd"), view.evaluate("void (location.href = '/page')")]);
  expect(await view.mainFrame.text()).toBe("who?");
  expect(site.paths()).toEqual(["/", "/data", "/frame", "/page"]);
});
