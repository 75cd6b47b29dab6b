import { existsSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { homedir } from "node:os";
import { join } from "node:path";
import { gunzipSync, gzipSync } from "node:zlib";
import iconv from "iconv-lite";
import { describe, expect, onTestFinished, test, vi } from "vitest";
import { withExtension } from "../../../src/browser/dialogs/extension.ts";
import { typedPath } from "../../../src/browser/dialogs/file-browser.ts";
import { readSettings } from "../../../src/browser/dialogs/settings.ts";
import { estimateFor } from "../../../src/page/amounts.ts";
import { PageView } from "../../../src/view/view.ts";
import { html, signal, startApp } from "../../support/app.js";
import { activate, pressClose, useDesktop, windows, xdotool } from "../../support/desktop.js";
import { folderWith } from "../../support/files.js";
import { has } from "../../support/systems.js";
import { useXClient } from "../../support/x-client.js";

const URL = "https://app.invalid/";
const keys = (line) => xdotool("key", "--delay", 60, ...line.split(" "));

function settingsWith(text) {
  const config = folderWith({ "bezel/save-dialog.json": text });
  vi.stubEnv("XDG_CONFIG_HOME", config);
  onTestFinished(vi.unstubAllEnvs);
  return join(config, "bezel/save-dialog.json");
}

test("a typed path may have ~, quotes and spaces, and an estimate doubles when it is reached", () => {
  expect([' "~/a b.txt" ', "'sub/c'", "~x"].map((text) => typedPath(homedir(), text))).toEqual([
    join(homedir(), "a b.txt"),
    join(homedir(), "sub/c"),
    join(homedir(), "~x"),
  ]);
  expect([0, 65_535, 65_536, 131_072].map(estimateFor)).toEqual([65_536, 65_536, 131_072, 262_144]);
});

test.each([
  ["march", "ledger.pdf", [".pdf"], "march.pdf"],
  ["march.", "", ["application/pdf"], "march.pdf"],
  ["march.PDF", "ledger.pdf", ["pdf"], "march.PDF"],
  ["march.txt", "ledger.pdf", ["*.pdf"], "march.txt.pdf"],
  ["march", "ledger.tsv", [".csv", ".tsv"], "march.tsv"],
  ["march.csv", "ledger.tsv", [".csv", ".tsv"], "march.csv"],
  ["march", "a.png", ["image/*"], "march.png"],
  ["march 1.2", "ledger.csv", [], "march 1.2.csv"],
  ["march.txt", "ledger.csv", [], "march.txt"],
  ["march.ledger", "a.ledger", ["*/*"], "march.ledger"],
  ["march", "books.tar.gz", [], "march.tar.gz"],
  ["march", "Report 1.2", [], "march"],
])("%j, typed in place of %j with %j, is saved as %j", (typed, name, accept, expected) => {
  expect(withExtension(join("a.b", typed), { name, accept })).toBe(join("a.b", expected));
});

describe.runIf(has.x11)("the dialogs", () => {
  useDesktop();
  const x = useXClient();

  test("damaged settings are kept aside, and those with a BOM are read", async () => {
    const file = settingsWith("{ broken");
    expect([
      (await readSettings("bezel")).types.includes("text/html"),
      readFileSync(`${file}.damaged`, "utf8"),
    ]).toEqual([true, "{ broken"]);
    writeFileSync(file, '\ufeff{ "version": 1, "folder": "/kept" }');
    expect((await readSettings("bezel")).folder).toBe("/kept");
  });

  test.each(["utf-8", "utf-16le", "utf-16be"])("settings that an editor saved as %s are read", async (charset) => {
    settingsWith(iconv.encode('\ufeff{ "version": 1, "folder": "/é/日本" }', charset));
    expect((await readSettings("bezel")).folder).toBe("/é/日本");
  });

  async function appWith(files, respond, options) {
    const folder = folderWith(files);
    const settings = settingsWith(JSON.stringify({ version: 1, folder, later: "kept" }));
    const app = await startApp({ offscreen: false, ...options });
    app.serve(URL, (_, { path }) =>
      path === "a.txt" ? respond() : html('<title>app</title><a href="/a.txt" style="position:fixed;inset:0"></a>'),
    );
    const view = await app.open(URL, { width: 400, height: 300 });
    const next = () => view.when("onDownloadUpdated").then(({ download }) => download);
    return { app, view, folder, settings, next };
  }

  test("Save link leads to the dialog, which browses, asks before replacing, undoes the coding and remembers", async () => {
    const { view, folder, settings, next } = await appWith(
      { "sub/a.txt": "older" },
      () => new Response(gzipSync("new"), { headers: { "content-encoding": "gzip" } }),
    );
    const download = next();
    for (const type of ["down", "up"]) await view.input.mouse({ type, x: 20, y: 20, button: "right" });
    await expect
      .poll(async () => JSON.stringify(await view.cdp.send("Accessibility.getFullAXTree")))
      .toContain("Save link");
    using created = vi.spyOn(PageView, "create");
    for (const key of ["End", "Enter"]) await view.input.press(key);
    await activate("Save as…");
    const dialog = created.mock.results.at(-1).value.view;
    await keys("shift+Tab Down Return");
    await expect.poll(() => dialog.evaluate("document.querySelector('h1').title")).toBe(join(folder, "sub"));
    await keys("Tab Return");
    await expect.poll(() => dialog.evaluate("!!document.querySelector('dialog[open]')")).toBe(true);
    await keys("Tab Return");
    await expect.poll(() => readFileSync(join(folder, "sub/a.txt"), "utf8")).toBe("new");
    expect([(await download).path, JSON.parse(readFileSync(settings, "utf8"))]).toEqual([
      join(folder, "sub/a.txt"),
      expect.objectContaining({ version: 1, folder: join(folder, "sub"), later: "kept" }),
    ]);
  });

  test.each([
    ["a frame", 'document.body.append(Object.assign(document.createElement("iframe"), { src: "/get" }))'],
    ["a link", 'Object.assign(document.createElement("a"), { href: "/get", download: "" }).click()'],
  ])("a page that is still loading is not intercepted, and its download by %s keeps its headers", async (_, start) => {
    const { app, view, folder } = await appWith({});
    const packed = gzipSync("packed", { level: 0 });
    const unblock = signal();
    const headers = { "content-disposition": "attachment; filename=a.tgz", "content-encoding": "gzip" };
    app.serve("https://loading.invalid", (_, { path }) => {
      if (path === "get") return new Response(packed, { headers });
      if (path !== "slow.js")
        return html('<body><script>console.log("parsed")</script><script src="slow.js"></script>');
      return unblock.then(() => new Response("", { headers: { "content-type": "text/javascript" } }));
    });
    const blocked = view.when("onConsoleMessage");
    const loading = view.load("https://loading.invalid/");
    await blocked;
    const paused = [];
    view.cdp.on("Fetch.requestPaused", ({ request }) => paused.push(request.url));
    await view.evaluate(`void ${start}`);
    await activate("Save as…");
    await keys("Return");
    await expect.poll(() => String(gunzipSync(readFileSync(join(folder, "a.tgz"))))).toBe("packed");
    expect(paused).toEqual([]);

    unblock.resolve();
    await loading;
    await view.load(URL);
    expect(paused).toEqual([URL]);
  });

  test.each(["its Cancel button", "the window's own"])("the progress window, closed by %s", async (how) => {
    const rest = signal();
    async function* slowly() {
      yield Buffer.alloc(5000);
      yield await rest;
    }
    const { app, view, folder, next } = await appWith(
      {},
      () =>
        new Response(ReadableStream.from(slowly()), {
          headers: { "content-disposition": 'attachment; filename="<i>a.bin"' },
        }),
    );
    const begun = next();
    await view.input.click(20, 20);
    await activate("Save as…");
    await keys("Return");
    await activate("Saving…");
    const download = await begun;
    if (how === "its Cancel button") {
      await keys("Tab Return");
      await download.finished;
      expect([download.state, readdirSync(folder)]).toEqual(["cancelled", []]);
      return;
    }
    for (const title of ["Saving…", "app"]) await pressClose(title);
    await expect.poll(windows).toEqual([]);
    rest.resolve(Buffer.alloc(1));
    await app.closed;
    expect([download.state, existsSync(join(folder, "_i_a.bin"))]).toEqual(["complete", true]);
  });

  test("several downloads are asked about one at a time, but not one that was cancelled meanwhile", async () => {
    const { view, folder } = await appWith({});
    const downloads = [];
    for (const text of ["1", "2", "3"]) downloads.push(await view.download(`data:,${text}`));
    const first = await activate("Save as…");
    expect((await windows()).map(({ title }) => title).sort()).toEqual(["Save as…", "app"]);
    downloads[1].cancel();
    await keys("Escape");
    await downloads[0].finished;
    await activate("Save as…", first);
    await keys("Return");
    await downloads[2].finished;
    expect([
      downloads.map(({ state }) => state),
      readdirSync(folder).map((name) => readFileSync(join(folder, name), "utf8")),
    ]).toEqual([["cancelled", "cancelled", "complete"], ["3"]]);
  });

  test("a download is saved with its extension, in a translated dialog that is centred on its window", async () => {
    const { view, folder } = await appWith({}, undefined, { labels: { saveTitle: "Speichern" } });
    await view.window.setBounds({ x: 600, y: 400 });
    const download = await view.download("data:text/csv,1");
    const { id, width, height } = await activate("Speichern…");
    const at = await x.bounds(id);
    expect([at.x + width / 2, at.y + height / 2]).toEqual([800, 550]);
    await keys("ctrl+a m Return");
    await download.finished;
    expect(readdirSync(folder)).toEqual(["m.csv"]);
  });

  test("chooseFiles gives the file that is left marked, by its exact name", async () => {
    const { view, folder } = await appWith({ "a ": "", b: "" });
    const chosen = view.chooseFiles({ mode: "open-multiple" });
    await activate("Open files…");
    await keys("shift+Tab Down shift+Down ctrl+End Return");
    expect(await chosen).toEqual([join(folder, "a ")]);
  });

  test("chooseFiles without a mode says that it is undefined", async () => {
    const { view } = await appWith({});
    await expect(view.chooseFiles({})).rejects.toThrow(/^mode must be one of "save", .* but it is undefined\.$/);
  });

  test("chooseFiles rejects when its view closes", async () => {
    const { view } = await appWith({});
    const chosen = view.chooseFiles({ mode: "open" }).catch((error) => error.code);
    await activate("Open a file…");
    await view.close();
    expect(await chosen).toBe("closed");
  });

  test("chooseFiles takes several of 50,000 files, a typed name, or nothing", { timeout: 120_000 }, async () => {
    const { view, folder } = await appWith({ "z.png": "" });
    for (let count = 1; count <= 50_000; count++) writeFileSync(join(folder, `${count}.txt`), "");
    const choosing = async (options, title, act) =>
      (await Promise.all([view.chooseFiles(options), activate(title).then(act)]))[0];
    expect(
      await choosing({ mode: "open-multiple", accept: [".txt"] }, "Open files…", () =>
        keys("shift+Tab End shift+Up Return"),
      ),
    ).toEqual([join(folder, "49999.txt"), join(folder, "50000.txt")]);
    expect(
      await choosing({ mode: "save", name: "x" }, "Save as…", () => xdotool("type", "b c").then(() => keys("Return"))),
    ).toEqual([join(folder, "b c")]);
    expect(await choosing({ mode: "open" }, "Open a file…", () => keys("Escape"))).toBe(undefined);
  });
});
