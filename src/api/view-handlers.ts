import type { Rect } from "./common.ts";
import type { Decide, Notify } from "./handlers.ts";
import type { DragData, Modifier } from "./input.ts";
import type { Frame, ViewOptions } from "./view.ts";

export interface LifeSpanDecisions {
  /** A page opens a window, and `view` is its opener. Default: a new view. "same-view" loads it in the opener, and "system" in the user's own browser. */
  onBeforePopup?: Decide<
    {
      frame: Frame;
      url: string;
      name: string;
      features: string[];
      disposition: "tab" | "window";
      userGesture: boolean;
    },
    "same-view" | "system" | ViewOptions
  >;
  /** The program, the page or the window's own button wants to close the view, and `beforeunload` has agreed. It may take its time. */
  onCloseRequest?: Decide<unknown>;
}

export interface LifeSpanNotifications {
  /** Comes first, before the view's first request. */
  onAfterCreated?: Notify;
  /** Comes once, and last. The page is already gone. */
  onBeforeClose?: Notify;
}

export interface LoadNotifications {
  /** Comes before and after each load of the main frame. */
  onLoadingStateChange?: Notify<{ loading: boolean; canGoBack: boolean; canGoForward: boolean }>;
  /** A frame has a new document, or is about to report that it could not get one. */
  onLoadStart?: Notify<{ frame: Frame }>;
  /** The document has loaded, whatever its HTTP status. */
  onLoadEnd?: Notify<{ frame: Frame; status: number }>;
  /** `error` is a name such as "ERR_CONNECTION_REFUSED". A cancelled load is "ERR_ABORTED". */
  onLoadError?: Notify<{ frame: Frame; url: string; error: string }>;
  /** The page's process has died. The view stays open, and `load` or `reload` recovers it. */
  onRenderProcessTerminated?: Notify<{ reason: string; code: number }>;
  /** The page has answered nothing for three seconds. `load` and `reload` stop its script. */
  onUnresponsive?: Notify;
}

export interface DisplayNotifications {
  onAddressChange?: Notify<{ frame: Frame; url: string }>;
  onTitleChange?: Notify<{ title: string }>;
  /** The icons that the document names. */
  onFaviconChange?: Notify<{ urls: string[] }>;
  onFullscreenChange?: Notify<{ fullscreen: boolean }>;
  /** The `title` under the pointer, or "". */
  onTooltip?: Notify<{ text: string }>;
  /** The address of the link under the pointer, or "". */
  onStatusMessage?: Notify<{ text: string }>;
  /** `level` is "log", "info", "warning", "error", "debug" or another console method. Lines count from 1. */
  onConsoleMessage?: Notify<{ level: string; text: string; url: string; line: number }>;
  onFocusChange?: Notify<{ focused: boolean }>;
  /** `tag` is in lower case. */
  onFocusedNodeChange?: Notify<{ tag: string | undefined; editable: boolean }>;
  /** The main frame's elements that have the CSS property `app-region`. */
  onDraggableRegionsChange?: Notify<{ regions: (Rect & { draggable: boolean })[] }>;
  onKeyEvent?: Notify<{ type: "down" | "up"; key: string; code: string; modifiers: Modifier[] }>;
  /** Something is dragged in. Of a drag from another program, only the types and operations are known. */
  onDragEnter?: Notify<{ data: DragData }>;
}

export type MenuItem =
  "separator" | { label: string; enabled?: boolean; checked?: boolean; run?(): unknown; items?: MenuItem[] };

export interface ContextMenuDetails {
  x: number;
  y: number;
  linkUrl?: string;
  sourceUrl?: string;
  selection: string;
  editable: boolean;
}

export interface DialogDecisions {
  /** "allow" is OK, and `{ text }` answers a prompt. Default: Chromium's dialog in a window; dismissed off-screen. */
  onJsDialog?: Decide<
    { type: "alert" | "confirm" | "prompt" | "beforeunload"; message: string; defaultText: string },
    { text: string }
  >;
  /** A file input was clicked. Return the paths. Default: the system's dialog in a window; cancelled off-screen. */
  onFileDialog?: Decide<{ mode: "open" | "open-multiple" | "folder"; accept: string[] }, string[]>;
  /** `permission` is "geolocation", "notifications", "camera", "microphone" or "clipboard-read". Default: cancel. */
  onPermissionRequest?: Decide<{ origin: string; permission: string }>;
  /** Return the items to show, or "cancel" for no menu. Default: cut, copy, paste and select all. */
  onContextMenu?: Decide<ContextMenuDetails, MenuItem[]>;
}
