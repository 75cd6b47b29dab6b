import type { Feature } from "../../../api/window.ts";
import { promised } from "../../../base/async.ts";
import { BezelError, messageOf } from "../../../base/errors.ts";
import type { DesktopServices } from "../../desktop-services.ts";
import { library, loadKoffi } from "../win32.ts";

const user32 = library("user32.dll", [
  "intptr_t FindWindowExW(intptr_t parent, intptr_t after, str16 className, str16 title)",
  "intptr_t GetDesktopWindow()",
]);

function assertTaskbar(): void {
  // Wine starts its taskbar only when a program first asks for the desktop.
  if (!user32.FindWindowExW(user32.GetDesktopWindow(), 0, "Shell_TrayWnd", null))
    throw new Error("there is no taskbar");
}

function passes(assertion: () => void): Promise<boolean> {
  return promised(assertion).then(
    () => true,
    () => false,
  );
}

/** Any failure means that the desktop lacks the feature. */
async function useService<T>(feature: Feature, assertion: () => void, start: () => Promise<T>): Promise<T> {
  try {
    assertion();
    return await start();
  } catch (cause) {
    throw new BezelError(
      "unsupported",
      `This desktop lacks the feature "${feature}": ${messageOf(cause).replace(/\.$/, "")}. Ask app.supports("${feature}") first.`,
      { cause },
    );
  }
}

/** The services of the Windows shell. Their code is loaded on first use. */
export const shellServices: DesktopServices = {
  tray: {
    isAvailable: () => passes(assertTaskbar),
    show: (content, log) =>
      useService("tray", assertTaskbar, async () => (await import("./tray.ts")).showTray(content, log)),
  },
  notifications: {
    isAvailable: () => passes(assertTaskbar),
    show: (content) =>
      useService("notifications", assertTaskbar, async () =>
        (await import("./notifications.ts")).showNotification(content),
      ),
  },
  "native-dialogs": {
    isAvailable: () => passes(loadKoffi),
    ask: (question, obsolete) =>
      useService("native-dialogs", loadKoffi, async () =>
        (await import("./file-dialogs.ts")).askForFiles(question, obsolete),
      ),
  },
};
