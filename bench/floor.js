// The least that any program can do to load a page: Chromium gets the address on its command line, and is only watched
// over the pipe. Nothing is intercepted, and no library is loaded.
import { spawn } from "node:child_process";
import { once } from "node:events";
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { ARGS } from "./peers.js";

/**
 * Returns `send`, which resolves to a command's result, and `next`, which resolves to an event's parameters. With a
 * session, `next` waits for that session's event.
 */
function connect({ stdio: [, , , output, input] }) {
  const waiting = new Map();
  const next = (key, sessionId = "") =>
    new Promise((resolve, reject) => waiting.set(`${key}${sessionId}`, { resolve, reject }));
  let [rest, lastId] = ["", 0];
  input.setEncoding("utf8").on("data", (text) => {
    const messages = (rest + text).split("\0");
    rest = messages.pop();
    for (const { id, method, result, params, error, sessionId } of messages.map((each) => JSON.parse(each)))
      for (const key of [`${id ?? method}`, `${method}${sessionId}`]) {
        if (error) waiting.get(key)?.reject(new Error(error.message));
        else waiting.get(key)?.resolve(result ?? params);
        waiting.delete(key);
      }
  });
  function send(method, params, sessionId) {
    output.write(`${JSON.stringify({ id: ++lastId, method, params, sessionId })}\0`);
    return next(lastId);
  }
  return { send, next };
}

/** Starts Chromium with bezel's switches. Without a `profile` it is the headless shell, which is closed by a kill. */
export function launchBare(executable, args, profile) {
  const folder = profile ?? mkdtempSync(join(tmpdir(), "bench-floor-"));
  // As in bezel, a profile that lasts has Chromium's usual cache.
  const switches = JSON.parse(process.env.BEZEL_SWITCHES.replace(profile ? /,DiskCacheBackend[^,"]*/ : "", ""));
  const child = spawn(executable, [...switches, ...ARGS, `--user-data-dir=${folder}`, ...args], {
    detached: true,
    stdio: ["ignore", "ignore", "ignore", "pipe", "pipe"],
  });
  const ended = once(child, "close");
  const { send, next } = connect(child);
  async function close() {
    if (profile) void send("Browser.close");
    else process.kill(-child.pid, "SIGKILL");
    await ended;
    if (!profile) rmSync(folder, { recursive: true, maxRetries: 5 });
  }
  return { send, next, close };
}

/** Resolves when `url` has loaded: in a window if there is a `profile`, and otherwise in the headless shell. */
export async function loadBare(executable, url, profile) {
  const page = profile ? [`--app=${url}`] : ["--headless", "--window-size=1280,720", url];
  const { send, next, close } = launchBare(executable, page, profile);
  const attached = next("Target.attachedToTarget");
  const filter = [{ type: "page" }];
  await send("Target.setAutoAttach", { autoAttach: true, waitForDebuggerOnStart: false, flatten: true, filter });
  const { sessionId } = await attached;
  const expression = `location.href === ${JSON.stringify(url)} && document.readyState === "complete"`;
  void send("Page.enable", {}, sessionId);
  for (;;) {
    const loaded = next("Page.loadEventFired");
    if ((await send("Runtime.evaluate", { expression }, sessionId)).result.value) break;
    await loaded;
  }
  return { send: (method, params) => send(method, params, sessionId), next, close };
}
