import { resolve } from "node:path";
import { pathToFileURL } from "node:url";
import { expect, test } from "vitest";
import { OpenRequests, parseOpenRequest } from "../../src/desktop/open-requests.ts";

test("sorts a command line into files and declared URLs", () => {
  const args = [
    "a b.md",
    "--x",
    pathToFileURL("/tmp/é #.md").href,
    "NOTES:new",
    "ftp://h/a",
    "to:do.md",
    "--",
    "-y.md",
  ];
  expect(parseOpenRequest(args, "/home", ["notes"])).toEqual({
    files: ["/home/a b.md", "/tmp/é #.md", "/home/to:do.md", "/home/-y.md"].map((path) => resolve(path)),
    urls: ["NOTES:new"],
    args,
  });
});

test("starts that come before the listener reach it in order", async () => {
  const requests = new OpenRequests([]);
  for (const arg of ["-1", "-2"]) requests.add({ argv: ["node", "main.js", arg], cwd: "/" });
  const heard = [];
  requests.listen(({ args }) => heard.push(...args));
  await expect.poll(() => heard).toEqual(["-1", "-2"]);
});
