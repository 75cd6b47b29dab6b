import type { Rect } from "../../../api/common.ts";
import { type Handle, SWP, user32 } from "./user32.ts";

const MONITOR_DEFAULTTONEAREST = 2;
const GUI_INMOVESIZE = 0x2;

export function rectOf([left = 0, top = 0, right = 0, bottom = 0]: Iterable<number>): Rect {
  return { x: left, y: top, width: right - left, height: bottom - top };
}

/** Returns a rectangle as Windows' RECT. */
export function edgesOf({ x, y, width, height }: Rect): Int32Array {
  return Int32Array.of(x, y, x + width, y + height);
}

export function isSameRect(a: Rect, b: Rect): boolean {
  return a.x === b.x && a.y === b.y && a.width === b.width && a.height === b.height;
}

export function withChanges(rect: Rect, { x, y, width, height }: Partial<Rect>): Rect {
  return { x: x ?? rect.x, y: y ?? rect.y, width: width ?? rect.width, height: height ?? rect.height };
}

/** Returns a window's place on the screen, with its frame. */
export function outerBounds(window: Handle): Rect {
  const edges = new Int32Array(4);
  user32.GetWindowRect(window, edges);
  return rectOf(edges);
}

/** Returns the place on the screen of what is inside a window's frame. */
export function clientBounds(window: Handle): Rect {
  const edges = new Int32Array(4);
  user32.GetClientRect(window, edges);
  const { width, height } = rectOf(edges);
  user32.ClientToScreen(window, edges);
  return { ...rectOf(edges), width, height };
}

export function monitorNear(rect: Rect): { bounds: Rect; workArea: Rect } {
  const info = new Int32Array(10);
  info[0] = info.byteLength;
  user32.GetMonitorInfoW(user32.MonitorFromRect(edgesOf(rect), MONITOR_DEFAULTTONEAREST), info);
  return { bounds: rectOf(info.subarray(1)), workArea: rectOf(info.subarray(5)) };
}

export function place(window: Handle, { x, y, width, height }: Rect): void {
  user32.SetWindowPos(window, 0, x, y, width, height, SWP.NOZORDER | SWP.NOACTIVATE);
}

/** Returns the bounds that a window needs, for the part of it that is now at `inner` to be at `wanted`. */
export function boundsAround(window: Handle, inner: Rect, wanted: Rect): Rect {
  const outer = outerBounds(window);
  return {
    x: wanted.x + outer.x - inner.x,
    y: wanted.y + outer.y - inner.y,
    width: wanted.width + outer.width - inner.width,
    height: wanted.height + outer.height - inner.height,
  };
}

/** Whether the user is moving or resizing a window of the thread that this one belongs to. */
export function isBeingDragged(window: Handle): boolean {
  // GUITHREADINFO has two numbers, six handles and a RECT.
  const info = new Uint32Array(process.arch === "ia32" ? 12 : 18);
  info[0] = info.byteLength;
  user32.GetGUIThreadInfo(user32.GetWindowThreadProcessId(window, null), info);
  return ((info[1] as number) & GUI_INMOVESIZE) !== 0;
}
