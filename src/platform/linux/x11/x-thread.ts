import type { NativeWindows, WindowSource } from "../../native-windows.ts";
import { WindowThread } from "../../window-thread.ts";
import { threadSource } from "./bundled.ts";
import type { XCommands } from "./thread/commands.ts";

/** The marks lie far to the left of every screen, where nothing else asks for a window to be. */
const [FIRST_MARK, MARK_STEP, MARKS] = [-4000, -20, 100];
/**
 * Each move is looked for this many milliseconds. There are several, because one that comes before the thread has caught
 * the window goes to the window manager.
 */
const SEARCH_TIMES = [100, 200, 400, 800, 1600, 3200];

/**
 * A thread of its own talks to the X server. A new Chromium window must be caught within milliseconds, and a click
 * freezes the pointer until it is passed on, so neither may wait for the program's own thread.
 */
export async function connectToX(display: string): Promise<NativeWindows> {
  const link = { source: threadSource, workerData: { display }, peer: "The X server" };
  const thread = await WindowThread.share<XCommands>(display, () => link);

  /** Chromium is asked to move a page's window to a mark, and the thread sees which held window then asks to go there. */
  async function windowsOf(pid: number, chromiumClass: string): Promise<WindowSource> {
    // Chromium leaves out a class that is not ASCII.
    await thread.call("catchWindowsOf", pid, /^[ -~]*$/.test(chromiumClass) ? chromiumClass : "");
    let count = 0;
    return {
      holdsWindows: true,
      async acquire(page) {
        for (const wait of SEARCH_TIMES) {
          const left = FIRST_MARK + MARK_STEP * (count++ % MARKS);
          await page.moveTo(left);
          const id = await thread.call("findMovedTo", pid, Math.round(left * page.scale), wait);
          if (id !== undefined) return id;
        }
        return undefined;
      },
      release: (id, bounds) => thread.call("release", id, bounds),
      stop: (release) => thread.call("stopCatching", pid, release),
    };
  }

  return {
    ...thread,
    windowsOf,
    showsMenus: true,
    ignoredFeatures: async () => ((await thread.call("isManagerStrict")) ? ["window-position", "always-on-top"] : []),
  };
}
