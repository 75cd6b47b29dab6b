import type { Rect } from "./common.ts";
import type { Decide, Notify } from "./handlers.ts";
import type { DragData, Modifier } from "./input.ts";
import type { Frame, View, ViewOptions, WindowState } from "./view.ts";

export interface LifeSpanDecisions {
  /**
   * A page is opening a window, and `view` is the opener. By default the popup becomes a new view. "same-view" loads
   * its URL in the opener, and "system" in the user's own browser.
   */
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
  /**
   * The program, the page or the window's close button wants to close the view, and `beforeunload` has agreed. The view
   * waits for the answer however long it takes. `quitting` says that `app.quit()` is asking, which a handler that hides
   * the window, or calls `quit` itself, should allow.
   */
  onCloseRequest?: Decide<{ quitting: boolean }>;
}

export interface LifeSpanNotifications {
  /** Called before any other handler of a view, and before its first request. */
  onAfterCreated?: Notify;
  /** Called once, after every other handler of a view. The page is already gone. */
  onBeforeClose?: Notify;
  /** The window, or a nested view, has moved or changed its size or state. During a drag, not every step is reported. */
  onWindowChange?: Notify<{ bounds: Rect; state: WindowState }>;
  /** The view's own window has got or lost the keyboard, whichever view or frame in it has that. Only Linux reports this. */
  onWindowFocus?: Notify<{ focused: boolean }>;
  /** The user has pressed the window's close button. It is not reported without the feature "nested-views". */
  onCloseButton?: Notify;
}

export interface LoadNotifications {
  /** Called before and after each load of the main frame. */
  onLoadingStateChange?: Notify<{ loading: boolean; canGoBack: boolean; canGoForward: boolean }>;
  /** For a progress bar: 0.1 at the request, 0.3 at the answer, 0.7 once the HTML is read, and 1 at any end. */
  onLoadingProgressChange?: Notify<{ progress: number }>;
  /** An iframe has been added. It has no address yet. */
  onFrameAttached?: Notify<{ frame: Frame }>;
  /** An iframe has been removed, or the document around it has unloaded. */
  onFrameDetached?: Notify<{ frame: Frame }>;
  /** A frame has a new document, or is about to report that it could not get one. */
  onLoadStart?: Notify<{ frame: Frame }>;
  /** The document has loaded, whatever its HTTP status. */
  onLoadEnd?: Notify<{ frame: Frame; status: number }>;
  /**
   * A frame could not load. `error` is a name such as "ERR_CONNECTION_REFUSED", or "ERR_ABORTED" for a cancelled load.
   */
  onLoadError?: Notify<{ frame: Frame; url: string; error: string }>;
  /** The page's process has died. The view stays open, and `load` or `reload` recovers it. */
  onRenderProcessTerminated?: Notify<{ reason: string; code: number }>;
  /** The page has answered nothing for three seconds. `load` and `reload` stop its script. */
  onUnresponsive?: Notify;
}

export interface DisplayNotifications {
  onAddressChange?: Notify<{ frame: Frame; url: string }>;
  onTitleChange?: Notify<{ title: string }>;
  /** The list of icons that the document links to has changed. */
  onFaviconChange?: Notify<{ urls: string[] }>;
  onFullscreenChange?: Notify<{ fullscreen: boolean }>;
  /** The tooltip has changed. `text` is the `title` of the element under the pointer, or "" if there is none. */
  onTooltip?: Notify<{ text: string }>;
  /** The link under the pointer has changed. `text` is its address, or "" if there is none. */
  onStatusMessage?: Notify<{ text: string }>;
  /**
   * The page wrote to its console. `level` is "log", "info", "warning", "error", "debug" or another console method.
   * Lines count from 1.
   */
  onConsoleMessage?: Notify<{ level: string; text: string; url: string; line: number }>;
  onFocusChange?: Notify<{ focused: boolean }>;
  /** Tab has left the main frame's last element, or with `next: false` its first. Give the focus to what comes next. */
  onTakeFocus?: Notify<{ next: boolean }>;
  /** The size of the page's content has changed, in CSS pixels. Pass it to `view.resize` for a view that fits its page. */
  onAutoResize?: Notify<{ width: number; height: number }>;
  /** Another element has the focus. `tag` is its name in lower case. */
  onFocusedNodeChange?: Notify<{ tag: string | undefined; editable: boolean }>;
  /** Reports the places of the main frame's elements that have the CSS property `app-region`, whenever they change. */
  onDraggableRegionsChange?: Notify<{ regions: (Rect & { draggable: boolean })[] }>;
  onKeyEvent?: Notify<{ type: "down" | "up"; key: string; code: string; modifiers: Modifier[] }>;
  /** A drag has entered the view. If it comes from another program, only its types and operations are known. */
  onDragEnter?: Notify<{ data: DragData }>;
  /**
   * The user has dropped files or folders at a point of the view, in CSS pixels. While this handler is there, the whole
   * page takes files. The page gets its `drop` event too, but not the paths.
   */
  onFileDrop?: Notify<{ paths: string[]; x: number; y: number }>;
}

