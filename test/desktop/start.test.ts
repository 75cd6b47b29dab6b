import { chmodSync, existsSync, readFileSync, rmSync } from "node:fs";
import { mkdtemp, rm, writeFile } from "node:fs/promises";
import { tmpdir } from "node:os";
import { delimiter, join } from "node:path";
import { afterAll, afterEach, beforeAll, describe, expect, onTestFinished, test, vi } from "vitest";
import { lockProfile } from "../../src/chromium/profile-lock.ts";
import { start } from "../../src/desktop/start.ts";
import { html, record } from "../support/app.js";
import { appWith, ICON } from "../support/app-folder.js";
import { activate, pressClose, useDesktop, windowNamed, windows, xdotool } from "../support/desktop.js";
import { folderWith } from "../support/files.js";
import { start as run } from "../support/processes.js";
import { httpServer } from "../support/servers.js";
import { has } from "../support/systems.js";

const HOME = "https://app.invalid/";
const FILL = "position:fixed;inset:0;width:100%;height:100%";
const titles = async () => (await windows()).map(({ title }) => title);

/** Starts an app in this process, with an opener on PATH that writes down what it is given. */
function useStartedApp() {
  const shared = { errors: [], page: "" };
  let folder;
  shared.opened = () => {
    const log = join(folder, "opened");
    return existsSync(log) ? readFileSync(log, "utf8").trim().split("\n") : [];
  };
  shared.startAgain = () => expect(lockProfile(join(folder, "profile"), () => undefined)).rejects.toThrow();
  beforeAll(async () => {
    folder = await mkdtemp(join(tmpdir(), "bzt-"));
    await writeFile(join(folder, "xdg-open"), `#!/bin/sh\nprintf '%s\\n' "$1" >> "${folder}/opened"\n`);
    chmodSync(join(folder, "xdg-open"), 0o755);
    vi.stubEnv("PATH", folder + delimiter + process.env.PATH);
    const pages = () => (request) => {
      const to = new URL(request.url).searchParams.get("to");
      return to
        ? new Response(null, { status: 302, headers: { location: to } })
        : html(`<title>Ledger</title>${shared.page}`);
    };
    const settings = { id: "ledger", productName: "Ledger", version: "1", schemes: [] };
    Object.assign(shared, await start({ settings, icon: ICON, pages }, { profile: join(folder, "profile") }));
    shared.app.serve(HOME, shared.pages);
    shared.app.use({ onError: ({ error }) => shared.errors.push(error) });
    shared.app.keepAlive();
  });
  afterEach(() => {
    rmSync(join(folder, "opened"), { force: true });
    expect(shared.errors.splice(0)).toEqual([]);
  });
  afterAll(async () => {
    await shared.app?.close();
    vi.unstubAllEnvs();
    await rm(folder, { recursive: true, force: true, maxRetries: 10 });
  });
  return shared;
}

