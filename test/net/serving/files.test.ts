import { rmSync, statSync, symlinkSync, utimesSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { archive, content, directory, embedded, proxy } from "bezel";
import { describe, expect, test } from "vitest";
import { failure } from "../../support/app.js";
import { folderWith, pattern, zipOf } from "../../support/files.js";
import { ORIGIN, pipelineWith } from "../../support/pipeline.js";
import { has } from "../../support/systems.js";

const KINDS = {
  directory: (files, options) => directory(folderWith(files), options),
  embedded,
  "deflated archive": async (files, options) =>
    archive(join(folderWith({ "a.zip": await zipOf(files) }), "a.zip"), options),
  "stored archive in memory": async (files, options) => archive(await zipOf(files, { level: 0 }), options),
  "AES archive": async (files, options) =>
    archive(await zipOf(files, { password: "pä" }), { ...options, password: "pä" }),
  "ZipCrypto archive": async (files, options) =>
    archive(await zipOf(files, { password: "pw", zipCrypto: true }), { ...options, password: "pw" }),
};
const NAVIGATE = { "sec-fetch-mode": "navigate" };

describe.each(Object.entries(KINDS))("%s", (_, make) => {
  const serving = async (files, options) => pipelineWith(await make(files, options));

  test("gives each awkward name its own bytes", async () => {
    const names = {
      "a+b.txt": "a+b.txt",
      "a b.txt": "a%20b.txt",
      "日本.txt": "日本.txt",
      "no#1.txt": "no%231.txt",
      "app.js": "app.js?v=3",
      "%41.txt": "%2541.txt",
      "A.txt": "%41.txt",
    };
    const { text } = await serving(Object.fromEntries(Object.keys(names).map((name) => [name, `is ${name}`])));
    for (const [name, path] of Object.entries(names)) expect(await text(`/${path}`)).toBe(`is ${name}`);
  });

  test("keeps empty files, and sets its headers", async () => {
    const response = await (await serving({ "empty.txt": "" }, { headers: { "cache-control": "max-age=5" } })).get(
      "/empty.txt",
    );
    expect([response.status, await response.text(), response.headers.get("cache-control")]).toEqual([
      200,
      "",
      "max-age=5",
    ]);
  });

  test("redirects a folder to its slash, and shows its index", async () => {
    const { serve, get, text, status } = pipelineWith();
    serve(
      "/app",
      await make({ "home.html": "top", "docs/home.html": "docs", "bare/a.txt": "" }, { index: "home.html" }),
    );
    expect((await get("/app")).headers.get("location")).toBe(`${ORIGIN}/app/`);
    expect((await get("/app/docs?x=1")).headers.get("location")).toBe(`${ORIGIN}/app/docs/?x=1`);
    expect([await text("/app/"), await text("/app/docs/")]).toEqual(["top", "docs"]);
    expect([await status("/app/bare/"), await status("/app/home.html/")]).toEqual([404, 404]);
  });

  test("with spa answers a missed navigation, and only that", async () => {
    const { text, status } = await serving({ "index.html": "index" }, { spa: true });
    expect(await text("/release/2.4", NAVIGATE)).toBe("index");
    expect(await text("/release/2.4", { accept: "text/html,*/*" })).toBe("index");
    expect(await status("/missing.js", { "sec-fetch-mode": "cors", accept: "text/html" })).toBe(404);
    expect(await status("/missing.png", { accept: "image/*" })).toBe(404);
  });

  test("answers ranges, validators and HEAD", async () => {
    const bytes = pattern(700_000);
    const { get, status } = await serving({ "v.bin": bytes });
    const head = await get("/v.bin", {}, { method: "HEAD" });
    const [etag, modified] = [head.headers.get("etag"), head.headers.get("last-modified")];
    expect([head.body, head.headers.get("content-length"), head.headers.get("cache-control")]).toEqual([
      null,
      "700000",
      "no-cache",
    ]);
    for (const [range, start, end] of [
      ["0-0", 0, 1],
      ["300000-600000", 300_000, 600_001],
      ["699990-", 699_990],
      ["-5", -5],
      ["-900000", 0],
      ["5-9999999", 5],
    ]) {
      const part = await get("/v.bin", { range: `bytes=${range}`, "if-range": etag });
      expect(part.status).toBe(206);
      expect(Buffer.from(await part.arrayBuffer()).equals(bytes.subarray(start, end))).toBe(true);
    }
    expect((await get("/v.bin", { range: "bytes=700000-" })).headers.get("content-range")).toBe("bytes */700000");
    for (const [headers, expected] of [
      [{ range: "bytes=700000-" }, 416],
      [{ range: "lines=1-2" }, 200],
      [{ range: "bytes=x" }, 200],
      [{ range: "bytes=0-1", "if-range": '"old"' }, 200],
      [{ range: "bytes=0-1", "if-range": modified }, 206],
      [{ "if-none-match": `"x", W/${etag}` }, 304],
      [{ "if-modified-since": modified }, 304],
      [{ "if-none-match": '"x"', "if-modified-since": modified }, 200],
      [{ "if-match": '"x"' }, 412],
    ])
      expect([headers, await status("/v.bin", headers)]).toEqual([headers, expected]);
  });

  test("names the charset that a file has", async () => {
    const cases = {
      "plain.HTML": ["<p>", "text/html; charset=utf-8"],
      "bom.html": ['\ufeff<meta charset="koi8-r">', "text/html; charset=utf-8"],
      "meta.html": ["<!-- <meta charset=no> --><META CHARSET=Windows-1251>", "text/html; charset=windows-1251"],
      "equiv.htm": [
        '<meta http-equiv="Content-Type" content="text/html; charset=Shift_JIS">',
        "text/html; charset=shift_jis",
      ],
      "wide.txt": [Buffer.from("\ufeffhi", "utf16le"), "text/plain; charset=utf-16le"],
      "big.html": [Buffer.from("\ufeff<p>hi", "utf16le").swap16(), "text/html; charset=utf-16be"],
      "a.css": ['@charset "iso-8859-2";', "text/css; charset=iso-8859-2"],
      "a.svg": ['<?xml version="1.0" encoding="ISO-8859-1"?>', "image/svg+xml; charset=iso-8859-1"],
      "a.PNG": ["", "image/png"],
      "a.constructor": ["", "application/octet-stream"],
    };
    const { get } = await serving(
      Object.fromEntries(Object.entries(cases).map(([name, [data]]) => [name, Buffer.from(data)])),
    );
    for (const [name, [, type]] of Object.entries(cases))
      expect((await get(`/${name}`)).headers.get("content-type")).toBe(type);
  });

  test("refuses to show a file that declares no charset and is not UTF-8, and still gives its bytes", async () => {
    const legacy = Buffer.from("a\ncafé", "latin1");
    const { get } = await serving({ "a.txt": legacy, "a.csv": legacy, "b.html": Buffer.from("<p>hi", "utf16le") });
    const opened = { "sec-fetch-dest": "document", "sec-fetch-mode": "navigate" };
    const statusOf = (path) => get(path, opened).then(({ status }) => status);
    expect(await Promise.all(["/a.txt", "/b.html", "/a.csv"].map(statusOf))).toEqual([500, 500, 200]);
    expect(Buffer.from(await (await get("/a.txt")).arrayBuffer())).toEqual(legacy);
  });

  test("leaves other methods to the next provider", async () => {
    const { serve, text } = await serving({ "a.txt": "file" });
    serve("/", () => new Response("api"));
    expect(await text("/a.txt", {}, { method: "PUT" })).toBe("api");
  });
});

describe("directory", () => {
  test("never decodes its root, given as a path or a URL", async () => {
    const root = join(folderWith({ "site%2Fv1/a.txt": "right", "site/v1/a.txt": "wrong" }), "site%2Fv1");
    for (const place of [root, pathToFileURL(root)])
      expect(await pipelineWith(directory(place)).text("/a.txt")).toBe("right");
  });

  test("serves nothing outside its root", async () => {
    const folder = folderWith({ "site/a.txt": "inside", "secret.txt": "secret", "site-private/secret.txt": "secret" });
    const { status, text, errors } = pipelineWith(directory(join(folder, "site")));
    for (const path of [
      "/../secret.txt",
      "/..%2Fsecret.txt",
      "/%2e%2e%5csecret.txt",
      "/..%252Fsecret.txt",
      `/${folder}/secret.txt`,
      "/a.txt%00",
      `/${"x".repeat(5000)}`,
    ]) {
      expect([path, await status(path)]).toEqual([path, 404]);
    }
    expect([await text("/a.txt"), errors]).toEqual(["inside", []]);
  });

  test.runIf(has.links)("follows a link only within its root", async () => {
    const folder = folderWith({ "site/a.txt": "inside", "secret.txt": "secret", "site-private/secret.txt": "secret" });
    symlinkSync(join(folder, "secret.txt"), join(folder, "site/link.txt"));
    symlinkSync(join(folder, "site-private"), join(folder, "site/out"));
    symlinkSync("a.txt", join(folder, "site/alias.txt"));
    const { status, text, errors } = pipelineWith(directory(join(folder, "site")));
    for (const path of ["/link.txt", "/out/secret.txt", "/out"])
      expect([path, await status(path)]).toEqual([path, 404]);
    expect([await text("/alias.txt"), errors]).toEqual(["inside", []]);
  });

  test("sees an edit that keeps the size and the time", async () => {
    const file = join(folderWith({ "a.txt": "one" }), "a.txt");
    utimesSync(file, 1e9, 1e9);
    const { ctimeMs } = statSync(file);
    const { get, text } = pipelineWith(directory(join(file, "..")));
    const etag = (await get("/a.txt")).headers.get("etag");
    do {
      writeFileSync(file, "two");
      utimesSync(file, 1e9, 1e9);
    } while (statSync(file).ctimeMs === ctimeMs);
    expect(await text("/a.txt", { "if-none-match": etag })).toBe("two");
  });

  test("names a root that is missing or is a file", async () => {
    const folder = folderWith({ "a.zip": "" });
    const [file, missing] = [pipelineWith(directory(join(folder, "a.zip"))), pipelineWith(directory(folder))];
    expect(await file.status("/")).toBe(500);
    rmSync(folder, { recursive: true });
    expect(await missing.status("/")).toBe(500);
    expect([...file.errors, ...missing.errors]).toEqual([
      failure("bad-argument", /it is a file/),
      failure("bad-argument", /no such folder/),
    ]);
  });
});

test('embedded("sea") is refused outside a single executable', () => {
  expect(() => embedded("sea")).toThrow(failure("unsupported", /single executable/));
});

describe("dot files", () => {
  const FILES = { ".env": "", ".git/config": "", "a/.b": "", ".well-known/.c": "", ".well-known/a.json": "" };
  const statusesOf = (provider, paths) =>
    Promise.all(paths.map(async (path) => (await pipelineWith(provider).get(`/${path}`)).status));

  test.each(["directory", "deflated archive"])("of a %s are hidden unless they are asked for", async (kind) => {
    const paths = [...Object.keys(FILES), "%2Eenv"];
    expect(await statusesOf(await KINDS[kind](FILES), paths)).toEqual([404, 404, 404, 404, 200, 404]);
    expect(await statusesOf(await KINDS[kind](FILES, { dotFiles: true }), paths)).toEqual(paths.map(() => 200));
  });

  test.runIf(has.links)("are hidden behind a link too, but not a root among them or pnpm's packages", async () => {
    const root = join(folderWith({ ".site/.git/a": "", ".site/b": "", ".site/node_modules/.pnpm/x/a": "" }), ".site");
    symlinkSync(join(root, ".git"), join(root, "git"));
    symlinkSync(join(root, "node_modules/.pnpm/x"), join(root, "node_modules/x"));
    expect(await statusesOf(directory(root), ["git/a", "b", "node_modules/x/a"])).toEqual([404, 200, 200]);
  });
});

test.each([
  [() => directory(".", { dotfiles: true }), /dotFiles/],
  [() => archive("a.zip", { pasword: "a" }), /password/],
  [() => embedded({}, { header: {} }), /headers/],
  [() => content("", { header: {} }), /headers/],
  [() => proxy("http://127.0.0.1/", { header: {} }), /headers/],
])("a near miss in an option's name is refused: %s", (make, message) => {
  expect(make).toThrow(message);
});
