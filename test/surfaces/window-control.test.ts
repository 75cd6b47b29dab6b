import { describe, expect, test } from "vitest";
import { record, sharedApp } from "../support/app.js";
import { pressClose, useDesktop, xdotool } from "../support/desktop.js";
import { pageOf, servePages, typed, typeInto } from "../support/pages.js";
import { has } from "../support/systems.js";
import { click, useXClient } from "../support/x-client.js";

const AT = { x: 100, y: 120, width: 400, height: 300 };

describe.runIf(has.x11)("a program's control of its window", () => {
  useDesktop();
  const x = useXClient();
  const shared = sharedApp({ offscreen: false, name: "own" });
  const open = (colour, options) => {
    servePages(shared.app);
    return shared.app.open(pageOf(colour), { ...AT, ...options });
  };

  test("the close button of a window that is not closable is only reported", async () => {
    const view = await open("00ff00", { title: "Kept", closable: false });
    await Promise.all([view.when("onCloseButton"), pressClose("Kept")]);
    await typeInto(view, [AT.x, AT.y], "open");
    await view.window.set({ closable: undefined });
    await Promise.all([view.closed, pressClose("Kept")]);
  });

  test("a window that is shown inactive gets the keyboard only from the user, and says when", async () => {
    const first = await open("00ff00");
    await typeInto(first, [AT.x, AT.y], "a");
    const second = await open("ff0000", { x: 600, visible: false });
    const heard = [first, second].map((view) => record(view, ["onWindowFocus"], ({ focused }) => focused));
    await second.window.showInactive();
    await second.load(pageOf("0000ff"));
    await x.expectColour(800, 300, "0000ff");
    await xdotool("type", "b");
    await expect.poll(() => typed(first)).toBe("ab");
    await typeInto(second, [600, AT.y], "c");
    await expect.poll(() => heard).toEqual([[false], [true]]);
  });

  test("a page that does not draw unseen is hidden until it is shown", async () => {
    const view = await open("00ff00", { visible: false, drawsUnseen: false });
    await expect.poll(() => view.evaluate("document.hidden")).toBe(true);
    await view.window.show();
    await x.expectColour(300, 300, "00ff00");
  });

  test("a window that is not enabled takes no input", async () => {
    const view = await open("00ff00");
    await typeInto(view, [AT.x, AT.y], "a");
    await view.window.set({ enabled: false });
    await click(AT.x + 110, AT.y + 65);
    await xdotool("type", "b");
    await view.window.set({ enabled: true });
    await typeInto(view, [AT.x, AT.y], "c");
    expect(await typed(view)).toBe("ac");
  });

  test("the window manager is told of opacity, aspect ratio, workspaces, attention and a new owner", async () => {
    const view = await open("00ff00", { opacity: 0.5, aspectRatio: 2, allWorkspaces: true });
    const owner = await open("ff0000");
    const [id, ownerId] = [await view.window.handle(), Number(await owner.window.handle())];
    // The active window cannot ask for attention.
    await expect.poll(() => x.numbers(x.root(), "_NET_ACTIVE_WINDOW")).toEqual([ownerId]);
    const hints = async () => [
      await x.numbers(id, "_NET_WM_WINDOW_OPACITY"),
      (await x.numbers(id, "WM_NORMAL_HINTS")).slice(11, 13),
      await x.numbers(id, "_NET_WM_DESKTOP"),
      await x.numbers(id, "WM_TRANSIENT_FOR"),
      await x.states(id),
    ];
    expect(await hints()).toEqual([[0x8000_0000], [20_000, 10_000], [0xffff_ffff], [], []]);
    await view.window.set({ opacity: 1, aspectRatio: undefined, allWorkspaces: false, owner, attention: true });
    await expect.poll(hints).toEqual([[], [0, 0], [0], [ownerId], ["DEMANDS_ATTENTION"]]);
    await expect(owner.window.set({ owner: view })).rejects.toThrow("cannot be owned by itself");
    await expect(view.window.set({ opacity: 2 })).rejects.toThrow("opacity must be a number from 0 to 1");
    await view.window.set({ owner: undefined });
    await owner.close();
    expect(await x.numbers(await view.window.handle(), "WM_TRANSIENT_FOR")).toEqual([]);
  });
});
