import { cpSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { content, directory } from "bezel";
import { expect, onTestFinished, test, vi } from "vitest";
import { packagedPages } from "../../src/desktop/packaged-pages.ts";
import { writePayload } from "../../src/desktop/payload.ts";
import { contextParts } from "../../src/internal.ts";
import { startApp } from "../support/app.js";
import { folderWith } from "../support/files.js";
import { isLinux, processesWith } from "../support/processes.js";

const HOME = "https://app.invalid/";
const script = (word) => `globalThis.word = "${word}";`;
const scriptResponse = (word) => new Response(script(word), { headers: { "content-type": "text/javascript" } });

/** A payload whose page runs a script that sets `word`. Every build has the same name and version. */
function build(word, more = {}) {
  const root = folderWith({
    "main.js": "",
    "ui/index.html": '<script src="word.js"></script>',
    "ui/word.js": script(word),
    ...more,
  });
  writePayload(root, { name: "small", version: "1.0.0", system: "any", node: { versions: [] }, main: "main.js" });
  return { root, pages: join(root, "ui"), spa: false };
}

const serving = (payload) => (app) => app.serve(HOME, packagedPages(app, payload));

/** Loads the page, and tells which script it ran and whether Chromium asked for that. */
async function load(view) {
  await view.load(HOME);
  return await view.evaluate(() => {
    const [{ transferSize }] = performance.getEntriesByName(`${location.href}word.js`);
    return `${globalThis.word} ${transferSize > 0 ? "asked" : "kept"}`;
  });
}

/** Returns a function that starts an app on one profile, sets it up, and uses its first view. */
function runsOn(profile = join(folderWith(), "profile")) {
  return async (setUp, use = load) => {
    await using app = await startApp({ profile });
    setUp(app);
    return await use(await app.open(), app);
  };
}

test("a package's files are kept between runs, until another build or the sources use the profile", async () => {
  const run = runsOn();
  const [one, two] = [build("one"), build("two")];
  const withApi = (app) => {
    app.serve(`${HOME}before`, content(""));
    serving(one)(app);
    app.serve(`${HOME}after`, content(""));
  };
  expect(await run(withApi)).toBe("one asked");
  expect(await run(withApi)).toBe("one kept");
  expect(await run(serving(two))).toBe("two asked");
  expect(await run(withApi)).toBe("one asked");
  expect(await run((app) => app.serve(HOME, directory(two.pages)))).toBe("two asked");
});

const CHANGES = {
  "a filter": (app) => app.filter(`${HOME}*.js`, () => scriptResponse("other")),
  "a provider": (app) => app.serve(`${HOME}word.js`, () => scriptResponse("other"), { order: -1 }),
  "a URL filter": (app) => {
    app.urlFilter = (url) => url.replace("word.js", "other.js");
  },
  "a request handler": (app) =>
    app.use({
      onBeforeResourceLoad: ({ request }) => (request.url.endsWith(".js") ? scriptResponse("other") : undefined),
    }),
};

test.each(Object.entries(CHANGES))("%s that is added while a page is open sees the kept files", async (_, change) => {
  await runsOn()(serving(build("one", { "ui/other.js": script("other") })), async (view, app) => {
    expect([await load(view), await load(view)]).toEqual(["one asked", "one kept"]);
    change(app);
    expect(await load(view)).toMatch(/^other /);
  });
});

test("a build that is once served in another way keeps no more files, so that its cache is emptied only once", async () => {
  const [run, one] = [runsOn(), build("one")];
  await run(serving(one));
  expect(await run((app) => [CHANGES["a filter"](app), serving(one)(app)])).toBe("other asked");
  expect(await run(serving(one), async (view) => [await load(view), await load(view)])).toEqual([
    "one asked",
    "one asked",
  ]);
});

test("a file that is not the package's own is not kept, and a kept one is still converted for its use", async () => {
  const wide = Buffer.from(`\ufeffexport default "wide";`, "utf16le");
  const one = build("one", { "ui/wide.js": wide });
  writeFileSync(join(one.pages, "word.js"), script("new"));
  await runsOn()(serving(one), async (view) => {
    expect([await load(view), await load(view)]).toEqual(["new asked", "new asked"]);
    const size = 'fetch("wide.js").then((response) => response.bytes()).then(({ length }) => length)';
    expect(await view.evaluate(size)).toBe(wide.length);
    expect(await view.evaluate('import("/wide.js").then((module) => module.default)')).toBe("wide");
    expect(await view.evaluate(size)).toBe(wide.length);
  });
});

test.runIf(isLinux)("a run that ends before its cache is empty leaves that to the next", async () => {
  const profile = join(folderWith(), "profile");
  const [run, two] = [runsOn(profile), build("two")];
  await run(serving(build("one")));
  const app = await startApp({ profile });
  app.use({ onError: () => undefined });
  serving(two)(app);
  process.kill(processesWith(`--user-data-dir=${profile}`).find(({ command }) => !/--type=/.test(command)).pid, 9);
  contextParts(app).network.keptPages.begin();
  await app.closed;
  expect(await run(serving(two))).toBe("two asked");
});

test.runIf(isLinux)("a profile that is restored without its cache gets no file of a later build", async () => {
  const [settings, backup, one] = [folderWith(), folderWith(), build("one")];
  vi.stubEnv("XDG_CONFIG_HOME", settings).stubEnv("XDG_CACHE_HOME", folderWith());
  onTestFinished(() => void vi.unstubAllEnvs());
  const profile = join(settings, "profile");
  const run = runsOn(profile);
  await run(serving(one));
  cpSync(profile, backup, { recursive: true });
  await run(serving(build("two")));
  rmSync(profile, { recursive: true });
  cpSync(backup, profile, { recursive: true });
  expect(await run(serving(one))).toBe("one asked");
});
