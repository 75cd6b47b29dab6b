import { execFile, spawn } from "node:child_process";
import { once } from "node:events";
import { mkdtempSync } from "node:fs";
import { rm } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { promisify } from "node:util";
import { afterAll, beforeAll, expect, test, vi } from "vitest";
import { has } from "./systems.js";

const output = async (command, ...args) => (await promisify(execFile)(command, args.map(String))).stdout;

const MANAGERS = {
  openbox: ["openbox"],
  // It keeps its settings in a D-Bus service.
  xfwm4: ["dbus-run-session", "xfwm4", "--sm-client-disable", "--compositor=off"],
};

/** Gives these tests an X server of their own, with a window manager unless `manager` is "none". */
export function useDesktop(manager = "openbox") {
  const started = [];
  let home;
  beforeAll(async () => {
    home = mkdtempSync(join(tmpdir(), "bzt-"));
    const server = spawn("Xvfb", ["-displayfd", "3", "-screen", "0", "1600x1000x24", "-nolisten", "tcp", "-noreset"], {
      stdio: ["ignore", "ignore", "ignore", "pipe"],
      detached: true,
    });
    started.push(server);
    process.env.DISPLAY = `:${String((await once(server.stdio[3], "data"))[0]).trim()}`;
    if (manager === "none") return;
    const [command, ...args] = MANAGERS[manager];
    const env = { ...process.env, HOME: home, XDG_CONFIG_HOME: home, XDG_CACHE_HOME: home, NO_AT_BRIDGE: "1" };
    started.push(spawn(command, args, { stdio: "ignore", env, detached: true }));
    await vi.waitFor(() => output("wmctrl", "-m"), { timeout: 15_000 });
  });
  afterAll(async () => {
    delete process.env.DISPLAY;
    for (const child of started.reverse()) await Promise.all([once(child, "exit"), process.kill(-child.pid)]);
    // xfconfd saves its settings as it ends. Only the asynchronous `rm` lists a folder again when it retries.
    await rm(home, { recursive: true, force: true, maxRetries: 10 });
  });
}

/** This takes the place of `test` in a file whose tests all need `useDesktop`. */
export const testOnX11 = test.runIf(has.x11);

export async function windows() {
  // The list fails while there is no window, and when one goes in the middle of it.
  const lines = (await output("wmctrl", "-lpxG").catch(() => "")).split("\n").filter(Boolean);
  return lines.map((line) => {
    const [id, , pid, , , width, height, windowClass, , ...title] = line.split(/\s+/);
    return { id, pid, width: Number(width), height: Number(height), windowClass, title: title.join(" ") };
  });
}

/** Waits for the window with this title. One that has closed stays listed for a moment, so name it as `earlier`. */
export function windowNamed(title, earlier) {
  return vi.waitFor(
    async () => {
      // X gives a new process the ids of one that has ended.
      const all = (await windows()).filter(({ id, pid }) => id !== earlier?.id || pid !== earlier.pid);
      expect(all.map((each) => each.title)).toContain(title);
      return all.find((each) => each.title === title);
    },
    { timeout: 15_000 },
  );
}

export const xdotool = (...args) => output("xdotool", ...args);
export async function activate(title, earlier) {
  const window = await windowNamed(title, earlier);
  await xdotool("windowactivate", "--sync", window.id);
  return window;
}
/** Does what the window's close button does. */
export const pressClose = async (title) => output("wmctrl", "-ic", (await windowNamed(title)).id);
