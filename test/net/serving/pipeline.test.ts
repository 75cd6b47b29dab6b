import { content, seekable } from "bezel";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { failure, signal } from "../../support/app.js";
import { pattern } from "../../support/files.js";
import { ORIGIN, pipelineWith } from "../../support/pipeline.js";

const says = (text) => () => new Response(text);
const pass = () => undefined;

describe("choosing a provider", () => {
  test("goes by ascending order, and ties in the order added", async () => {
    const { serve, status } = pipelineWith();
    const asked = [];
    for (const [name, order] of [
      ["c", 1],
      ["a", -1],
      ["d", 1],
      ["b", undefined],
    ])
      serve("/", () => void asked.push(name), { order });
    expect(await status("/")).toBe(404);
    expect(asked).toEqual(["a", "b", "c", "d"]);
  });

  test.each(["/app", "/app/"])("the prefix %s covers whole segments only", async (prefix) => {
    const { serve, text } = pipelineWith();
    serve(prefix, (_, mount) => new Response(`[${mount.path}]`));
    const paths = [
      "/app",
      "/app/",
      "/app/a%20b/c+d?q",
      "/%61pp/%2541",
      "/app/100%",
      "/apple",
      "http://app.example/app",
    ];
    expect(await Promise.all(paths.map((path) => text(path)))).toEqual([
      "[]",
      "[]",
      "[a b/c+d]",
      "[%41]",
      "[100%]",
      "network",
      "network",
    ]);
  });

  test('"stop" skips the rest, and a miss reaches the network only by fallThrough', async () => {
    const { serve, status, text } = pipelineWith(() => "stop");
    serve("/", says("later"));
    expect(await status("/x")).toBe(404);
    serve("/open", pass, { fallThrough: true });
    expect(await text("/open/x")).toBe("network");
    expect(await status("/x")).toBe(404);
  });

  test("the URL filter runs once, and it and the resolver are those of the request's start", async () => {
    const { pipeline, serve, text } = pipelineWith();
    let runs = 0;
    pipeline.urlFilter = (url) => url.replace("old", `new${++runs}`);
    pipeline.mimeTypeResolver = (url) => (url === `${ORIGIN}/new1/a.x` ? "first/type" : undefined);
    serve("/", () => {
      pipeline.urlFilter = undefined;
      pipeline.mimeTypeResolver = () => "second/type";
    });
    serve(
      "/new1",
      (_, mount) => new Response(`${mount.path} ${mount.mimeType(mount.path)} ${mount.mimeType("b.CSS")}`),
    );
    expect(await text("/old/a.x")).toBe("a.x first/type text/css");
    expect(runs).toBe(1);
  });

  test("a URL that the filter moves out of its prefix is still kept from the network", async () => {
    const { pipeline, status } = pipelineWith(pass);
    pipeline.urlFilter = () => "https://elsewhere.example/";
    expect(await status("/private")).toBe(404);
  });

  test("removing a provider aborts its signal, and the request moves on with its body", async () => {
    const { serve, text } = pipelineWith();
    const held = signal();
    const first = serve("/", (request) => new Promise(() => held.resolve(request)));
    serve("/", async (request) => new Response(`${request.signal.aborted} ${await request.text()}`));
    const answer = text("/", {}, { method: "POST", body: "kept" });
    const request = await held;
    first.remove();
    expect(request.signal.aborted).toBe(true);
    expect(await answer).toBe("false kept");
  });

  test("removing every provider makes a held request a miss", async () => {
    const held = signal();
    const { pipeline, serve, status } = pipelineWith(() => new Promise(held.resolve));
    serve("/", says("removed too"));
    const answer = status("/");
    await held;
    pipeline.mounts.remove(() => true);
    expect(await answer).toBe(404);
  });

  test("a provider may peek at a clone of the body, and one that spends it is named", async () => {
    const { serve, text, status, errors } = pipelineWith();
    serve("/peek", async (request) => void (await request.clone().text()));
    serve("/spend", async (request) => void (await request.text()));
    serve("/", async (request) => new Response(await request.text()));
    expect(await text("/peek", {}, { method: "POST", body: "whole" })).toBe("whole");
    expect(await status("/spend", {}, { method: "POST", body: "whole" })).toBe(500);
    expect(errors[0].message).toMatch(/earlier provider/);
  });

  test.each([
    [() => Promise.reject(new Error("secret")), /secret/],
    [() => "secret", /must be a Response/],
  ])("a faulty provider gives a bare 500 and an error", async (provider, message) => {
    const { get, errors } = pipelineWith(provider);
    const response = await get("/");
    expect([response.status, await response.text()]).toEqual([500, "Internal Server Error"]);
    expect(errors.map(String)).toEqual([expect.stringMatching(message)]);
  });

  test.each([
    "app.example",
    "/app",
    "",
    undefined,
    "localhost:3000",
    "https://a.example/?q",
    "https://*.example/",
    "https://a.example/*",
    "file:///srv",
  ])("the prefix %j is refused", (prefix) => {
    expect(() => pipelineWith().pipeline.mounts.add(prefix, pass)).toThrow(
      failure("bad-argument", /The prefix must be/),
    );
  });
});

