import { afterAll, beforeAll, expect, onTestFinished } from "vitest";
import x11 from "x11";
import { xdotool } from "./desktop.js";

const VIEWABLE = 2;

/** A connection of the tests' own to the X server of `useDesktop`, for asking what is really on the screen. */
export function useXClient() {
  let display;
  const ask = (name, ...args) =>
    new Promise((resolve, reject) =>
      display.client[name](...args, (error, value) => (error ? reject(error) : resolve(value)) ?? true),
    );
  const root = () => display.screen[0].root;
  beforeAll(async () => {
    display = await new Promise((resolve, reject) =>
      x11
        .createClient({ shm: false }, (error, opened) => (error ? reject(error) : resolve(opened)))
        .on("error", reject),
    );
    // The package shares one table of atoms between all connections, even to different servers.
    display.client.atoms = {};
    display.client.atom_names = {};
  });
  afterAll(() => new Promise((resolve) => display.client.close(resolve)));

  const x = {
    ask,
    root,
    /** For the requests that have no reply. */
    client: () => display.client,
    /** The part of a window's id that says which client made it. */
    clientOf: (window) => Number(window) & ~display.resource_mask,
    async property(window, name) {
      return (await ask("GetProperty", 0, Number(window), await ask("InternAtom", false, name), 0, 0, 1 << 20)).data;
    },
    async numbers(window, name) {
      const data = await x.property(window, name);
      return Array.from({ length: data.length / 4 }, (_, index) => data.readUInt32LE(index * 4));
    },
    async states(window) {
      const names = await Promise.all(
        (await x.numbers(window, "_NET_WM_STATE")).map((atom) => ask("GetAtomName", atom)),
      );
      return names.map((name) => name.replace("_NET_WM_STATE_", ""));
    },
    async bounds(window) {
      const { width, height } = await ask("GetGeometry", Number(window));
      const { destX, destY } = await ask("TranslateCoordinates", Number(window), root(), 0, 0);
      return { x: destX, y: destY, width, height };
    },
    /** Tells a window what a window manager does when the close button is pressed, with no delay. */
    async pressClose(window) {
      const [type, wish] = await Promise.all(
        ["WM_PROTOCOLS", "WM_DELETE_WINDOW"].map((name) => ask("InternAtom", false, name)),
      );
      display.client.SendClientMessage(Number(window), Number(window), type, 32, [wish, 0], 0);
    },
    isViewable: async (window) => (await ask("GetWindowAttributes", Number(window))).mapState === VIEWABLE,
    stacking: () => x.numbers(root(), "_NET_CLIENT_LIST_STACKING"),
    /** The colour at a point of the screen, as "rrggbb". */
    async colourAt(left, top) {
      const { data } = await ask("GetImage", 2, root(), left, top, 1, 1, 0xffffffff);
      return data.readUIntLE(0, 3).toString(16).padStart(6, "0");
    },
    expectColour: (left, top, colour) => expect.poll(() => x.colourAt(left, top)).toBe(colour),

    /** Collects every window that reaches the screen: one that the window manager frames, or that is mapped on the root. */
    async recordShown() {
      const manager = x.clientOf((await x.numbers(root(), "_NET_SUPPORTING_WM_CHECK"))[0] ?? 0);
      const shown = new Set();
      const record = ({ name, wid, parent }) => {
        const isFramed = name === "ReparentNotify" && parent !== root() && x.clientOf(parent) === manager;
        if ((isFramed || name === "MapNotify") && x.clientOf(wid) !== manager) shown.add(wid);
      };
      display.client.on("event", record);
      onTestFinished(() => display.client.off("event", record));
      display.client.ChangeWindowAttributes(root(), { eventMask: x11.eventMask.SubstructureNotify });
      await display.client.sync();
      return shown;
    },
  };
  return x;
}

export const click = (left, top, ...more) => xdotool("mousemove", left, top, "click", ...more, 1);

/**
 * Drags with the left button. A window manager or a page takes over only after the first moves, so the pointer stays near
 * the start until `hasStarted`, and near the end until `isDone`.
 */
export async function drag([left, top], [dx, dy], isDone, hasStarted = () => true) {
  const moveAbout = (x, y, until) =>
    expect.poll(() => xdotool("mousemove", x + 2, y + 2, "mousemove", x, y).then(until)).toBe(true);
  await xdotool("mousemove", left, top, "mousedown", 1);
  try {
    await moveAbout(left + 8 * Math.sign(dx), top + 8 * Math.sign(dy), hasStarted);
    await moveAbout(left + dx, top + dy, isDone);
  } finally {
    await xdotool("mouseup", 1);
  }
}
