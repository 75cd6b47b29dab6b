import { library } from "../win32.ts";

/** A window's handle. Windows keeps it within 32 bits. */
export type Handle = number;

export const user32 = library("user32.dll", [
  "intptr_t CreateWindowExW(uint32 ex, str16 kind, str16 title, uint32 style, int x, int y, int width, int height, intptr_t parent, intptr_t menu, intptr_t instance, intptr_t data)",
  "uint16 RegisterClassW(void *windowClass)",
  "int UnregisterClassW(str16 name, intptr_t instance)",
  "int DestroyWindow(intptr_t window)",
  "intptr_t DefWindowProcW(intptr_t window, uint32 message, uintptr_t w, intptr_t l)",
  "int GetMessageW(void *message, intptr_t window, uint32 first, uint32 last)",
  "intptr_t DispatchMessageW(void *message)",
  "int PostMessageW(intptr_t window, uint32 message, uintptr_t w, intptr_t l)",
  "void PostQuitMessage(int code)",
  "intptr_t SendMessageW(intptr_t window, uint32 message, uintptr_t w, intptr_t l)",
  "intptr_t SendMessageTimeoutW(intptr_t window, uint32 message, uintptr_t w, intptr_t l, uint32 flags, uint32 timeout, _Out_ intptr_t *result)",
  "uintptr_t SetTimer(intptr_t window, uintptr_t id, uint32 interval, intptr_t callback)",
  "intptr_t SetThreadDpiAwarenessContext(intptr_t context)",

  "intptr_t FindWindowExW(intptr_t parent, intptr_t after, str16 kind, str16 title)",
  "int IsWindow(intptr_t window)",
  "uint32 GetWindowThreadProcessId(intptr_t window, _Out_ uint32 *pid)",
  "int GetGUIThreadInfo(uint32 thread, void *info)",
  "intptr_t GetWindow(intptr_t window, uint32 relation)",
  "intptr_t GetAncestor(intptr_t window, uint32 relation)",
  "intptr_t GetDesktopWindow()",
  "intptr_t SetParent(intptr_t window, intptr_t parent)",
  "uint32 GetWindowLongW(intptr_t window, int index)",
  "uint32 SetWindowLongW(intptr_t window, int index, uint32 value)",
  "intptr_t SetWindowLongPtrW(intptr_t window, int index, intptr_t value)",
  "int GetWindowTextW(intptr_t window, void *text, int room)",

  "int GetWindowRect(intptr_t window, void *rect)",
  "int GetClientRect(intptr_t window, void *rect)",
  "int ClientToScreen(intptr_t window, void *point)",
  "intptr_t MonitorFromRect(void *rect, uint32 fallback)",
  "int GetMonitorInfoW(intptr_t monitor, void *info)",
  "int SetWindowPos(intptr_t window, intptr_t after, int x, int y, int width, int height, uint32 flags)",
  "int SetWindowRgn(intptr_t window, intptr_t region, int redraw)",
  "int ShowWindow(intptr_t window, int command)",
  "int EnableWindow(intptr_t window, int isEnabled)",
  "int SetForegroundWindow(intptr_t window)",
  "intptr_t SetFocus(intptr_t window)",

  "intptr_t LoadCursorW(intptr_t instance, intptr_t name)",
  "intptr_t CreateIcon(intptr_t instance, int width, int height, uint8 planes, uint8 depth, void *mask, void *pixels)",
  "int DestroyIcon(intptr_t icon)",
  "int FillRect(intptr_t context, void *rect, intptr_t brush)",
]);

export const WM = {
  SIZE: 0x5,
  SETFOCUS: 0x7,
  SETTEXT: 0xc,
  CLOSE: 0x10,
  ERASEBKGND: 0x14,
  GETMINMAXINFO: 0x24,
  GETICON: 0x7f,
  SETICON: 0x80,
  NCDESTROY: 0x82,
  NCCALCSIZE: 0x83,
  NCHITTEST: 0x84,
  NCLBUTTONDOWN: 0xa1,
  NCLBUTTONDBLCLK: 0xa3,
  TIMER: 0x113,
} as const;

export const WS = {
  MAXIMIZEBOX: 0x1_0000,
  THICKFRAME: 0x4_0000,
  SYSMENU: 0x8_0000,
  CAPTION: 0xc0_0000,
  OVERLAPPEDWINDOW: 0xcf_0000,
  MAXIMIZE: 0x100_0000,
  CLIPCHILDREN: 0x200_0000,
  CLIPSIBLINGS: 0x400_0000,
  VISIBLE: 0x1000_0000,
  MINIMIZE: 0x2000_0000,
  CHILD: 0x4000_0000,
  POPUP: 0x8000_0000,
} as const;

export const WS_EX = { TOPMOST: 0x8, TRANSPARENT: 0x20, TOOLWINDOW: 0x80, APPWINDOW: 0x4_0000 } as const;
export const GWL = { HWNDPARENT: -8, STYLE: -16, EXSTYLE: -20 } as const;
export const GA = { PARENT: 1, ROOT: 2 } as const;
export const GW_OWNER = 4;
export const SW = { HIDE: 0, MAXIMIZE: 3, SHOWNOACTIVATE: 4, SHOW: 5, SHOWMINNOACTIVE: 7, SHOWNA: 8 } as const;
export const SWP = { NOSIZE: 0x1, NOMOVE: 0x2, NOZORDER: 0x4, NOACTIVATE: 0x10, FRAMECHANGED: 0x20 } as const;
export const HWND = { TOP: 0, BOTTOM: 1, TOPMOST: -1, NOTOPMOST: -2, MESSAGE: -3 } as const;

const SMTO_ABORTIFHUNG = 0x2;
/** How many milliseconds another program gets to answer a message. */
const LONGEST_ANSWER = 500;

export function hasStyle(window: Handle, bits: number, index: number = GWL.STYLE): boolean {
  return (user32.GetWindowLongW(window, index) & bits) !== 0;
}

export function changeStyle(window: Handle, add: number, remove: number, index: number = GWL.STYLE): void {
  user32.SetWindowLongW(window, index, ((user32.GetWindowLongW(window, index) & ~remove) | add) >>> 0);
  user32.SetWindowPos(
    window,
    0,
    0,
    0,
    0,
    0,
    SWP.NOSIZE | SWP.NOMOVE | SWP.NOZORDER | SWP.NOACTIVATE | SWP.FRAMECHANGED,
  );
}

export function restack(window: Handle, place: (typeof HWND)[keyof typeof HWND]): void {
  user32.SetWindowPos(window, place, 0, 0, 0, 0, SWP.NOSIZE | SWP.NOMOVE | SWP.NOACTIVATE);
}

/** Returns 0 for a window that has gone. */
export function pidOf(window: Handle): number {
  const pid = [0];
  return user32.GetWindowThreadProcessId(window, pid) ? (pid[0] as number) : 0;
}

/** Sends a message to a window that may be another program's. Returns the answer, or undefined if none comes in time. */
export function ask(window: Handle, message: number, w: number, l: number | bigint): number | undefined {
  const answer = [0];
  const isAnswered = user32.SendMessageTimeoutW(window, message, w, l, SMTO_ABORTIFHUNG, LONGEST_ANSWER, answer);
  return isAnswered ? answer[0] : undefined;
}
