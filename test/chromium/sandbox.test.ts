import { chmodSync, chownSync, readFileSync } from "node:fs";
import { delimiter, join } from "node:path";
import { diagnose, launch } from "bezel";
import { afterEach, describe, expect, test, vi } from "vitest";
import { rootLauncher } from "../../src/platform/linux/root-sandbox.ts";
import { failure, startApp } from "../support/app.js";
import { folderWith } from "../support/files.js";
import { bezel, descendantsOf, node, processesWith, run } from "../support/processes.js";
import { httpServer } from "../support/servers.js";
import { has } from "../support/systems.js";

const { executable, headlessShell } = await diagnose();
const BROWSERS = [executable, headlessShell].filter(Boolean);

const filtersOf = (pid) => Number(/^Seccomp_filters:\s*(\d+)/m.exec(readFileSync(`/proc/${pid}/status`, "utf8"))[1]);

/** Resolves to whether the renderers have a filter on their system calls. A mixture gives both answers. */
async function sandboxed(options) {
  await using app = await startApp(options);
  await (await app.open()).evaluate("1");
  return [...new Set(descendantsOf(process.pid, "renderer").map((pid) => filtersOf(pid) > filtersOf(process.pid)))];
}

afterEach(() => vi.unstubAllEnvs());

describe.runIf(has.sandbox)("the sandbox", () => {
  test.each(BROWSERS)("is on in %s", async (executable) => {
    await expect.poll(() => sandboxed({ executable })).toEqual([true]);
  });

  test("closes the app, and says why, if it loses its zygote", async () => {
    const app = await startApp();
    const errors = [];
    app.use({ onError: ({ error }) => errors.push(error) });
    const outside = processesWith("--no-zygote-sandbox").map(({ pid }) => pid);
    const [zygote] = descendantsOf(process.pid, "zygote").filter((pid) => !outside.includes(pid));
    process.kill(zygote, "SIGKILL");
    await app.closed;
    expect(errors).toEqual([failure("closed", /lost the process/)]);
  });

  test("is off when the option, the switch or the variable says so", async () => {
    await expect.poll(() => sandboxed({ sandbox: false })).toEqual([false]);
    await expect.poll(() => sandboxed({ args: ["--no-sandbox"] })).toEqual([false]);
    vi.stubEnv("BEZEL_NO_SANDBOX", "1");
    await expect.poll(() => sandboxed({})).toEqual([false]);
    await expect.poll(() => sandboxed({ sandbox: true })).toEqual([true]);
  });
});

describe.runIf(has.sandbox && process.getuid() === 0)("as root", () => {
  function refuseNamespaces() {
    const folder = folderWith({ unshare: "#!/bin/sh\necho not permitted >&2; exit 1" });
    chmodSync(join(folder, "unshare"), 0o755);
    vi.stubEnv("PATH", folder + delimiter + process.env.PATH);
  }

  test("the browser can use a profile and a file that are private to another user", async () => {
    const folder = folderWith({ "private.txt": "secret" });
    for (const path of [folder, join(folder, "private.txt")]) {
      chownSync(path, 1234, 1234);
      chmodSync(path, 0o700);
    }
    await using app = await startApp({ profile: join(folder, "profile") });
    const view = await app.open(`file://${folder}/private.txt`);
    expect(await view.mainFrame.text()).toBe("secret");
  });

  test("the launcher gives root the same ids every time", async () => {
    const repeat = 'for _ in $(seq 200); do "$@" sh -c "id -u; id -g"; done | sort -u';
    expect((await run("sh", ["-c", repeat, "sh", ...rootLauncher()])).stdout).toBe("1000\n");
  });

  test("a launch without user namespaces fails with the remedy, unless it asks for no sandbox", async () => {
    refuseNamespaces();
    await expect(launch({ offscreen: true })).rejects.toEqual(
      failure("launch-failed", /sandbox \(not permitted\).*allow user namespaces.*BEZEL_NO_SANDBOX=1/),
    );
    await expect.poll(() => sandboxed({ sandbox: false })).toEqual([false]);
    expect(await bezel(["doctor"])).toMatchObject({ code: 1, stdout: expect.stringMatching(/Sandbox +cannot start/) });
  });

  test("the project's own scripts go on without user namespaces, and say so", async () => {
    refuseNamespaces();
    const source = `await (await import("./scripts/setup.mjs")).allowNoSandbox(); console.log(process.env.BEZEL_NO_SANDBOX)`;
    expect(await node(["--input-type=module", "-e", source])).toMatchObject({
      stdout: "1\n",
      stderr: expect.stringContaining("without the sandbox"),
    });
  });
});

test.runIf(has.proc).each(BROWSERS)("a frame from another site has a process of its own in %s", async (executable) => {
  const server = await httpServer((request, response) => {
    const frame = request.url === "/" ? `<iframe src="http://localhost:${server.port}/frame"></iframe>` : "frame";
    response.writeHead(200, { "content-type": "text/html" }).end(frame);
  });
  await using app = await startApp({ executable });
  const view = await app.open(`http://127.0.0.1:${server.port}/`);
  const { targetInfos } = await view.cdp.send("Target.getTargets");
  expect(targetInfos.filter(({ type }) => type === "iframe").map(({ url }) => url)).toEqual([
    `http://localhost:${server.port}/frame`,
  ]);
});
