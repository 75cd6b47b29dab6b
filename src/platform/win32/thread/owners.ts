import type { WindowId } from "../../native-windows.ts";
import type { ManagedView } from "./managed-view.ts";
import { GW_OWNER, GWL, type Handle, user32 } from "./user32.ts";

/** Keeps each window above its owner, and the owner of a modal window from taking input. */
export class Owners {
  /** Chromium disables a window too, under a file dialog, so only those that were disabled here are enabled here. */
  #disabled = new Set<Handle>();

  keep(views: Map<WindowId, ManagedView>): void {
    const blocked = new Set<Handle>();
    for (const { owner, isModal, arrangement } of views.values()) {
      const root = owner === undefined ? undefined : views.get(owner)?.root;
      if (!root) continue;
      if (user32.GetWindow(arrangement.window, GW_OWNER) !== root) setOwner(arrangement.window, root);
      if (isModal && arrangement.isShown) blocked.add(root);
    }
    const before = this.#disabled;
    this.#disabled = blocked;
    for (const window of blocked) if (!before.has(window)) user32.EnableWindow(window, 0);
    for (const window of before) {
      if (blocked.has(window) || ![...views.values()].some((view) => view.root === window)) continue;
      user32.EnableWindow(window, 1);
      // When a window goes, Windows passes over its disabled owner and activates another program.
      user32.SetForegroundWindow(window);
    }
  }
}

/** Windows destroys a window along with its owner. 0 sets it free. */
export function setOwner(window: Handle, owner: Handle): void {
  // The 32-bit DLL has no function for pointers, since there a long is as wide.
  user32[process.arch === "ia32" ? "SetWindowLongW" : "SetWindowLongPtrW"](window, GWL.HWNDPARENT, owner);
}
