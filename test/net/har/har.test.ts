import { existsSync, readdirSync, readFileSync, statSync, symlinkSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { gzipSync } from "node:zlib";
import { replaceText } from "bezel";
import { describe, expect, test } from "vitest";
import { failure, newOrigin, pageFetch, sharedApp, signal } from "../../support/app.js";
import { folderWith, pattern, sha256 } from "../../support/files.js";
import { entry, harOf, SEEN, startSite } from "../../support/har.js";
import { isLinux } from "../../support/processes.js";
import { closedPort, httpServer } from "../../support/servers.js";
import { httpsServer, TRUSTING } from "../../support/tls.js";

const shared = sharedApp();
const newPath = () => join(folderWith(), "a.har");
const entriesIn = (path) => JSON.parse(readFileSync(path, "utf8")).log.entries;
const textAt = async (url, init) => (await shared.app.fetch(url, init)).text();

async function replay(data, options, files = {}) {
  const path = join(folderWith({ "a.har": data, ...files }), "a.har");
  return shared.during(await shared.app.replayHar(path, options));
}

describe("recording", () => {
  test("a page's traffic is recorded, and is replayed with the server gone", async () => {
    const [site, path] = [await startSite(), newPath()];
    const recording = await shared.app.recordHar(path);
    const live = await shared.app.open(`${site.origin}/start`);
    expect(await live.evaluate("seen")).toEqual(SEEN);
    expect(existsSync(path)).toBe(false);
    await recording.close();
    site.stop();

    const entries = entriesIn(path);
    const at = (name) => entries.find(({ request }) => request.url === site.origin + name);
    expect(entries.filter(({ request }) => !request.url.startsWith(site.origin))).toEqual([]);
    expect(at("/start").response).toMatchObject({ status: 302, redirectURL: `${site.origin}/` });
    expect(at("/").response.cookies).toEqual([
      { name: "a", value: "1" },
      { name: "b", value: "2" },
    ]);
    expect(at("/packed").response.content).toMatchObject({ text: SEEN.packed, size: Buffer.byteLength(SEEN.packed) });
    expect(at("/echo").request).toMatchObject({ postData: { text: "one" }, cookies: [{ name: "a" }, { name: "b" }] });
    expect(readdirSync(join(path, ".."))).toEqual(["a.har"]);
    if (isLinux) expect(statSync(path).mode & 0o777).toBe(0o600);

    await shared.app.cookies.delete();
    shared.during(await shared.app.replayHar(path));
    const replayed = await shared.app.open(`${site.origin}/start`);
    expect(await replayed.evaluate("seen")).toEqual(SEEN);
    expect(await pageFetch(replayed, "/count")).toMatchObject({ text: "3" });
    expect(await pageFetch(replayed, "/other")).toEqual({ failed: true });
  });

  test("large bodies that overlap keep their exact bytes, both ways and over TLS", async () => {
    const bodies = { "/binary": pattern(700_001), "/text": Buffer.from('\ufeff"é😀\\\n'.repeat(40_001)) };
    const { origin, server } = await httpsServer((request, response) => {
      response.setHeader("content-type", "text/plain");
      if (request.method === "POST") request.pipe(response);
      else response.end(bodies[request.url]);
    });
    shared.during(shared.app.use(TRUSTING));
    const hashAt = async (name, init) => sha256(await (await shared.app.fetch(origin + name, init)).arrayBuffer());
    const load = () =>
      Promise.all([hashAt("/binary"), hashAt("/text"), hashAt("/", { method: "POST", body: bodies["/binary"] })]);
    const path = newPath();
    const recording = await shared.app.recordHar(path);
    const hashes = await load();
    await recording.close();
    server.close().closeAllConnections();
    shared.during(await shared.app.replayHar(path));
    expect(hashes).toEqual([bodies["/binary"], bodies["/text"], bodies["/binary"]].map(sha256));
    expect(await load()).toEqual(hashes);
  });

  test("failures are recorded by their names, and fail again in a replay", async () => {
    const { origin } = await httpServer((request, response) => {
      if (request.url === "/cut")
        response.setHeader("content-type", "text/plain").write("half", () => response.destroy());
      else response.setHeader("content-encoding", "gzip").end(gzipSync("x".repeat(99)).fill(7, 10, 16));
    });
    const urls = [`http://127.0.0.1:${await closedPort()}/`, `${origin}/cut`, `${origin}/corrupt`];
    const path = newPath();
    const recording = await shared.app.recordHar(path);
    for (const url of urls) await expect(textAt(url)).rejects.toThrow();
    await recording.close();
    expect(entriesIn(path).map(({ response }) => [response.status, response._error, response.content.text])).toEqual([
      [0, "net::ERR_CONNECTION_REFUSED", ""],
      [200, "net::ERR_INCOMPLETE_CHUNKED_ENCODING", "half"],
      [200, expect.stringMatching(/DECODING_FAILED|ABORTED/), ""],
    ]);
    shared.during(await shared.app.replayHar(path));
    for (const url of urls) await expect(textAt(url)).rejects.toThrow(/as recorded in/);
  });

  test("a file of a later version is refused, and the first version opens", async () => {
    const url = `${newOrigin()}/`;
    const har = (version) =>
      JSON.stringify({ log: { creator: { name: "bezel", version }, entries: [entry(url, "a")] } });
    await expect(replay(har("3"))).rejects.toEqual(failure("unsupported", /version 3/));
    await replay(har("1"));
    expect(await textAt(url)).toBe("a");
  });

  test("timings tell the wait for the head from the time for the body", async () => {
    const [origin, path, asked, head] = [newOrigin(), newPath(), signal(), signal()];
    shared.app.serve(origin, async () => {
      asked.resolve();
      await head;
      return new Response("late");
    });
    const recording = await shared.app.recordHar(path);
    const fetching = shared.app.fetch(origin);
    await asked;
    const before = performance.now();
    await shared.app.cookies.list();
    const between = performance.now();
    head.resolve();
    const response = await fetching;
    const answered = performance.now();
    await shared.app.cookies.list();
    const after = performance.now();
    await response.text();
    await recording.close();
    const [{ time, timings }] = entriesIn(path);
    expect(timings.wait).toBeGreaterThan(between - before - 0.01);
    expect(timings.receive).toBeGreaterThan(after - answered - 0.01);
    expect(time).toBeCloseTo(timings.wait + timings.receive);
  });

  test("closing the context saves the file, with what has come of an endless body", async () => {
    const { origin } = await httpServer((_, response) =>
      response.setHeader("content-type", "text/plain").write("so far"),
    );
    const [context, path] = [await shared.app.createContext(), newPath()];
    await context.recordHar(path);
    await (await context.fetch(origin)).body.getReader().read();
    await context.close();
    expect(entriesIn(path)).toMatchObject([{ response: { content: { text: "so far" }, _error: "net::ERR_ABORTED" } }]);
    await expect(context.recordHar(path)).rejects.toEqual(failure("closed"));
  });

  test("only what matches is recorded, also if it was cached, and before any filter", async () => {
    const { origin } = await httpServer((_, response) => response.setHeader("cache-control", "max-age=999").end("a"));
    const [view, path] = [await shared.app.open(origin), newPath()];
    await pageFetch(view, "/api");
    const recording = await shared.app.recordHar(path, { match: `${origin}/api*` });
    await pageFetch(view, "/api");
    shared.during(shared.app.filter(`${origin}/*`, replaceText("a", "aa")));
    for (const name of ["/api2", "/other"]) await pageFetch(view, name);
    await recording.close();
    expect(entriesIn(path).map(({ request }) => request.url)).toEqual([`${origin}/api`, `${origin}/api2`]);
    shared.during(await shared.app.replayHar(path));
    expect(await textAt(`${origin}/api2`)).toBe("aa");
  });

  test("a place that cannot be written is refused at once", async () => {
    await expect(shared.app.recordHar(folderWith())).rejects.toEqual(failure("bad-argument", /Cannot write/));
    await expect(shared.app.recordHar(newPath(), { match: 5 })).rejects.toEqual(failure("bad-argument", /match/));
  });

  test.runIf(isLinux)("a full disk ends the recording, and not the request", async () => {
    const origin = newOrigin();
    shared.app.serve(origin, () => new Response("fine"));
    const recording = await shared.app.recordHar("/dev/full");
    expect(await textAt(origin)).toBe("fine");
    await expect.poll(() => shared.errors.length).toBe(1);
    expect(shared.takeErrors()).toEqual([expect.stringMatching(/Cannot write \/dev\/full: ENOSPC/)]);
    await expect(recording.close()).rejects.toThrow(/ENOSPC/);
  });
});

describe("replaying", () => {
  test("answers come in the order in which their requests began, and one that was given up is passed over", async () => {
    const url = `${newOrigin()}/`;
    const at = (second, text, more) => ({ ...entry(url, text, more), startedDateTime: `2025-01-01T00:00:0${second}Z` });
    await replay(
      harOf(at(3, "c"), at(1, "a"), at(0, "", { status: 0, _error: "net::ERR_ABORTED" }), at(2, "", { status: 304 })),
    );
    expect([await textAt(url), await textAt(url), await textAt(url), await textAt(url)]).toEqual(["a", "a", "c", "c"]);
  });

  test("a request that the file lacks fails, or falls through with its body", async () => {
    const { origin, seen } = await httpServer((request, response) => request.pipe(response));
    const other = await httpServer((_, response) => response.end("other"));
    const har = harOf(entry(`${origin}/`, "recorded", {}, { method: "POST", postData: { text: "known" } }));
    const post = (body) => textAt(origin, { method: "POST", body });
    const strict = await replay(har);
    await expect(post("new")).rejects.toEqual(failure("load-failed", /a\.har has no answer to this POST/));
    expect([await textAt(other.origin), seen.length]).toEqual(["other", 0]);
    strict.remove();
    const loose = await replay(har, { fallThrough: true });
    expect([await post("known"), await post("new")]).toEqual(["recorded", "new"]);
    loose.remove();
    expect(await post("known")).toBe("known");
  });

  test("a range gets the part that was recorded for it, and a body that was left out is an error", async () => {
    const origin = newOrigin();
    const part = (range, text) =>
      entry(`${origin}/`, text, { status: 206 }, { headers: [{ name: "Range", value: range }] });
    await replay(
      harOf(part("bytes=0-0", "a"), part("bytes=1-1", "b"), entry(`${origin}/bare`, "", { content: { size: 9 } })),
    );
    expect(await textAt(origin, { headers: { range: "bytes=1-1" } })).toBe("b");
    await expect(textAt(`${origin}/bare`)).rejects.toThrow(/saved without the body/);
  });

  test.each([
    ["a byte order mark", (text) => `\ufeff${text}`],
    ["UTF-16", (text) => Buffer.from(`\ufeff${text}`, "utf16le")],
    ["big-endian UTF-16", (text) => Buffer.from(`\ufeff${text}`, "utf16le").swap16()],
    ["CRLF", (text) => text.replaceAll("\n", "\r\n")],
  ])("a file with %s reads the same", async (_, save) => {
    const [url, text] = [`${newOrigin()}/`, "é😀\n".repeat(30_000)];
    await replay(save(harOf(entry(url, text))));
    expect(await textAt(url)).toBe(text);
  });

  const whole = harOf(entry("https://a.invalid/", "é"));
  const withContent = (content) => harOf(entry("https://a.invalid/", "", { content }));
  test.each([
    ["is empty", "", "bad-archive", /is empty/],
    ["is cut off", whole.slice(0, -40), "bad-archive", /cut off/],
    ["is HTML", "<!doctype html><title>Log in</title>", "bad-archive", /no HAR/],
    ["is other JSON", '{"log":{"entries":{}}}', "bad-archive", /no HAR/],
    ["is in Latin-1", Buffer.from(whole, "latin1"), "bad-archive", /Save it as UTF-8/],
    ["has an entry with no URL", harOf({ request: { url: 5 } }), "bad-archive", /entry 1 lacks/],
    ["has broken base64", withContent({ text: "<p>", encoding: "base64" }), "bad-archive", /entry 1 .* base64/],
    ["lacks an attachment", withContent({ _file: "gone.txt" }), "bad-archive", /gone\.txt/],
    ["nests too deeply", "[".repeat(5000), "limit", /1000 levels/],
    ["has a huge URL", harOf(entry(`https://a.invalid/${"x".repeat(2 ** 24)}`, "")), "limit", /16 MiB/],
  ])("a file that %s is refused", async (_, data, code, message) => {
    await expect(replay(data)).rejects.toEqual(failure(code, message));
  });

  test.runIf(isLinux)("an attachment cannot be outside the file's folder, hidden, or any neighbour", async () => {
    const hash = "0a".repeat(20);
    const folder = folderWith({ [hash]: "private", [`har/.keys/${hash}`]: "private", "har/salary.txt": "private" });
    symlinkSync("salary.txt", join(folder, `har/${hash}.txt`));
    for (const _file of [`../${hash}`, join(folder, hash), `${hash}.txt`, `.keys/${hash}`, "salary.txt"]) {
      writeFileSync(join(folder, "har/a.har"), withContent({ _file }));
      await expect(shared.app.replayHar(join(folder, "har/a.har"))).rejects.toThrow(/not in its folder/);
    }
  });
});
