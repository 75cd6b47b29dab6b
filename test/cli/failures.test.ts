import { execFileSync, spawnSync } from "node:child_process";
import { readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, onTestFinished, test } from "vitest";
import { signal } from "../support/app.js";
import { folderWith, pattern, ROOT } from "../support/files.js";
import { bezel, descendantsOf, run, start } from "../support/processes.js";
import { httpServer } from "../support/servers.js";
import { has } from "../support/systems.js";

const CLI = join(ROOT, "dist/cli.js");
const NOISE = `<canvas id=c width=640 height=360></canvas><script>
  const image = c.getContext("2d").createImageData(640, 360);
  image.data.forEach((_, at) => (image.data[at] = Math.random() * 256));
  c.getContext("2d").putImageData(image, 0, 0)</script>`;
const canMount = has.linux && process.getuid() === 0 && spawnSync("unshare", ["--mount", "true"]).status === 0;

function smallDisk() {
  const folder = folderWith();
  execFileSync("mount", ["-t", "tmpfs", "-o", "size=32k", "tmpfs", folder]);
  onTestFinished(() => void execFileSync("umount", [folder]));
  return folder;
}

const site = () =>
  httpServer((request, response) =>
    request.url === "/big"
      ? response.end(pattern(100_000))
      : response
          .setHeader("content-type", "text/html")
          .end(`${NOISE}<script>fetch("/big").then((r) => r.text())</script>`),
  );

describe.runIf(canMount)("on a full disk", () => {
  test.each([
    ["shot", "/", "-o", "a.png"],
    ["save", "/big", "-o", "a.bin"],
    ["record", "/", "--seconds", "0.1", "--width", "640", "--height", "360", "-o", "a.webm"],
    ["capture", "/", "--wait", "10", "--har", "a.har"],
  ])("%s fails, names the cause and keeps the earlier file", async (command, path, ...flags) => {
    const [cwd, name, { origin }] = [smallDisk(), flags.at(-1), await site()];
    writeFileSync(join(cwd, name), "older");
    const result = await bezel([command, origin + path, ...flags], { cwd });
    expect(result).toMatchObject({ code: 1, stdout: "", stderr: expect.stringMatching(/no space left/i) });
    expect(readFileSync(join(cwd, name), "utf8")).toBe("older");
    expect(readdirSync(cwd)).toEqual(command === "capture" ? [name, "a.partial.har"] : [name]);
    if (command === "capture")
      expect(JSON.parse(readFileSync(join(cwd, "a.partial.har"), "utf8")).log.entries[0].response.status).toBe(200);
  });

  test("standard output that is cut short is a failure", async () => {
    const args = [process.execPath, CLI, "shot", (await site()).origin, "-o", "-"];
    const { code, stderr } = await run("sh", ["-c", '"$@" > a.png', "sh", ...args], { cwd: smallDisk() });
    expect([code, stderr]).toEqual([1, expect.stringMatching(/standard output: ENOSPC/)]);
  });

  test("create leaves nothing behind", async () => {
    const cwd = smallDisk();
    const { code, stderr } = await bezel(["create", "my-app"], { cwd });
    expect([code, stderr, readdirSync(cwd)]).toEqual([1, expect.stringMatching(/disk is full/), []]);
  });
});

test.runIf(has.proc)("capture fails when its page is killed", async () => {
  const asked = signal();
  const { origin } = await httpServer((request, response) => {
    if (request.url === "/running") asked.resolve();
    response.setHeader("content-type", "text/html").end("<body onload=fetch('/running')>");
  });
  const { child, finished } = start(process.execPath, [CLI, "capture", origin], { cwd: folderWith() });
  await asked;
  // The command ends the other renderers as soon as the page's has gone, so not every signal may find its process.
  spawnSync("sh", ["-c", `kill -KILL ${descendantsOf(child.pid, "renderer").join(" ")}`]);
  expect(await finished).toMatchObject({ code: 1, stderr: expect.stringMatching(/page's process ended/) });
});