describe.runIf(has.x11)("a link out of the app", () => {
  useDesktop();
  const shared = useStartedApp();
  let view;
  beforeAll(async () => {
    view = await shared.app.open(undefined, { width: 400, height: 300 });
  });
  afterEach(() => Promise.all(shared.app.views.slice(1).map((each) => each.close({ force: true }))));

  /** A site on loopback. Each path has the page that `pages` gives it. */
  async function outside(pages = {}) {
    const posts = [];
    const server = await httpServer(async (request, response) => {
      if (request.method === "POST") posts.push(await new Response(ReadableStream.from(request)).text());
      const saved = request.url === "/file" && { "content-disposition": "attachment" };
      response.writeHead(200, { "content-type": "text/html", ...saved });
      response.end(`<title>Outside</title><link rel=icon href=data:,>${pages[request.url] ?? ""}`);
    });
    return { ...server, posts, url: `${server.origin}/x?a=1` };
  }
  async function show(page) {
    shared.page = page.replace(/<(a|button|iframe) /, `$&style="${FILL}" `);
    await view.load(HOME);
    await view.evaluate("window.mark = 1");
    await view.screenshot();
  }
  async function click(button = 1) {
    const { x, y } = await view.window.bounds();
    await xdotool("mousemove", x + 50, y + 50, "click", button);
  }

  test("has an editor's context menu, with nothing to save", async () => {
    await show("<a href='/x'></a>");
    await click(3);
    const items = async () =>
      (await view.cdp.send("Accessibility.getFullAXTree")).nodes.flatMap(({ role, name }) =>
        role?.value === "menuitem" ? name.value : [],
      );
    await expect.poll(items).toEqual(["Copy link address"]);
  });

  test.each([
    ["a plain link", "<a href='URL'></a><script>onbeforeunload = () => { mark = 2 }</script>"],
    ["target=_blank", "<a href='URL' target=_blank></a>"],
    ["a middle click", "<a href='URL'></a>", 2],
    ["window.open", "<button onclick=\"window.open('URL', '', 'width=300')\"></button>"],
    ["a blank popup that is then sent there", "<button onclick=\"window.open().location = 'URL'\"></button>"],
    ["a script, twice", "<button onclick=\"location = 'URL'; location = 'URL'\"></button>"],
    ["a redirect", "<a href='/?to=URL'></a>"],
    ["a redirect in a new window", "<a href='/?to=URL' target=_blank></a>"],
    ["a redirect after a post", "<form method=post action='/?to=URL'><button ></button></form>"],
    ["a form", "<form action='URL'><button name=a value=1></button></form>"],
  ])("opens in the browser by %s, and the page stays", async (_, page, button) => {
    const site = await outside();
    await show(page.replaceAll("URL", site.url));
    await click(button);
    await expect.poll(shared.opened).toEqual([site.url]);
    await expect.poll(() => shared.app.views).toHaveLength(1);
    expect([await view.evaluate("mark"), site.seen]).toEqual([1, []]);
  });

  test.each(["<a href=mailto:a@b.invalid></a>", "<a href=/?to=mailto:a@b.invalid></a>"])(
    "%s opens the mail program",
    async (page) => {
      await show(page);
      await click();
      await expect.poll(shared.opened).toEqual(["mailto:a@b.invalid"]);
      expect(await view.evaluate("mark")).toBe(1);
    },
  );

  test.each(["_self", "_blank"])(
    "a form that is posted to %s keeps its body, in a window of its own",
    async (target) => {
      const site = await outside();
      await show(`<form method=post target=${target} action='${site.url}'><button name=b value=2></button></form>`);
      await click();
      await windowNamed("Outside");
      expect([site.posts, await view.evaluate("mark"), shared.opened()]).toEqual([["b=2"], 1, []]);
    },
  );

  test("needs a gesture and a safe scheme", async () => {
    const site = await outside();
    await show("<a href=ssh://host.invalid></a>");
    const asked = record(view, ["onExternalProtocol"], ({ url }) => url);
    await view.evaluate("location = 'mailto:a@b.invalid'");
    await expect.poll(() => asked).toHaveLength(1);
    await click();
    await expect.poll(() => asked).toHaveLength(2);
    await show("");
    await view.cdp.send("Runtime.evaluate", { expression: `location = "${site.url}"`, userGesture: true });
    await expect.poll(() => view.url).toBe(site.url);
    expect(shared.opened()).toEqual([]);
  });

  test("is no download, frame, page of the app, load by the program or page of a real site", async () => {
    const other = await outside();
    const site = await outside({ "/links": `<a href="${other.url}" style="${FILL}"></a>` });
    const downloads = [];
    onTestFinished(view.use({ onBeforeDownload: ({ download }) => downloads.push(download.url) && "cancel" }).remove);
    await show(`<a href=${site.origin}/file download></a>`);
    await click();
    await expect.poll(() => downloads).toEqual([`${site.origin}/file`]);

    await show(`<iframe src=${site.origin}/links></iframe>`);
    await expect.poll(() => click().then(() => view.frames[1].url)).toBe(other.url);

    shared.app.serve("https://second.invalid", () => html("second"));
    await show("<a href=https://second.invalid></a>");
    await click();
    await expect.poll(() => view.url).toBe("https://second.invalid/");

    await click();
    await view.load(`${HOME}?to=${site.origin}/links`);
    await expect.poll(() => click().then(() => view.url)).toBe(other.url);
    expect(shared.opened()).toEqual([]);
  });

  test("is left to a handler that answers, which is asked once", async () => {
    const site = await outside();
    const asked = [];
    let answer = "cancel";
    await show(`<a href='${site.url}'></a>`);
    onTestFinished(shared.app.use({ onBeforeBrowse: ({ url }) => asked.push(url) && answer }).remove);
    await click();
    await expect.poll(() => asked).toEqual([site.url]);
    answer = "allow";
    await click();
    await expect.poll(() => view.url).toBe(site.url);
    expect(asked).toEqual([site.url, site.url]);

    onTestFinished(shared.app.use({ onBeforePopup: () => "allow" }).remove);
    await show(`<a href='${site.url}' target=_blank></a>`);
    await click();
    await windowNamed("Outside");
    expect(shared.opened()).toEqual([]);
  });
});

