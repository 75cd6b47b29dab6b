import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { archive } from "bezel";
import { describe, expect, test } from "vitest";
import { failure } from "../../support/app.js";
import { DATA, folderWith, hasData, pattern, sha256, zipOf } from "../../support/files.js";
import { pipelineWith } from "../../support/pipeline.js";

const urlOf = (name) => `/${name.split("/").map(encodeURIComponent).join("/")}`;

async function refusal(zip, path, options) {
  const { status, errors } = pipelineWith(archive(zip, options));
  expect(await status(path)).toBe(500);
  return errors[0];
}

describe.skipIf(!hasData)("public archives", () => {
  const manifest = (folder) => Object.entries(JSON.parse(readFileSync(join(DATA, folder, "manifest.json"), "utf8")));

  async function expectEntry(get, name, { size, sha256: hash }) {
    const bytes = await (await get(urlOf(name))).arrayBuffer();
    expect([name, bytes.byteLength, sha256(bytes)]).toEqual([name, size, hash]);
  }

  test("yauzl's have their hashes", async () => {
    for (const [zip, entries] of manifest("zip-yauzl")) {
      const path = join(DATA, "zip-yauzl", zip);
      const { get, status } = pipelineWith(archive(path));
      expect(await status("/not-there")).toBe(404);
      for (const [name, entry] of Object.entries(entries)) {
        if (name.endsWith("/")) expect(await status(urlOf(name.slice(0, -1)))).toBe(301);
        else if (entry.raw)
          expect(await refusal(path, urlOf(name))).toEqual(failure("bad-archive", /encrypted.*password/));
        else await expectEntry(get, name, entry);
      }
    }
  });

  test("zip.js's have their hashes, or the error that is due", async () => {
    for (const [zip, { password, method, entries }] of manifest("zip-zipjs")) {
      const path = join(DATA, "zip-zipjs", zip);
      for (const [name, entry] of Object.entries(entries)) {
        if (!["store", "deflate", "deflate64"].includes(method)) {
          expect(await refusal(path, urlOf(name))).toEqual(
            failure("bad-archive", new RegExp(`${method}, is unsupported`, "i")),
          );
          continue;
        }
        await expectEntry(pipelineWith(archive(path, { password: password ?? undefined })).get, name, entry);
        if (!password) continue;
        expect(await refusal(path, urlOf(name))).toEqual(failure("bad-archive", /encrypted/));
        expect(await refusal(path, urlOf(name), { password: "wrong" })).toEqual(
          failure("bad-archive", /password is wrong/),
        );
      }
    }
  });
});

test("serves the visible names: exact first, then in any case and Unicode form", async () => {
  const zip = await zipOf({
    "a.txt": "lower",
    "A.txt": "upper",
    "dir\\日本.txt": "back",
    "cafe\u0301.TXT": "decomposed",
    "__MACOSX/._a.txt": "fork",
  });
  const { text, status } = pipelineWith(archive(zip));
  expect(await Promise.all(["/a.txt", "/A.txt", "/DIR/日本.txt", "/caf\u00e9.txt"].map((path) => text(path)))).toEqual([
    "lower",
    "upper",
    "back",
    "decomposed",
  ]);
  expect(await status("/__MACOSX/._a.txt")).toBe(404);
});

test("root picks a folder inside, and * the only one", async () => {
  const zip = await zipOf({ "site/index.html": "in", "__MACOSX/site/._index.html": "" });
  for (const root of ["site", "/site/", "*"]) expect(await pipelineWith(archive(zip, { root })).text("/")).toBe("in");
  expect(await refusal(zip, "/", { root: "dist" })).toEqual(failure("bad-archive", /no folder "dist"/));
});

test("opens at its first request, and again once it has changed", async () => {
  const path = join(folderWith(), "late.zip");
  const { text, status, errors } = pipelineWith(archive(path));
  expect(await status("/a")).toBe(500);
  expect(errors).toEqual([failure("bad-archive", /no such file/)]);
  for (const version of ["one", "second"]) {
    writeFileSync(path, await zipOf({ a: version }));
    expect(await text("/a")).toBe(version);
  }
});

test("a file that is no zip, or half of one, is named", async () => {
  const zip = await zipOf({ a: "text" });
  for (const bytes of [new Uint8Array(), Buffer.from("<html>"), zip.subarray(0, 50)]) {
    expect(await refusal(bytes, "/a")).toEqual(failure("bad-archive", /not a zip file, or it is damaged/));
  }
});

test.each([{ level: 0 }, { level: 6 }, { password: "pw" }, { password: "pw", zipCrypto: true, level: 0 }])(
  "a damaged entry (%j) never reads as whole",
  async (options) => {
    const zip = await zipOf({ "a.bin": pattern(600_000) }, options);
    zip[zip.length >> 1] ^= 0xff;
    const response = await pipelineWith(archive(zip, options)).get("/a.bin");
    await expect(response.arrayBuffer()).rejects.toEqual(failure("bad-archive", /a\.bin.*damaged/));
  },
);
