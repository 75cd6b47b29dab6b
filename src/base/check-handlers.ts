import type { Handlers } from "../api/handlers.ts";
import { check, checkKind } from "./check.ts";
import { prototypeChain } from "./prototypes.ts";
import { nearMiss, refuseNearMiss } from "./spelling.ts";
import { warnOnce } from "./warnings.ts";

/** The names are the keys of a record so that the compiler refuses a list that leaves a handler out. */
const HANDLER_NAMES = Object.keys({
  onBeforeBrowse: true,
  onBeforeResourceLoad: true,
  onResourceRedirect: true,
  onResourceResponse: true,
  onSendCookie: true,
  onSaveCookie: true,
  onAuthRequired: true,
  onCertificateError: true,
  onExternalProtocol: true,
  onBeforePopup: true,
  onCloseRequest: true,
  onJsDialog: true,
  onFileDialog: true,
  onPrint: true,
  onPermissionRequest: true,
  onBluetoothRequest: true,
  onContextMenu: true,
  onBeforeDownload: true,
  onResourceLoadComplete: true,
  onContextCreated: true,
  onContextReleased: true,
  onMessage: true,
  onUncaughtException: true,
  onAfterCreated: true,
  onWindowChange: true,
  onWindowFocus: true,
  onCloseButton: true,
  onBeforeClose: true,
  onLoadingStateChange: true,
  onLoadStart: true,
  onLoadEnd: true,
  onLoadError: true,
  onRenderProcessTerminated: true,
  onUnresponsive: true,
  onAddressChange: true,
  onTitleChange: true,
  onFaviconChange: true,
  onFullscreenChange: true,
  onTooltip: true,
  onStatusMessage: true,
  onConsoleMessage: true,
  onFocusChange: true,
  onTakeFocus: true,
  onAutoResize: true,
  onLoadingProgressChange: true,
  onFrameAttached: true,
  onFrameDetached: true,
  onFocusedNodeChange: true,
  onDraggableRegionsChange: true,
  onKeyEvent: true,
  onDragEnter: true,
  onFileDrop: true,
  onDownloadUpdated: true,
  onPaint: true,
  onAudio: true,
  onCursorChange: true,
  onScrollOffsetChange: true,
  onTextSelectionChange: true,
  onCompositionChange: true,
  onPopupWidget: true,
  onStartDragging: true,
  onThemeChange: true,
  onError: true,
} satisfies Record<keyof Handlers, true>);

/** A method such as `_onPaint` or `beforeBrowse` may be the program's own helper for the handler that it resembles. */
function isHelper(handlers: Handlers, name: string): boolean {
  return !/^on/i.test(name) && (nearMiss(name, HANDLER_NAMES) ?? name) in handlers;
}

/**
 * Checks the fields and methods that are named like handlers, and refuses a misspelt one. A program may keep others of
 * its own in the same object.
 */
export function checkHandlers(handlers: Handlers): void {
  check(typeof handlers === "object" && handlers !== null, "handlers", "an object of functions", handlers);
  for (const level of prototypeChain(handlers)) {
    for (const [name, { value }] of Object.entries(Object.getOwnPropertyDescriptors(level))) {
      if (HANDLER_NAMES.includes(name)) checkKind(name, handlers[name as keyof Handlers], "function");
      else if (value !== undefined) checkUnknown(handlers, name, value);
    }
  }
}

function checkUnknown(handlers: Handlers, name: string, value: unknown): void {
  const isNamedLikeOne = /^on[A-Z]/.test(name);
  if (isNamedLikeOne || (typeof value === "function" && !isHelper(handlers, name)))
    refuseNearMiss("There is no handler", name, HANDLER_NAMES);
  if (!isNamedLikeOne) return;
  checkKind(name, value, "function");
  warnOnce(`There is no handler ${JSON.stringify(name)}. The API reference lists them.`);
}