describe.runIf(has.x11).each(["openbox", "xfwm4"])("a second start under %s", (manager) => {
  useDesktop(manager);
  const shared = useStartedApp();
  const found = (...args) => xdotool(...args).catch(() => "");
  // Openbox goes on naming a window as the active one after it has gone to another desktop.
  const isInFront = async () => {
    const active = (await found("getactivewindow")).trim();
    return active !== "" && (await found("search", "--onlyvisible", "--name", "^Ledger$")).split("\n").includes(active);
  };

  test("shows the window, wherever it has gone", async () => {
    const { app, startAgain, onOpen } = shared;
    await app.open(undefined, { visible: false, title: "Worker" });
    const view = await app.open(HOME, { width: 410, height: 300 });
    const closeSecond = async () => (await vi.waitUntil(() => app.views[1], { timeout: 15_000 })).close();
    const toOtherDesktop = async () => {
      await xdotool("set_num_desktops", 2, "set_desktop_for_window", await view.window.handle(), 1);
    };
    for (const leave of [
      view.window.hide,
      () => view.window.setState("minimized"),
      toOtherDesktop,
      () => pressClose("Ledger").then(() => view.closed),
    ]) {
      await leave();
      await expect.poll(isInFront).toBe(false);
      await startAgain();
      await expect.poll(isInFront).toBe(true);
    }
    await expect.poll(windows).toMatchObject([{ title: "Ledger", width: 410 }]);

    // A listener that opens a window itself gets no second one, and one that only focuses a closed view gets one.
    await closeSecond();
    const heard = vi.fn(() => view.focus());
    onOpen(heard);
    await startAgain();
    await expect.poll(isInFront).toBe(true);
    await closeSecond();
    let opening;
    heard.mockImplementation(() => {
      opening = app.open(HOME, { title: "Own" });
    });
    await startAgain();
    await vi.waitUntil(() => opening, { timeout: 15_000 });
    await expect.poll(titles).toEqual(["Own"]);
  });
});

describe.runIf(has.x11)("F12", () => {
  useDesktop();

  test.each(["1", ""])("opens DevTools only under bezel dev (BEZEL_DEV=%j)", async (BEZEL_DEV) => {
    const folder = appWith({
      "ui/index.html":
        "<title>Small</title><script>onkeyup = ({ key }) => key === 'a' && console.log('typed')</script>",
      "main.js": `import { startApp } from "bezel/app";
        const { app, pages } = await startApp();
        app.serve("${HOME}", pages);
        const view = await app.open("${HOME}");
        view.openDevTools = async () => console.log("DevTools");
        console.log("ready");
        await view.when("onConsoleMessage");
        await app.close();`,
    });
    const child = run(process.execPath, [join(folder, "main.js")], {
      env: { BEZEL_DEV, XDG_CONFIG_HOME: folderWith() },
    });
    await child.nextLine();
    await activate("Small");
    await xdotool("key", "F12", "a");
    expect(await child.finished).toMatchObject({ code: 0, stdout: BEZEL_DEV ? "ready\nDevTools\n" : "ready\n" });
  });
});