describe("the cross-origin guard", () => {
  const from = (origin, site = "cross-site") => ({ origin, "sec-fetch-site": site });
  const POST = { method: "POST" };

  test.each([
    [from("https://evil.example"), POST, 403],
    [from("null"), POST, 403],
    [from("https://sub.app.example", "same-site"), { method: "DELETE" }, 403],
    [{ origin: "https://evil.example", upgrade: "websocket" }, {}, 403],
    [from("https://patched.example"), POST, 403],
    [from("https://overlaid.example"), POST, 403],
    [from("https://evil.example"), {}, 200],
    [from("https://own.example"), POST, 200],
    [from("https://friend.example"), POST, 200],
    [from("null", "same-origin"), POST, 200],
    [from("null", "none"), POST, 200],
    [{ origin: ORIGIN, upgrade: "websocket" }, {}, 200],
  ])("answers %j %j with %i", async (headers, init, expected) => {
    const { serve, get } = pipelineWith();
    serve("/api", says("ok"), { allowOrigins: ["https://FRIEND.example/"] });
    serve("https://own.example/", pass);
    serve("https://patched.example/one.js", pass);
    serve("https://overlaid.example/", pass, { fallThrough: true });
    const response = await get("/api", headers, init);
    expect(response.status).toBe(expected);
    expect(response.headers.has("access-control-allow-origin")).toBe(false);
  });

  test("each mount keeps its own rule, also behind the URL filter", async () => {
    const { pipeline, serve, text, status } = pipelineWith(says("strict"));
    serve("/hook", says("open"), { allowOrigins: "all" });
    expect(await text("/hook", from("https://evil.example"), POST)).toBe("open");
    pipeline.urlFilter = (url) => url.replace("/hook", "/admin");
    expect(await status("/hook", from("https://evil.example"), POST)).toBe(403);
  });
});

describe("ranges", () => {
  test("any 200 with a length gives the bytes asked for, however it is chunked", () =>
    fc.assert(
      fc.asyncProperty(fc.integer({ min: 1, max: 50 }), fc.nat(299), fc.nat(400), async (chunk, start, length) => {
        const bytes = pattern(300);
        const chunks = Array.from({ length: Math.ceil(300 / chunk) }, (_, index) =>
          bytes.subarray(index * chunk, (index + 1) * chunk),
        );
        const { get } = pipelineWith(
          () => new Response(ReadableStream.from(chunks), { headers: { "content-length": "300" } }),
        );
        const response = await get("/", { range: `bytes=${start}-${start + length}` });
        expect(response.headers.get("content-range")).toBe(`bytes ${start}-${Math.min(299, start + length)}/300`);
        expect(Buffer.from(await response.arrayBuffer())).toEqual(bytes.subarray(start, start + length + 1));
      }),
    ));

  test("seekable reads only the range, and nothing for HEAD or a 304", async () => {
    const reads = [];
    async function* read(start, end) {
      reads.push([start, end]);
      yield new Uint8Array(end - start);
    }
    const { get, status } = pipelineWith((request) =>
      seekable(request, { size: 2 ** 40, modified: new Date(1e12), read }),
    );
    const part = await get("/", { range: `bytes=${2 ** 39}-${2 ** 39 + 9}` });
    expect((await part.arrayBuffer()).byteLength).toBe(10);
    expect((await get("/", {}, { method: "HEAD" })).body).toBe(null);
    expect(await status("/", { "if-none-match": part.headers.get("etag") })).toBe(304);
    expect(reads).toEqual([[2 ** 39, 2 ** 39 + 10]]);
  });
});

test("content answers its own URL only, typed by its extension", async () => {
  const { serve, get, status } = pipelineWith(content("<p>é"));
  serve("/a.js", content("1"));
  serve("/b", content(new Uint8Array(1)));
  serve("/c", content("{}", { type: "application/json", headers: { "x-a": "1" } }));
  const types = await Promise.all(
    ["/", "/a.js", "/b", "/c"].map(async (path) => (await get(path)).headers.get("content-type")),
  );
  expect(types).toEqual([
    "text/html; charset=utf-8",
    "text/javascript; charset=utf-8",
    "application/octet-stream",
    "application/json; charset=utf-8",
  ]);
  expect((await get("/c")).headers.get("x-a")).toBe("1");
  expect(await status("/other")).toBe(404);
});
