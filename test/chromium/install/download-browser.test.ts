import { randomBytes } from "node:crypto";
import { once } from "node:events";
import { chmodSync, readdirSync, readFileSync } from "node:fs";
import net from "node:net";
import { join } from "node:path";
import { buffer } from "node:stream/consumers";
import { diagnose, downloadBrowser } from "bezel";
import { afterEach, describe, expect, onTestFinished, test, vi } from "vitest";
import { resolveVersion } from "../../../src/chromium/install/resolve-version.ts";
import { httpGet } from "../../../src/http/http-get.ts";
import { platform } from "../../../src/platform/current.ts";
import { failure } from "../../support/app.js";
import { folderWith, sha256, unixZipOf } from "../../support/files.js";
import { startProgram } from "../../support/processes.js";
import { closedPort, httpServer, listen } from "../../support/servers.js";
import { has } from "../../support/systems.js";

const version = "160.0.1.2";
const PROGRAM = `#!/bin/sh\necho Chrome ${version}\n`;
const INSTALLED = `bezel/chrome/linux-${version}/chrome-linux64`;
const RESOURCES = Buffer.from(randomBytes(1_000_000).toString("hex"));
const zipFor = (build) =>
  unixZipOf([
    [`chrome-${build}/chrome`, 0o100755, PROGRAM],
    [`chrome-${build}/resources.pak`, 0o100644, RESOURCES],
  ]);
const ZIP = await zipFor("linux64");

const whole = (_, response) => response.end(ZIP);
const half = (response, then) =>
  response.writeHead(200, { "content-length": ZIP.length }).write(ZIP.subarray(0, ZIP.length >> 1), then);

/** Gives the test a cache of its own, in which every file named chrome may be run. */
function cacheWith(files = {}) {
  const cache = folderWith(files);
  for (const name of Object.keys(files)) if (name.endsWith("/chrome")) chmodSync(join(cache, name), 0o755);
  vi.stubEnv("XDG_CACHE_HOME", cache);
  return cache;
}

function expectOnlyTheBrowserIn(cache) {
  expect([readdirSync(join(cache, "bezel")), readdirSync(join(cache, "bezel/chrome"))]).toEqual([
    ["chrome"],
    [`linux-${version}`],
  ]);
  expect(sha256(readFileSync(join(cache, INSTALLED, "resources.pak")))).toBe(sha256(RESOURCES));
}

/** Hides the system's browsers, so that only downloaded ones are found. */
async function diagnoseDownloads() {
  using _places = vi.spyOn(platform.browsers, "usualPlaces").mockReturnValue([]);
  vi.stubEnv("BEZEL_CHROMIUM", "");
  return await (await import("../../../src/chromium/diagnose.ts")).diagnose();
}

afterEach(() => vi.unstubAllEnvs());

