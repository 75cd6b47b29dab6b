import type { ExposeOptions, LaunchOptions } from "../api/context.ts";
import type { Handlers } from "../api/handlers.ts";
import type { ServeOptions } from "../api/resources.ts";
import type { LoadOptions, PdfOptions, ScreenshotOptions, ViewOptions } from "../api/view.ts";

/** The compiler sees to it that none is missing. */
function namesOf<T>(names: Record<keyof T, 0>): string[] {
  return Object.keys(names);
}

const KNOWN = {
  use: namesOf<Handlers>({
    onBeforeBrowse: 0,
    onBeforeResourceLoad: 0,
    onResourceRedirect: 0,
    onResourceResponse: 0,
    onSendCookie: 0,
    onSaveCookie: 0,
    onAuthRequired: 0,
    onCertificateError: 0,
    onExternalProtocol: 0,
    onBeforePopup: 0,
    onCloseRequest: 0,
    onJsDialog: 0,
    onFileDialog: 0,
    onPermissionRequest: 0,
    onContextMenu: 0,
    onBeforeDownload: 0,
    onResourceLoadComplete: 0,
    onContextCreated: 0,
    onContextReleased: 0,
    onMessage: 0,
    onUncaughtException: 0,
    onAfterCreated: 0,
    onBeforeClose: 0,
    onLoadingStateChange: 0,
    onLoadStart: 0,
    onLoadEnd: 0,
    onLoadError: 0,
    onRenderProcessTerminated: 0,
    onUnresponsive: 0,
    onAddressChange: 0,
    onTitleChange: 0,
    onFaviconChange: 0,
    onFullscreenChange: 0,
    onTooltip: 0,
    onStatusMessage: 0,
    onConsoleMessage: 0,
    onFocusChange: 0,
    onFocusedNodeChange: 0,
    onDraggableRegionsChange: 0,
    onKeyEvent: 0,
    onDragEnter: 0,
    onDownloadUpdated: 0,
    onPaint: 0,
    onCursorChange: 0,
    onScrollOffsetChange: 0,
    onTextSelectionChange: 0,
    onCompositionChange: 0,
    onPopupWidget: 0,
    onStartDragging: 0,
    onError: 0,
  }),
  launch: namesOf<LaunchOptions>({
    offscreen: 0,
    signal: 0,
    profile: 0,
    proxy: 0,
    localNetwork: 0,
    userAgent: 0,
    locale: 0,
    preferences: 0,
    clientCertificates: 0,
    executable: 0,
    args: 0,
    name: 0,
    log: 0,
    debugPort: 0,
    onSecondInstance: 0,
  }),
  open: namesOf<ViewOptions>({
    width: 0,
    height: 0,
    x: 0,
    y: 0,
    state: 0,
    signal: 0,
    handlers: 0,
    scale: 0,
    transparent: 0,
    frameRate: 0,
    pixelFormat: 0,
  }),
  load: namesOf<LoadOptions>({ method: 0, body: 0, headers: 0, signal: 0 }),
  screenshot: namesOf<ScreenshotOptions>({ path: 0, type: 0, fullPage: 0, clip: 0 }),
  pdf: namesOf<PdfOptions>({
    path: 0,
    paper: 0,
    landscape: 0,
    background: 0,
    margin: 0,
    pages: 0,
    header: 0,
    footer: 0,
  }),
  serve: namesOf<ServeOptions>({ order: 0, id: 0, fallThrough: 0, allowOrigins: 0 }),
  expose: namesOf<ExposeOptions>({ origins: 0, sync: 0 }),
};

const warned = new Set<string>();

/** A misspelt name would silently do nothing. It is no error, since a program may keep fields of its own in the same object. */
export function warnOfUnknownNames(call: keyof typeof KNOWN, given: object): void {
  const known = KNOWN[call];
  const isHandlers = call === "use";
  for (const [name, value] of Object.entries(given ?? {})) {
    if (value === undefined || known.includes(name) || (isHandlers && !/^on[A-Z]/.test(name))) continue;
    if (warned.has(`${call} ${name}`)) continue;
    warned.add(`${call} ${name}`);
    const alike = known.find((each) => each.toLowerCase() === name.toLowerCase());
    const choices = isHandlers ? "The API reference lists them." : `It has ${known.join(", ")}.`;
    const subject = isHandlers ? "There is no handler" : `${call}() has no option`;
    process.emitWarning(`${subject} ${JSON.stringify(name)}. ${alike ? `Write "${alike}".` : choices}`, {
      type: "BezelWarning",
    });
  }
}
