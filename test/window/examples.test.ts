import { readFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { activate, pressClose, useDesktop, xdotool } from "../support/desktop.js";
import { folderWith } from "../support/files.js";
import { isLinux, node, start } from "../support/processes.js";
import { httpServer } from "../support/servers.js";

const page = (html) => (_, response) => response.setHeader("content-type", "text/html").end(html);
const example = (name, ...args) => start(process.execPath, [`examples/${name}`, ...args]);

describe.runIf(isLinux)("the examples", () => {
  useDesktop();

  test("ad-blocker keeps a listed host from being asked", async () => {
    const ads = await httpServer(page(""));
    const url = `http://ads.localhost:${ads.port}/a.js`;
    const site = await httpServer(page(`<script src="${url}" onerror="document.title = 'no ad'"></script>`));
    const { finished } = example(
      "ad-blocker.js",
      site.origin,
      join(folderWith({ hosts: "# ads\n0.0.0.0 ads.localhost\n" }), "hosts"),
    );
    await pressClose("no ad");
    expect([await finished, ads.seen]).toMatchObject([{ code: 0, stdout: `blocked script ${url}\n` }, []]);
  });

  test("notes keeps what is typed in a real file", async () => {
    const folder = folderWith({ "first.md": "" });
    const { finished } = example("notes/main.js", folder);
    await activate("Notes");
    // Keys that come before the page has its note are not heard.
    await expect
      .poll(async () => {
        await xdotool("key", "x");
        return readFileSync(join(folder, "first.md"), "utf8");
      })
      .toMatch(/^x+$/);
    await pressClose("Notes");
    expect(await finished).toMatchObject({ code: 0, stderr: "" });
  });

  test("script-injector runs its script in a real page", async () => {
    const site = await httpServer(page("<head><title>news</title></head>"));
    const { finished } = example(
      "script-injector.js",
      site.origin,
      join(folderWith({ "a.js": "document.title += ' injected'" }), "a.js"),
    );
    await pressClose("news injected");
    expect(await finished).toMatchObject({ code: 0, stderr: "" });
  });
});

test("playlist-sniffer fetches the segments with the page's cookie", async () => {
  const site = await httpServer((request, response) => {
    if (request.url === "/")
      return response
        .setHeader("set-cookie", "id=7; HttpOnly")
        .end("<!doctype html><script>fetch('/v/list.m3u8?t=1').then((r) => r.text())</script>");
    if (request.headers.cookie !== "id=7") return response.writeHead(403).end();
    response.end(request.url.includes("m3u8") ? "#EXTM3U\n#EXTINF:1,\n1.ts\n#EXTINF:1,\n2.ts\n" : `[${request.url}]`);
  });
  const output = join(folderWith(), "video.ts");
  expect(await node(["examples/playlist-sniffer.js", site.origin, output])).toMatchObject({ code: 0, stderr: "" });
  expect(readFileSync(output, "utf8")).toBe("[/v/1.ts][/v/2.ts]");
});
