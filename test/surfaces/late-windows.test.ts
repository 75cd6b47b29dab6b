import { describe, expect, test } from "vitest";
import { connectToX } from "../../src/platform/linux/x11/x-thread.ts";
import { useDesktop } from "../support/desktop.js";
import { has } from "../support/systems.js";
import { useXClient } from "../support/x-client.js";

const UNMAPPED = 0;

describe.runIf(has.x11).each(["openbox", "xfwm4"])("under %s", (manager) => {
  useDesktop(manager);
  const x = useXClient();
  const isManaged = async (window) => (await x.numbers(x.root(), "_NET_CLIENT_LIST")).includes(window);

  /** Gives a window the properties by which bezel knows one of Chromium's. */
  async function identify(window) {
    for (const [name, type, format, data] of [
      ["WM_CLASS", "STRING", 8, Buffer.from("late\0late\0")],
      ["WM_WINDOW_ROLE", "STRING", 8, Buffer.from("pop-up")],
      ["_NET_WM_PID", "CARDINAL", 32, Buffer.from(Uint32Array.of(process.pid).buffer)],
    ]) {
      const atoms = await Promise.all([name, type].map((each) => x.ask("InternAtom", false, each)));
      x.client().ChangeProperty(0, window, ...atoms, format, data);
    }
  }

  test("a window that the window manager got first is still found, and stays mapped", async () => {
    await using native = await connectToX(process.env.DISPLAY);
    const source = await native.windowsOf(process.pid, "late");
    for (let round = 0; round < 8; round++) {
      const window = x.client().AllocID();
      x.client().CreateWindow(window, x.root(), 0, 0, 200, 100);
      x.client().MapWindow(window);
      await expect.poll(() => isManaged(window)).toBe(true);
      let moves = 0;
      const moveTo = async (left) => {
        x.client().ConfigureWindow(window, { x: left });
        if (moves++ === 0) await identify(window);
      };
      expect(await source.acquire({ scale: 1, moveTo })).toBe(window);
      await expect.poll(() => isManaged(window)).toBe(false);
      await expect.poll(async () => (await x.ask("GetWindowAttributes", window)).mapState).not.toBe(UNMAPPED);
    }
  });
});
