import { threadId } from "node:worker_threads";
import { loadKoffi } from "../win32.ts";
import { type Handle, user32, WM } from "./user32.ts";

/** Handles a message, and returns the answer. Undefined leaves the message to Windows. */
export type Procedure = (message: number, w: number, l: number) => number | undefined;

const IDC_ARROW = 32_512;

/** The class of all windows that this thread makes. Each window has a procedure of its own. */
export class WindowClass implements Disposable {
  // A class belongs to the process, but its callback to one thread.
  readonly #name = `bezel-window-${threadId}`;
  readonly #procedures = new Map<Handle, Procedure>();

  constructor(onFault: (error: unknown) => void) {
    const koffi = loadKoffi();
    const type = koffi.proto("__stdcall", null, "intptr_t", ["intptr_t", "uint32", "uintptr_t", "intptr_t"]);
    const callback = koffi.register((window: Handle, message: number, w: number, l: number) => {
      const procedure = this.#procedures.get(window);
      if (message === WM.NCDESTROY) this.#procedures.delete(window);
      try {
        return procedure?.(message, w, l) ?? user32.DefWindowProcW(window, message, w, l);
      } catch (error) {
        // A fault in handling one window must not close all of them.
        onFault(error);
        return 0;
      }
    }, koffi.pointer(type));
    const layout = koffi.struct({
      style: "uint32",
      procedure: "void *",
      classExtra: "int",
      windowExtra: "int",
      instance: "intptr_t",
      icon: "intptr_t",
      cursor: "intptr_t",
      background: "intptr_t",
      menu: "str16",
      name: "str16",
    });
    const fields = { procedure: callback, cursor: user32.LoadCursorW(0, IDC_ARROW), name: this.#name };
    if (!user32.RegisterClassW(koffi.as(fields, koffi.pointer(layout))))
      throw new Error("Windows refused to register a window class");
  }

  create(parent: Handle, style: number, extendedStyle: number, procedure: Procedure): Handle {
    const window = user32.CreateWindowExW(extendedStyle, this.#name, "", style, 0, 0, 400, 300, parent, 0, 0, 0);
    if (!window) throw new Error("Windows refused to make a window");
    this.#procedures.set(window, procedure);
    return window;
  }

  [Symbol.dispose](): void {
    for (const window of this.#procedures.keys()) user32.DestroyWindow(window);
    user32.UnregisterClassW(this.#name, 0);
  }
}
