import { setTimeout as delay } from "node:timers/promises";
import type { NativeWindows, PageWindow, WindowId, WindowSource } from "../native-windows.ts";
import { type ThreadLink, WindowThread } from "../window-thread.ts";
import { threadSource } from "./bundled.ts";
import type { Win32Commands } from "./thread/commands.ts";
import { HAS_STOPPED, MAILBOX, MUST_STOP, type ThreadData, WAKE } from "./thread-state.ts";
import { library, loadKoffi } from "./win32.ts";

const user32 = library("user32.dll", ["int PostMessageW(intptr_t window, uint32 message, uintptr_t w, intptr_t l)"]);

/** How many milliseconds the thread gets to end. */
const LONGEST_STOP = 2000;

/** The thread waits inside Windows and not in Node's event loop, so Node can neither wake it nor end it. */
function linkToThread(ownWindows: boolean): ThreadLink {
  const shared = new Int32Array(new SharedArrayBuffer(12));
  const wake = (): void => void (shared[MAILBOX] && user32.PostMessageW(shared[MAILBOX], WAKE, 0, 0));
  function stop(): void {
    process.off("exit", stop);
    Atomics.store(shared, MUST_STOP, 1);
    wake();
    Atomics.wait(shared, HAS_STOPPED, 0, LONGEST_STOP);
  }
  process.on("exit", stop);
  const workerData: ThreadData = { ownWindows, moduleUrl: import.meta.url ?? process.execPath, shared };
  return { source: threadSource, workerData, peer: "Windows", wake, stop };
}

export async function connectToWindows(ownWindows: boolean): Promise<NativeWindows> {
  loadKoffi();
  const thread = await WindowThread.share<Win32Commands>(`ownWindows: ${ownWindows}`, () => linkToThread(ownWindows));

  async function findShown(pid: number, page: PageWindow): Promise<WindowId | undefined> {
    const before = await thread.call("unpaired", pid);
    if (before.size <= 1) return [...before.keys()][0];
    await using _nudged = await page.nudge();
    for (let tries = 0; tries < 50; tries++) {
      const moved = [...(await thread.call("unpaired", pid))].filter(([id, left]) => (before.get(id) ?? left) !== left);
      if (moved.length === 1) return moved[0]?.[0];
      await delay(10);
    }
    return undefined;
  }

  /** Windows cannot hold another program's new window out of sight, so there is none to release. */
  const windowsOf = async (pid: number): Promise<WindowSource> => ({
    holdsWindows: false,
    acquire: (page) => findShown(pid, page),
    release: async () => undefined,
    stop: async () => undefined,
  });

  return { ...thread, windowsOf };
}
