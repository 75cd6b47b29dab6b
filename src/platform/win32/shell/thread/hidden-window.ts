import { threadId } from "node:worker_threads";
import { type Handle, kernel32, koffi, user32 } from "./calls.ts";

const WS_EX_TOOLWINDOW = 0x80;
const WS_POPUP = 0x8000_0000;
const WM_CLOSE = 0x10;

/**
 * Makes a window that is never shown, and whose messages go to `listener`. It is a top-level window, because one that
 * is only for messages would not hear that Explorer has restarted.
 */
export function hiddenWindow(
  listener: (message: number, wParam: number, lParam: number) => void,
): Disposable & { handle: Handle } {
  const procedure = koffi.register((window: Handle, message: number, wParam: number, lParam: number) => {
    listener(message, wParam, lParam);
    // Alt+F4 after a menu would otherwise destroy the window, which then still has the keyboard.
    return message === WM_CLOSE ? 0 : user32.DefWindowProcW(window, message, wParam, lParam);
  }, "WNDPROC *");
  const instance = kernel32.GetModuleHandleW(null);
  const name = `bezel-shell-${threadId}`;
  user32.RegisterClassW({ lpfnWndProc: procedure, hInstance: instance, lpszClassName: name });
  const handle = user32.CreateWindowExW(WS_EX_TOOLWINDOW, name, "", WS_POPUP, 0, 0, 0, 0, 0, 0, instance, null);
  if (!handle) throw new Error("Windows refused to make a window");
  return {
    handle,
    [Symbol.dispose]() {
      user32.DestroyWindow(handle);
      user32.UnregisterClassW(name, instance);
      koffi.unregister(procedure);
    },
  };
}
