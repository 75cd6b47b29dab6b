import type { App, LaunchOptions } from "./api/context.ts";
import { BrowserApp } from "./app/app.ts";
import { chooseFiles, save } from "./ui/dialogs.ts";

export type * from "./api/common.ts";
export type * from "./api/context.ts";
export type * from "./api/downloads.ts";
export type * from "./api/handlers.ts";
export type * from "./api/input.ts";
export type * from "./api/paint.ts";
export type * from "./api/resources.ts";
export type * from "./api/view.ts";
export type * from "./api/view-handlers.ts";
export { BezelError, type ErrorCode } from "./base/errors.ts";
export { suggestName } from "./downloads/file-name.ts";
export { saveToFolder } from "./downloads/folders.ts";
export { type Diagnosis, diagnose } from "./engine/diagnose.ts";
export { downloadBrowser } from "./engine/download-browser.ts";
export { decode } from "./resources/decode/decode.ts";
export { type ArchiveOptions, archive } from "./resources/providers/archive.ts";
export { content } from "./resources/providers/content.ts";
export { directory } from "./resources/providers/directory.ts";
export { embedded } from "./resources/providers/embedded.ts";
export { listener } from "./resources/providers/listener.ts";
export { proxy } from "./resources/providers/proxy.ts";
export { webSocket } from "./resources/providers/web-socket.ts";
export { replaceText } from "./resources/replace-text.ts";
export { seekable } from "./resources/seekable.ts";
export { saveDialog } from "./ui/dialogs.ts";
export { shortcuts } from "./view/input/shortcuts.ts";

/** Starts a Chromium with no view open yet. */
export function launch(options: LaunchOptions = {}): Promise<App> {
  return BrowserApp.launch(options, { save, chooseFiles });
}
