import { statSync, utimesSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { content, directory } from "bezel";
import { expect, test } from "vitest";
import { newOrigin, sharedApp, startApp } from "../../support/app.js";
import { folderWith } from "../../support/files.js";

const shared = sharedApp();

/** Fetches through Chromium's cache, and tells what the page saw. */
const seenBy = (view, path) =>
  view.evaluate(async (path) => {
    const response = await fetch(path);
    const { headers } = response;
    return [await response.text(), headers.get("content-type").split(";")[0], headers.get("x-mark")];
  }, path);

function marking(response) {
  const headers = new Headers(response.headers);
  headers.set("x-mark", "filter");
  headers.set("content-type", "text/css");
  return new Response(response.body, { headers });
}

test("a second launch reuses unchanged files, and sees each change of a file, a mount or a filter", async () => {
  const origin = newOrigin();
  const profile = join(folderWith(), "profile");
  const names = ["same", "edited", "remounted", "filtered", "unfiltered"];
  const folder = folderWith(Object.fromEntries(names.map((name) => [`${name}/a.txt`, "one"])));
  async function run(headers, filtered) {
    const app = await startApp({ profile });
    const statuses = {};
    app.serve(origin, content("<p>"));
    for (const name of names) {
      const files = directory(join(folder, name), name === "remounted" ? { headers } : {});
      app.serve(`${origin}/${name}`, async (request, mount) => {
        const response = await files(request, mount);
        statuses[name] = response.status;
        return response;
      });
    }
    app.filter(`${origin}/${filtered}/*`, marking);
    const view = await app.open(origin);
    const seen = {};
    for (const name of names) seen[name] = [...(await seenBy(view, `/${name}/a.txt`)), statuses[name]];
    await app.close();
    return seen;
  }

  await run({ "x-mark": "mount", "content-type": "text/css" }, "unfiltered");
  const edited = join(folder, "edited/a.txt");
  const { atime, mtime } = statSync(edited);
  writeFileSync(edited, "two");
  utimesSync(edited, atime, mtime);
  expect(await run({}, "filtered")).toEqual({
    same: ["one", "text/plain", null, 304],
    edited: ["two", "text/plain", null, 200],
    remounted: ["one", "text/plain", null, 200],
    filtered: ["one", "text/css", "filter", 200],
    unfiltered: ["one", "text/plain", null, 200],
  });
});

test.each([
  ["bezel's", content("one", { type: "text/plain" })],
  ["the provider's", () => new Response("one", { headers: { etag: '"1"', "cache-control": "no-cache" } })],
])("a filter's headers come and go with it, when the ETag is %s", async (_, provider) => {
  const origin = newOrigin();
  shared.app.serve(origin, content("<p>"));
  shared.app.serve(`${origin}/a`, provider);
  const view = await shared.app.open(origin);
  const seen = [await seenBy(view, "/a")];
  const filter = shared.app.filter(`${origin}/*`, marking);
  seen.push(await seenBy(view, "/a"));
  filter[Symbol.dispose]();
  seen.push(await seenBy(view, "/a"));
  await view.close();
  expect(seen).toEqual([
    ["one", "text/plain", null],
    ["one", "text/css", "filter"],
    ["one", "text/plain", null],
  ]);
});

test("only a large body that a script fetches, and that says nothing of caching, is kept out of the cache", async () => {
  const large = Buffer.alloc(8 * 2 ** 20 + 1, 1);
  const withLength = { headers: { "content-length": String(large.length) } };
  const answers = {
    plain: () => new Response(large),
    streamed: () => new Response(new Blob([large.subarray(0, 9), large.subarray(9)]).stream(), withLength),
    small: () => new Response(large.subarray(1)),
    tagged: () => new Response(large, { headers: { etag: '"1"' } }),
    fresh: () => new Response(large, { headers: { "cache-control": "max-age=60" } }),
  };
  const { view } = await shared.site((_, { path }) => answers[path]());
  const seen = {};
  for (const name in answers)
    seen[name] = await view.evaluate(async (name) => {
      const response = await fetch(name);
      return [(await response.bytes()).length, response.headers.get("cache-control")];
    }, name);
  expect(seen).toEqual({
    plain: [large.length, "no-store"],
    streamed: [large.length, "no-store"],
    small: [large.length - 1, null],
    tagged: [large.length, null],
    fresh: [large.length, "max-age=60"],
  });
});