export type MenuRole =
  | "undo"
  | "redo"
  | "cut"
  | "copy"
  | "paste"
  | "selectAll"
  | "reload"
  | "zoomIn"
  | "zoomOut"
  | "resetZoom"
  | "fullscreen"
  | "devTools"
  | "minimize"
  | "close"
  | "quit";

/** An item needs a label or a role. */
export type MenuItem =
  | "separator"
  | {
      /** In "&File", F is the mnemonic. "&&" is an ampersand, and so is one before a space or between capitals. */
      label?: string;
      /** Brings a label, a chord and an action. The item's own `label`, `shortcut` and `run` replace them. */
      role?: MenuRole;
      enabled?: boolean;
      /** Choosing the item does not change this. Set the menu again to show the new state. */
      checked?: boolean;
      /** Shows `checked` as one choice among several. */
      radio?: boolean;
      /** A chord, such as "Mod+S", that is shown beside the label. Its keys act only in a menu bar. */
      shortcut?: string;
      /** The chord acts "first", which is the default, "last" if the page has no use for the keys, or "never". */
      shortcutActs?: "first" | "last" | "never";
      /** With `false` the item is not shown, and its chord still acts. */
      visible?: boolean;
      /** A menu bar passes the view of its window. */
      run?(view?: View): unknown;
      items?: MenuItem[];
    };

export interface ContextMenuDetails {
  x: number;
  y: number;
  linkUrl?: string;
  sourceUrl?: string;
  selection: string;
  editable: boolean;
}

export interface BluetoothDevice {
  id: string;
  name: string;
}

export interface DialogDecisions {
  /**
   * The page has opened a dialog. "allow" presses OK, and `{ text }` answers a prompt. By default a window shows
   * a message box, which outside X11 is Chromium's, and an off-screen view dismisses it.
   */
  onJsDialog?: Decide<
    { type: "alert" | "confirm" | "prompt" | "beforeunload"; message: string; defaultText: string },
    { text: string }
  >;
  /**
   * A file input was clicked. Return the paths to choose. By default a window shows the dialog that Chromium chooses, and an
   * off-screen view cancels.
   */
  onFileDialog?: Decide<{ mode: "open" | "open-multiple" | "folder"; accept: string[] }, string[]>;
  /**
   * A page asks for a permission: "geolocation", "notifications", "camera", "microphone" or "clipboard-read". Default:
   * cancel.
   */
  onPermissionRequest?: Decide<{ origin: string; permission: string }>;
  /**
   * A page has called `navigator.bluetooth.requestDevice`. This is called when the scan starts, and again whenever the
   * devices change. Return one of them, "cancel", or nothing to wait for more. The first answer counts, and until then a
   * window shows Chromium's chooser. On Linux, pages need `--enable-blink-features=WebBluetooth` in `args`.
   */
  onBluetoothRequest?: Decide<{ devices: BluetoothDevice[] }, Pick<BluetoothDevice, "id">>;
  /**
   * The page has called `print()`, which returns at once, so the handler can call `view.pdf()`. Default: the print dialog in
   * a window, and nothing off-screen.
   */
  onPrint?: Decide<{ frame: Frame }>;
  /**
   * A context menu is about to open. Return the items to show, or "cancel" for no menu. Default: items for editing
   * and saving, or in an app from `startApp` only those for editing that apply.
   */
  onContextMenu?: Decide<ContextMenuDetails, MenuItem[]>;
}
