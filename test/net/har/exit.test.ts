import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { gzipSync } from "node:zlib";
import { expect, test } from "vitest";
import { folderWith } from "../../support/files.js";
import { startProgram } from "../../support/processes.js";
import { httpServer } from "../../support/servers.js";

test.each([
  ["process.exit()", "a.har"],
  ["void recording.close(); process.exit()", "a.har"],
  ["throw new Error('failed')", "a.partial.har"],
])("a program that ends with %s leaves what had finished in %s", async (ending, name) => {
  const text = "é".repeat(1_000_000);
  const { origin } = await httpServer((_, response) =>
    response.writeHead(200, { "content-type": "text/plain", "content-encoding": "gzip" }).end(gzipSync(text)),
  );
  const folder = folderWith({ "a.har": "older" });
  await startProgram(`import { launch } from "bezel";
    const app = await launch({ offscreen: true, proxy: "direct" });
    const recording = await app.recordHar(${JSON.stringify(join(folder, "a.har"))});
    await Promise.all([1, 2, 3].map(async () => (await app.fetch("${origin}/?token=DUMMY")).text()));
    ${ending}`).finished;
  expect(readdirSync(folder)).toEqual([...new Set(["a.har", name])]);
  const { entries } = JSON.parse(readFileSync(join(folder, name), "utf8")).log;
  expect(
    entries.map(({ request, response }) => [request.url, response._error, response.content.text === text]),
  ).toEqual(Array(3).fill([`${origin}/?token=REDACTED`, undefined, true]));
});
