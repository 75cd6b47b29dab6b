// These helpers need Wine: they click with xdotool, and find icons by the window classes of its tray.
import { expect, vi } from "vitest";
import { library } from "../../src/platform/win32/win32.ts";
import { xdotool } from "./desktop.js";

export const user32 = library("user32.dll", [
  "intptr_t FindWindowExW(intptr_t parent, intptr_t after, str16 className, str16 title)",
  "int GetClassNameW(intptr_t window, void *text, int size)",
  "intptr_t GetDC(intptr_t window)",
  "int GetMenuItemCount(intptr_t menu)",
  "int GetMenuItemRect(intptr_t window, intptr_t menu, uint32 index, void *rect)",
  "uint32 GetMenuState(intptr_t menu, uint32 index, uint32 flags)",
  "int GetMenuStringW(intptr_t menu, uint32 index, void *text, int size, uint32 flags)",
  "intptr_t GetWindow(intptr_t window, uint32 relation)",
  "int GetWindowRect(intptr_t window, void *rect)",
  "int IsWindowEnabled(intptr_t window)",
  "int IsWindowVisible(intptr_t window)",
  "void keybd_event(uint8 key, uint8 scan, uint32 flags, uintptr_t extra)",
  "int PostMessageW(intptr_t window, uint32 message, uintptr_t wParam, intptr_t lParam)",
  "uint32 RegisterWindowMessageW(str16 name)",
  "int ReleaseDC(intptr_t window, intptr_t context)",
  "intptr_t SendMessageW(intptr_t window, uint32 message, uintptr_t wParam, void *lParam)",
  "int SetWindowPos(intptr_t window, intptr_t after, int x, int y, int width, int height, uint32 flags)",
]);
const gdi32 = library("gdi32.dll", ["uint32 GetPixel(intptr_t context, int x, int y)"]);
const WM_GETTEXT = 0xd;

export const until = (find) => vi.waitUntil(find, { timeout: 15_000, interval: 20 });

export function textFrom(read) {
  const text = Buffer.alloc(2048);
  read(text, 1024);
  return text.toString("utf16le").replace(/\0.*/s, "");
}

export const textOf = (window) => textFrom((text, size) => user32.SendMessageW(window, WM_GETTEXT, size, text));
export const classOf = (window) => textFrom((text, size) => user32.GetClassNameW(window, text, size));

export function childrenOf(parent, className = null, title = null) {
  const found = [];
  for (let next = 0; ; found.push(next)) {
    next = user32.FindWindowExW(parent, next, className, title);
    if (!next) return found;
  }
}

export const shown = (className, title) =>
  childrenOf(0, className, title).filter((each) => user32.IsWindowVisible(each));
export const textsWithin = (window) => childrenOf(window).flatMap((child) => [textOf(child), ...textsWithin(child)]);
export const trayIcons = () => shown("__winex11_standalone_tray").flatMap((tray) => childrenOf(tray));
export const tooltips = () => shown("tooltips_class32").map(textOf);
/** The window to which the taskbar reports what happens to this program's icons. */
export const iconOwner = () => childrenOf(0).find((window) => classOf(window).startsWith("bezel-shell-"));

export function middleFrom(read) {
  const rect = new Int32Array(4);
  read(rect);
  return [(rect[0] + rect[2]) >> 1, (rect[1] + rect[3]) >> 1];
}

export const middleOf = (window) => middleFrom((rect) => user32.GetWindowRect(window, rect));

export function colourAt([x, y]) {
  const screen = user32.GetDC(0);
  const bytes = Buffer.from(Uint32Array.of(gdi32.GetPixel(screen, x, y)).buffer);
  user32.ReleaseDC(0, screen);
  return bytes.toString("hex", 0, 3);
}

/** Waits until the only icon is drawn in this colour, and resolves to its place. */
export async function iconIn(colour) {
  await expect.poll(() => trayIcons().map((icon) => colourAt(middleOf(icon)))).toEqual([colour]);
  return middleOf(trayIcons()[0]);
}

export const click = (place, button = 1) => xdotool("mousemove", ...place, "click", button);
