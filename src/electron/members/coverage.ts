// What the adapter does with the members that cannot be seen on its objects. The warnings of a running app, `bezel check`
// and the manual all follow these lists.
import type { Owner } from "./names.ts";

/** The events that the adapter emits. Listening for any other of Electron's logs a warning. */
export const EMITTED: Partial<Record<Owner, string>> = {
  app: `before-quit browser-window-blur browser-window-created browser-window-focus certificate-error
    child-process-gone login quit ready render-process-gone second-instance session-created web-contents-created
    will-finish-launching will-quit window-all-closed`,
  BaseWindow: `always-on-top-changed blur close closed enter-full-screen focus hide leave-full-screen maximize minimize
    move resize restore show unmaximize`,
  BrowserWindow:
    "enter-html-full-screen leave-html-full-screen page-title-updated ready-to-show responsive unresponsive",
  ClientRequest: "abort close error login redirect response",
  Cookies: "changed",
  Debugger: "detach message",
  DownloadItem: "done updated",
  Menu: "menu-will-close menu-will-show",
  MessagePortMain: "close message",
  nativeTheme: "updated",
  Notification: "click close failed show",
  screen: "display-added display-metrics-changed display-removed",
  Session: "will-download",
  Tray: "click",
  UtilityProcess: "exit login message spawn",
  View: "bounds-changed",
  WebContents: `before-input-event blur certificate-error console-message context-menu destroyed devtools-closed
    devtools-opened did-change-theme-color did-create-window did-fail-load did-fail-provisional-load did-finish-load
    did-frame-finish-load did-frame-navigate did-navigate did-navigate-in-page did-redirect-navigation
    did-start-loading did-start-navigation did-stop-loading dom-ready enter-html-full-screen focus found-in-page
    frame-created ipc-message ipc-message-sync leave-html-full-screen login media-paused media-started-playing
    page-favicon-updated page-title-updated paint preferred-size-changed preload-error render-process-gone responsive
    select-bluetooth-device unresponsive update-target-url will-frame-navigate will-navigate will-prevent-unload
    will-redirect zoom-changed`,
  WebFrameMain: "dom-ready",
};

/** The options that the adapter honours. Setting any other of Electron's logs a warning. */
export const HONOURED = {
  windowOptions: [
    "alwaysOnTop",
    "autoHideMenuBar",
    "backgroundColor",
    "center",
    "frame",
    "fullscreen",
    "fullscreenable",
    "height",
    "icon",
    "kiosk",
    "maxHeight",
    "maxWidth",
    "minHeight",
    "minWidth",
    "modal",
    "name",
    "opacity",
    "paintWhenInitiallyHidden",
    "parent",
    "resizable",
    "show",
    "skipTaskbar",
    "title",
    "titleBarOverlay",
    "titleBarStyle",
    "useContentSize",
    "webPreferences",
    "width",
    "windowStatePersistence",
    "x",
    "y",
  ],
  webPreferences: [
    "additionalArguments",
    "backgroundThrottling",
    "contextIsolation",
    "devTools",
    "disableDialogs",
    "enablePreferredSizeMode",
    "javascript",
    "offscreen",
    "partition",
    "preload",
    "sandbox",
    "session",
    "zoomFactor",
    "zoomMode",
  ],
} as const;