describe.runIf(has.linux && process.arch === "x64")("downloading a browser", () => {
  test("follows a redirect, reports progress, and downloads a version only once", async () => {
    const cache = cacheWith();
    const mirror = await httpServer((request, response) =>
      request.url === "/moved" ? whole(request, response) : response.writeHead(302, { location: "/moved" }).end(),
    );
    const onProgress = vi.fn();
    const executable = await downloadBrowser({ version, mirror: `${mirror.origin}/copy/`, onProgress });
    expect(await downloadBrowser({ version, mirror: mirror.origin })).toBe(join(cache, INSTALLED, "chrome"));
    expect(mirror.seen.map(({ url }) => url)).toEqual([`/copy/${version}/linux64/chrome-linux64.zip`, "/moved"]);
    expect(onProgress).toHaveBeenLastCalledWith(ZIP.length, ZIP.length);
    expect(await diagnose({ executable })).toMatchObject({ version, problem: undefined });
    expectOnlyTheBrowserIn(cache);
  });

  test("goes through the proxy that the environment names", async () => {
    const cache = cacheWith();
    vi.stubEnv("NO_PROXY", "");
    vi.stubEnv("http_proxy", (await httpServer(whole)).origin);
    await downloadBrowser({ version, mirror: `http://127.0.0.1:${await closedPort()}` });
    expectOnlyTheBrowserIn(cache);
  });

  test("two downloads at once both succeed", async () => {
    const cache = cacheWith();
    const mirror = (await httpServer(whole)).origin;
    await Promise.all([downloadBrowser({ version, mirror }), downloadBrowser({ version, mirror })]);
    expectOnlyTheBrowserIn(cache);
  });

  test.each([
    ["a missing version", (_, response) => response.writeHead(404).end(), /zip answered with status 404/],
    ["a cut connection", (_, response) => half(response, () => response.destroy()), /zip was cut short/],
    ["a page in place of the zip", (_, response) => response.end("<p>Log in"), /not a zip file/],
    ["a zip with no browser", async (_, response) => response.end(await zipFor("other")), /does not hold/],
    ["endless redirects", (_, response) => response.writeHead(302, { location: "/" }).end(), /more than 20/],
  ])("%s is an error that leaves nothing", async (_, answer, message) => {
    const cache = cacheWith();
    const mirror = (await httpServer(answer)).origin.replace("//", "//user:secret@");
    const error = await downloadBrowser({ version, mirror }).catch((thrown) => thrown);
    expect(error).toEqual(failure("no-browser", message));
    expect([error.message.includes("secret"), readdirSync(join(cache, "bezel"))]).toEqual([false, []]);
  });

  test.each(["SIGINT", "SIGKILL"])("a download that is ended by %s does not block the next", async (signal) => {
    const cache = cacheWith();
    const slow = await httpServer((_, response) => half(response));
    const program = startProgram(`
      import { downloadBrowser } from "bezel";
      await downloadBrowser({ version: "${version}", mirror: "${slow.origin}", onProgress: console.log });`);
    await program.nextLine();
    program.child.kill(signal);
    await program.finished;
    expect(readdirSync(join(cache, "bezel"))).toHaveLength(signal === "SIGKILL" ? 1 : 0);
    await downloadBrowser({ version, mirror: (await httpServer(whole)).origin });
    expectOnlyTheBrowserIn(cache);
  });

  test.each([
    ["without its program", { [`${INSTALLED}/ABOUT`]: "" }],
    ["with a part of its program", { [`${INSTALLED}/chrome`]: "\x7fELF" }],
  ])("a folder %s is replaced", async (_, files) => {
    const cache = cacheWith(files);
    await downloadBrowser({ version, mirror: (await httpServer(whole)).origin });
    expect(await diagnoseDownloads()).toMatchObject({ version, problem: undefined });
    expectOnlyTheBrowserIn(cache);
  });

  test("a downloaded browser is found behind a damaged one, and is not downloaded again", async () => {
    const cache = cacheWith({
      [`${INSTALLED}/chrome`]: PROGRAM,
      [`${INSTALLED}/../bezel-complete`]: "",
      "bezel/chrome/linux-161.0.0.0/chrome-linux64/chrome": "\x7fELF",
    });
    const executable = join(cache, INSTALLED, "chrome");
    expect(await diagnoseDownloads()).toMatchObject({ executable, problem: undefined });
    expect(await downloadBrowser({ version, mirror: `http://127.0.0.1:${await closedPort()}` })).toBe(executable);
  });

  test("Linux on ARM has a build of its own from version 153", async () => {
    const cache = cacheWith();
    const zip = await zipFor("linux-arm64");
    const { origin: mirror, seen } = await httpServer((_, response) => response.end(zip));
    Object.defineProperty(process, "arch", { value: "arm64" });
    onTestFinished(() => void Object.defineProperty(process, "arch", { value: "x64" }));
    await expect(downloadBrowser({ version: "152.0.1.2", mirror })).rejects.toEqual(failure("unsupported", /153/));
    const executable = await downloadBrowser({ version, mirror });
    expect([executable, seen.map(({ url }) => url)]).toEqual([
      join(cache, `bezel/chrome/linux_arm-${version}/chrome-linux-arm64/chrome`),
      [`/${version}/linux-arm64/chrome-linux-arm64.zip`],
    ]);
    expect((await diagnoseDownloads()).executable).toBe(executable);
  });

  test("a version that is a path, or a mirror that is no web URL, is refused", async () => {
    cacheWith();
    const mirror = `http://127.0.0.1:${await closedPort()}`;
    await expect(downloadBrowser({ version: "1/../../x", mirror })).rejects.toEqual(failure("bad-argument"));
    await expect(downloadBrowser({ version, mirror: "copy" })).rejects.toEqual(failure("bad-argument"));
  });
});

test.each([
  ["before the head", "http", ""],
  ["in the body", "http", "HTTP/1.1 200 OK\r\ncontent-length: 9\r\n\r\npart"],
  ["in a body of unknown length", "http", "HTTP/1.1 200 OK\r\n\r\npart"],
  ["in the TLS handshake", "https", ""],
  ["at the proxy", "proxy", ""],
])("a download that stalls %s fails, and closes its connection", async (_, kind, sent) => {
  const server = net.createServer((socket) => socket.once("data", () => socket.write(sent)));
  const closed = once(server, "connection").then(([socket]) => new Promise((done) => socket.on("close", done)));
  const port = await listen(server);
  vi.stubEnv("NO_PROXY", "");
  if (kind === "proxy") vi.stubEnv("https_proxy", `http://127.0.0.1:${port}`);
  const url = new URL(kind === "proxy" ? `https://127.0.0.1:${await closedPort()}/` : `${kind}://127.0.0.1:${port}/`);
  await expect(buffer(httpGet(url, { stallTimeout: 500 }))).rejects.toThrow(/sent nothing for 0.5 seconds/);
  await closed;
});

test("a channel, a milestone or a build stands for its newest version", async () => {
  const lists = {
    "/last-known-good-versions.json": { channels: { Stable: { version: "1.0.0.1" }, Canary: { version: "4.0.0.1" } } },
    "/latest-versions-per-milestone.json": { milestones: { 2: { version: "2.0.0.1" } } },
    "/latest-patch-versions-per-build.json": { builds: { "3.0.0": { version: "3.0.0.1" } } },
  };
  const { origin } = await httpServer(({ url }, response) => response.end(JSON.stringify(lists[url])));
  const versions = ["stable", "2", "3.0.0", "latest", "5.0.0.1", "6"].map((wanted) => resolveVersion(wanted, origin));
  expect(await Promise.all(versions)).toEqual(["1.0.0.1", "2.0.0.1", "3.0.0.1", "4.0.0.1", "5.0.0.1", "6"]);
});
