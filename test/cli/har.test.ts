import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { signal } from "../support/app.js";
import { folderWith, ROOT } from "../support/files.js";
import { entry, harOf } from "../support/har.js";
import { bezel, descendantsOf, run, start } from "../support/processes.js";
import { httpServer } from "../support/servers.js";
import { has } from "../support/systems.js";

test("capture --har writes one file, from which pdf and save work with the server gone", async () => {
  const cwd = folderWith();
  const { origin, server } = await httpServer((request, response) => {
    if (request.url === "/app.js") response.end("document.write('It ran')");
    else response.setHeader("content-type", "text/html").end("<script src=/app.js></script>");
  });
  const captured = await bezel(["capture", origin, "--har", "a.har", "--wait", "0.1"], { cwd });
  expect(captured).toMatchObject({ code: 0, stderr: "", stdout: `${join(cwd, "a.har")}\n` });
  expect(readdirSync(cwd)).toEqual(["a.har"]);
  server.close().closeAllConnections();
  const results = await Promise.all([
    bezel(["pdf", origin, "--replay", "a.har", "-o", "a.pdf"], { cwd }),
    bezel(["save", `${origin}/app.js`, "--replay", "a.har"], { cwd }),
  ]);
  expect(results).toMatchObject([
    { code: 0, stderr: "" },
    { code: 0, stderr: "" },
  ]);
  expect((await run("pdftotext", ["a.pdf", "-"], { cwd })).stdout.trim()).toBe("It ran");
  expect(readFileSync(join(cwd, "app.js"), "utf8")).toBe("document.write('It ran')");
});

test("--replay refuses a URL whose origin the file lacks", async () => {
  const { origin, seen } = await httpServer((_, response) => response.end());
  const cwd = folderWith({ "a.har": harOf(entry("https://a.invalid/", "")) });
  const { code, stderr } = await bezel(["capture", origin, "--replay", "a.har"], { cwd });
  expect([code, stderr, seen]).toEqual([1, expect.stringMatching(/no request to .* It has https:\/\/a\.invalid/), []]);
});

test.runIf(has.proc)("a --har file that cannot be written is named in the error", async () => {
  const { origin } = await httpServer((_, response) => response.end());
  const { code, stderr } = await bezel(["capture", origin, "--har", "/proc/a.har"]);
  expect([code, stderr]).toEqual([1, expect.stringContaining("Cannot write /proc/a.har: ")]);
  expect(stderr).not.toContain(".bezel-");
});

test.runIf(has.proc).each([
  ["Ctrl+C", "a.har", (child) => child.kill("SIGINT")],
  ["SIGTERM", "a.partial.har", (child) => child.kill("SIGTERM")],
  ["a killed browser", "a.partial.har", (child) => process.kill(descendantsOf(child.pid, "browser")[0], "SIGKILL")],
])("after %s, capture --har fails and leaves what had finished in %s", async (_, name, cutOff) => {
  const [cwd, isSent] = [folderWith({ "a.har": "older" }), signal()];
  const { origin } = await httpServer((request, response) => {
    if (request.url === "/endless") response.write(Buffer.alloc(16_000_000), isSent.resolve);
    else
      response.setHeader("content-type", "text/html").end("<script>fetch('/endless').then((r) => r.text())</script>");
  });
  const args = ["capture", origin, "--har", "a.har", "--wait", "60"];
  const { child, finished } = start(process.execPath, [`${ROOT}dist/cli.js`, ...args], { cwd });
  expect(await Promise.race([isSent.then(() => "running"), finished])).toBe("running");
  cutOff(child);
  expect((await finished).code).not.toBe(0);
  expect(readdirSync(cwd)).toEqual([...new Set(["a.har", name])]);
  expect(readFileSync(join(cwd, "a.har"), "utf8") === "older").toBe(name !== "a.har");
  const [page] = JSON.parse(readFileSync(join(cwd, name), "utf8")).log.entries;
  expect(page.response.content.text).toContain("/endless");
});
