import { setFlagsFromString } from "node:v8";
import { runInNewContext } from "node:vm";
import { describe, expect, test, vi } from "vitest";
import { failure, sharedApp, signal, startApp } from "../../support/app.js";
import { useDesktop, xdotool } from "../../support/desktop.js";
import { iconOf, useSessionBus } from "../../support/session-bus.js";
import { has } from "../../support/systems.js";
import { click, useXClient } from "../../support/x-client.js";

const ICON: [number, number] = [14, 16];

describe.runIf(has.dbus)("the tray", () => {
  useDesktop();
  const x = useXClient();
  const bus = useSessionBus("panel");
  const shared = sharedApp({ offscreen: false, name: "notes" }, { hasPanel: true });
  const expectNoIcon = (colour) => expect.poll(() => x.colourAt(...ICON)).not.toBe(colour);

  /** Resolves to the heights of the panel's open menus. */
  async function menus() {
    const { children } = await x.ask("QueryTree", x.root());
    const heights = children.map(async (window) => {
      const type = await x.ask("GetAtomName", (await x.numbers(window, "_NET_WM_WINDOW_TYPE"))[0] ?? 1);
      return type.endsWith("_MENU") && (await x.isViewable(window)) ? (await x.bounds(window)).height : 0;
    });
    return (await Promise.all(heights.map((height) => height.catch(() => 0)))).filter((height) => height > 20);
  }
  /**
   * The panel reads a menu some time after it shows the icon, and meanwhile opens an older menu or its own. So the menu is
   * opened until its height shows that it has this many rows, of about 25 pixels each.
   */
  const openMenu = (button, rows) =>
    expect
      .poll(async () => {
        if ((await menus()).length > 0) await xdotool("key", "Escape");
        await xdotool("mousemove", ...ICON, "click", button);
        const height = await vi.waitUntil(async () => (await menus())[0], 2000);
        return Math.round((height - 8) / 25);
      })
      .toBe(rows);
  const expectMenus = (count) => expect.poll(menus).toHaveLength(count);

  test("a changed menu frees those before it", async () => {
    setFlagsFromString("--expose-gc");
    const made = [];
    const menu = () => {
      const run = () => {};
      made.push(new WeakRef(run));
      return [{ label: "Item", run }];
    };
    await expect.poll(() => shared.app.supports("tray")).toBe(true);
    const tray = shared.during(await shared.app.tray({ icon: await iconOf("808000") }));
    for (let count = 0; count < 5; count++) await tray.set({ menu: menu() });
    const kept = () => {
      runInNewContext("gc")();
      return made.map((each) => each.deref() !== undefined);
    };
    await expect.poll(kept).toEqual([false, false, false, false, true]);
  });

  test("an icon takes clicks, and its menu skips what is disabled, has submenus and can be changed", async () => {
    const done = [];
    const item = (label, more) => ({ label, run: () => done.push(label), ...more });
    const menu = [
      item("Disabled", { enabled: false }),
      item("snake_case & <b>", { checked: true, shortcut: "Mod+S" }),
      "separator",
      { label: "Recent", items: [item("First"), item("Second")] },
    ];
    await expect.poll(() => shared.app.supports("tray")).toBe(true);
    const tray = shared.during(
      await shared.app.tray({
        icon: await iconOf("ff8000"),
        tooltip: "a <b>b</b> & c",
        menu,
        onClick: () => done.push("icon"),
      }),
    );
    await x.expectColour(...ICON, "ff8000");
    await click(...ICON);
    await expect.poll(() => done).toEqual(["icon"]);

    await openMenu(3, 3);
    await xdotool("key", "Down", "Return");
    await expect.poll(() => done).toEqual(["icon", "snake_case & <b>"]);
    await expectMenus(0);

    await tray.set({ icon: await iconOf("0080ff"), menu: [...menu, item("New")] });
    await openMenu(3, 4);
    await xdotool("key", "Down", "Down", "Right");
    await expectMenus(2);
    await xdotool("key", "Down", "Return");
    await expect.poll(() => done.slice(2)).toEqual(["Second"]);
    await xdotool("mousemove", 600, 600);
    await x.expectColour(...ICON, "0080ff");

    tray.remove();
    await expectNoIcon("0080ff");
    await expect(tray.set({ tooltip: "late" })).rejects.toEqual(failure("closed", /removed/));
  });

  test("a mnemonic chooses a radio item, and a role acts on the newest window", async () => {
    const done = [];
    const view = await shared.app.open(undefined, { x: 600, y: 400, width: 200, height: 100 });
    const menu = [{ label: "La&rge", radio: true, run: () => done.push("Large") }, { role: "close" }];
    await expect.poll(() => shared.app.supports("tray")).toBe(true);
    const tray = shared.during(await shared.app.tray({ icon: await iconOf("c000c0"), menu }));
    await x.expectColour(...ICON, "c000c0");
    await openMenu(3, 2);
    await xdotool("key", "r");
    await expect.poll(() => done).toEqual(["Large"]);
    await expectMenus(0);
    await openMenu(3, 2);
    await xdotool("key", "Up", "Return");
    await view.closed;
    tray.remove();
    await xdotool("mousemove", 600, 600);
    await expectNoIcon("c000c0");
  });

  test("an icon comes back with its menu when the panel restarts, and what an item throws goes to onError", async () => {
    const menu = [{ label: "Fail", run: () => Promise.reject(new Error("from the menu")) }];
    const icon = await iconOf("00c000");
    const tray = shared.during(await shared.app.tray({ icon, menu }));
    await x.expectColour(...ICON, "00c000");
    await bus.stop("panel");
    expect(await shared.app.supports("tray")).toBe(false);
    await expect(shared.app.tray({ icon })).rejects.toEqual(failure("unsupported", /"tray"/));
    await bus.start("panel");
    await x.expectColour(...ICON, "00c000");
    // With no onClick, the left button opens the menu.
    await openMenu(1, 1);
    await xdotool("key", "Down", "Return");
    await expect.poll(() => shared.errors).toHaveLength(1);
    expect(shared.takeErrors()).toEqual(["from the menu"]);
    tray.remove();
    await xdotool("mousemove", 600, 600);
    await expectNoIcon("00c000");
  });

  test("bad options are refused", async () => {
    const icon = await iconOf("ffffff");
    const circle = [{ label: "Again", items: [] }];
    circle[0].items = circle;
    for (const [options, error] of [
      [undefined, failure("bad-argument", /options/)],
      [{}, failure("bad-argument", /icon/)],
      [{ icon: icon.subarray(0, 40) }, failure("bad-argument", /damaged/)],
      [{ icon, tooltip: 1 }, failure("bad-argument", /tooltip/)],
      [{ icon, menu: [{}] }, failure("bad-argument", /label/)],
      [{ icon, menu: [{ label: "a", run: "quit" }] }, failure("bad-argument", /run/)],
      [{ icon, menu: [{ label: "a", shortcut: "Hyper+A" }] }, failure("bad-argument", /chord/)],
      [{ icon, menu: circle }, failure("limit", /8 levels/)],
      [{ icon, menu: Array(1001).fill("separator") }, failure("limit", /1000 items/)],
    ])
      await expect(shared.app.tray(options)).rejects.toEqual(error);
  });

  test("a tray icon and keepAlive each let an app outlive its last window", async () => {
    const app = await startApp({ offscreen: false });
    const clicked = signal();
    const hold = app.keepAlive();
    await (await app.open()).close();
    const tray = await app.tray({ icon: await iconOf("c000c0"), onClick: clicked.resolve });
    hold.remove();
    await x.expectColour(...ICON, "c000c0");
    await click(...ICON);
    await clicked;
    await (await app.open()).close();
    tray.remove();
    await app.closed;
    expect(() => app.keepAlive()).toThrow(failure("closed"));
  });
});
