import type { Registration } from "./common.ts";
import type { NotifyOptions, Tray, TrayOptions } from "./desktop.ts";
import type { Clipboard, Printer, Secrets, Shell, Theme } from "./desktop-services.ts";
import type { ChooseFilesOptions } from "./downloads.ts";
import type { Handlers, RequestDetails } from "./handlers.ts";
import type { HarRecording, RecordHarOptions, ReplayHarOptions } from "./har.ts";
import type { MessageBoxOptions } from "./message-box.ts";
import type { Provider, ResponseFilter, ServeOptions, SocketFilter, UrlMatch } from "./resources.ts";
import type { Frame, View, ViewOptions } from "./view.ts";
import type { MenuItem } from "./view-handlers.ts";
import type { Feature, Screen } from "./window.ts";

export interface LaunchOptions extends ContextOptions {
  /** The path of the browser's executable. Default: BEZEL_CHROMIUM, then an installed Chromium, Chrome or Edge. */
  executable?: string;
  /** More command-line switches for the browser. */
  args?: readonly string[];
  /** With `false`, pages run without Chromium's sandbox. That is only for your own pages, where the sandbox cannot start. */
  sandbox?: boolean;
  /** The app's name, which becomes the window class of its windows, and on Windows their AppUserModelID. Default "bezel". */
  name?: string;
  /** The icon of the app's windows: a PNG, or its path. Default: each page's own icon. */
  icon?: string | Uint8Array;
  /**
   * On Windows, puts Chromium's windows into windows of bezel's, which frameless windows and nested views need. This has
   * not yet been seen to work with a real Chrome. Other systems ignore it. Default: false.
   */
  ownWindows?: boolean;
  /** Replaces the words of bezel's own dialogs, menus and error pages. `defaultLabels` has the keys. */
  labels?: Record<string, string>;
  /** Receives each line of the browser's log, and bezel's own log messages. */
  log?: (line: string) => void;
  /** Opens a DevTools port on loopback, for chrome://inspect, Playwright or Puppeteer. Any local process can use it. */
  debugPort?: number;
  /**
   * Called when another `launch` tries the same profile, with that process's arguments and working folder. That
   * `launch` rejects with `profile-in-use`.
   */
  onSecondInstance?(event: { argv: string[]; cwd: string }): unknown;
}

export interface ContextOptions {
  /**
   * Renders views without windows. "realtime" paints from the fastest source that the machine has. With "stepped", a
   * page's time advances only by `paint(elapsed)`. The default is false, which fails with `no-display` if there is no
   * display.
   */
  offscreen?: boolean | "realtime" | "stepped";
  /** Aborting this signal closes the context. */
  signal?: AbortSignal;
  /** A folder that keeps cookies, storage and cache. Default: a temporary one, removed at close. */
  profile?: string;
  /**
   * The upstream proxy. "system" follows the desktop's settings, with their PAC file. The default is the proxy in
   * HTTPS_PROXY, HTTP_PROXY or ALL_PROXY, or else the system's, for all but the names in NO_PROXY.
   */
  proxy?: ProxyOptions | "direct" | "system";
  /**
   * By default, as in Chromium, a page from a public address cannot reach loopback or private addresses. "allow" lets it,
   * and "block" refuses those addresses to every page.
   */
  localNetwork?: "allow" | "block";
  /** "block" keeps a site's service worker from answering requests, which handlers would not see. Default "allow". */
  serviceWorkers?: "allow" | "block";
  /** The User-Agent header, in printable ASCII. */
  userAgent?: string;
  /** A language tag, for Accept-Language, `navigator.language`, `Intl`, and the format of date and number fields. */
  locale?: string;
  /** Chromium preferences by dotted name. */
  preferences?: Record<string, unknown>;
  /** The contents of PEM files. These authorities are trusted beside the system's, for every connection. */
  certificateAuthorities?: readonly (string | Uint8Array)[];
  clientCertificates?: readonly ClientCertificate[];
}

export interface ProxyOptions {
  /** An http, https, socks4 or socks5 URL. */
  server: string;
  username?: string;
  password?: string;
  /** Hostnames (with their subdomains), addresses and CIDR blocks that are reached without the proxy. */
  bypass?: readonly string[];
}

/** A TLS client certificate for one origin. Give either `cert` and `key` in PEM, or `pfx`. */
export interface ClientCertificate {
  origin: string;
  cert?: string | Uint8Array;
  key?: string | Uint8Array;
  pfx?: Uint8Array;
  passphrase?: string;
}

export interface ExposeOptions {
  /** The origins whose pages may call the object. Default: the app's own origins. */
  origins?: readonly string[] | "all";
  /** Calls block the page, and return their results rather than promises. */
  sync?: boolean;
  /** Fields and accessors that the page may read and write, such as "volume" or "settings.theme". It needs `sync`. */
  properties?: readonly string[];
}

export interface Cookie {
  name: string;
  value: string;
  /** The domain starts with a dot if subdomains get the cookie too. */
  domain: string;
  path: string;
  /** When the cookie expires. A session cookie has no expiry. */
  expires?: Date;
  secure: boolean;
  httpOnly: boolean;
  sameSite?: "Strict" | "Lax" | "None";
  /** The top-level site of a partitioned cookie, such as "https://example.com". The cookie is sent only under that site. */
  partition?: string;
}

export interface CookieJar {
  /** Lists all cookies, or those that a request to `url` would carry in any partition. */
  list(url?: string): Promise<Cookie[]>;
  /** Sets a cookie, which needs a `url` or a `domain`. The path defaults to "/". */
  set(cookie: Partial<Cookie> & { name: string; value: string; url?: string }): Promise<void>;
  /**
   * Deletes the matching cookies, or all cookies if `match` is left out. Resolves to the number deleted. A cookie from
   * `list` matches only itself. A match that names nothing, or has an unknown field, is refused.
   */
  delete(match?: CookieMatch): Promise<number>;
}

/** A cookie matches if it fits every field. With `name`, `domain` and `path` together, just that one cookie matches. */
export interface CookieMatch {
  /** Matches the cookies that a request to this URL would carry. */
  url?: string;
  name?: string;
  /** "example.com" also matches the cookies of ".example.com", but not those of "www.example.com". */
  domain?: string;
  path?: string;
  /** The top-level site of partitioned cookies. */
  partition?: string;
}

/** An app is a running browser and its default context. It closes on `close()`, or when its last window has closed. */
export interface App extends Context {
  /** The browser's version, such as "156.0.8078.159". */
  readonly version: string;
  /**
   * Creates a context that inherits the launch options except `profile`, and none of the app's registrations. The
   * context closes with the app.
   */
  createContext(options?: ContextOptions): Promise<Context>;
  /** Resolves to the monitors, the primary one first. An off-screen app has none. */
  screens(): Promise<Screen[]>;
  /** The app outlives its last window until this is removed. */
  keepAlive(): Registration;
  /**
   * Asks each view of every context, as its close button does, and then closes the app. Resolves to false if one refused,
   * and then all stay open.
   */
  quit(): Promise<boolean>;
  /**
   * Sets the menu bar of every window that has no `menu` of its own, or removes it. The items' chords act. Call it again to
   * change an item, also while a menu is open.
   * @example
   * await app.setMenu([{ label: "&File", items: [{ label: "&New", shortcut: "Mod+N", run: () => app.open() }, { role: "quit" }] }]);
   */
  setMenu(menu: MenuItem[] | undefined): Promise<void>;
  /** Puts an icon into the desktop's tray. It needs the feature "tray". */
  tray(options: TrayOptions): Promise<Tray>;
  /**
   * Shows a notification with the app's name and icon, and resolves once the desktop has taken it. Removing the
   * registration withdraws it. It needs the feature "notifications".
   */
  notify(options: NotifyOptions): Promise<Registration>;
  readonly clipboard: Clipboard;
  readonly shell: Shell;
  readonly secrets: Secrets;
  /** Resolves to the theme that pages, menus and dialogs use. Handlers hear of a change in `onThemeChange`. */
  theme(): Promise<Theme>;
  /** The default is "system", which follows the desktop. An off-screen app is then light. */
  setTheme(theme: Theme | "system"): Promise<void>;
  /**
   * Calls `run` whenever a chord such as "Control+Alt+K" is pressed, whichever program has the focus. It rejects if another
   * program has taken the chord, and needs the feature "global-shortcuts".
   */
  globalShortcut(chord: string, run: () => unknown): Promise<Registration>;
  /** Keeps the machine and its screen awake until this is removed. It needs the feature "prevent-sleep". */
  preventSleep(reason: string): Promise<Registration>;
  /** Shows a number on the app's icon in the task bar. Zero or `undefined` removes it. It needs the feature "badge". */
  setBadge(count: number | undefined): Promise<void>;
  /** Works as `view.chooseFiles` does, with a dialog that belongs to no window. */
  chooseFiles(options: ChooseFilesOptions): Promise<string[] | undefined>;
  /** Shows a box of its own, which needs no view. Resolves to the button that was pressed, or to undefined if none was. */
  messageBox(options: MessageBoxOptions): Promise<string | undefined>;
  /** It needs the feature "printers". */
  printers(): Promise<Printer[]>;
  /** Runs `work` while Chromium records a trace, and writes that to `path` for DevTools' Performance panel. */
  trace<T>(path: string, work: () => Promise<T>): Promise<T>;
}

/** A context holds the cookies, storage, providers and handlers that a set of views share. */
export interface Context extends AsyncDisposable {
  /** Answers URLs under `prefix` from `provider`, from now on, also in views that are open. */
  serve(prefix: string, provider: Provider, options?: ServeOptions): Registration;
  /** Removes the providers with this id, or all of them. */
  unserve(id?: string): void;
  /** Changes the URL by which providers are chosen and files are found. The page does not see the change. */
  urlFilter: ((url: string) => string) | undefined;
  /** Names the media type of a served file. `undefined` leaves it to the extension. */
  mimeTypeResolver: ((url: string) => string | undefined) | undefined;
  /** Rewrites matching responses as they stream. Filters run in the order added. */
  filter(match: UrlMatch, filter: ResponseFilter): Registration;
  /**
   * Sees, changes and drops the messages of matching WebSockets that open from now on, in both directions and in order.
   * A filter that throws closes that socket, and `onError` gets the cause.
   */
  filterSocket(match: UrlMatch, filter: SocketFilter): Registration;
  /**
   * Calls `listener` with a decoded copy of each matching response. Chromium still makes the TLS connection to the site
   * itself.
   */
  capture(match: UrlMatch, listener: (response: Response, request: RequestDetails) => unknown): Registration;
  /**
   * Writes requests and their responses to a HAR 1.2 file as they end. Passwords, tokens and session cookies are
   * redacted, unless `keepSecrets` is set.
   */
  recordHar(path: string, options?: RecordHarOptions): Promise<HarRecording>;
  /** Answers from a HAR file, in place of the server of each origin in it. Repeated requests get their answers in order. */
  replayHar(path: string, options?: ReplayHarOptions): Promise<Registration>;
  /** Adds handlers for every view of this context. */
  use(handlers: Handlers): Registration;
  /**
   * Makes an object's methods callable in pages as `window[name].method()`. If `object` is a function, it is called to
   * make one object for each document.
   */
  expose<T extends object>(name: string, object: ((frame: Frame) => T) | T, options?: ExposeOptions): Registration;
  /** Adds a script that runs in every new document, before the page's own scripts. */
  addScript(source: string | (() => unknown)): Registration;

  /** Opens a view, and resolves after its load event. With no URL the view is blank. */
  open(url?: string, options?: ViewOptions): Promise<View>;
  readonly views: readonly View[];
  /**
   * Sends a request with this context's providers, filters, cookies and proxy. No request handler or capture sees it.
   */
  fetch(input: string | URL | Request, init?: RequestInit): Promise<Response>;
  readonly cookies: CookieJar;
  /** Changes the upstream proxy. Open tunnels are closed, and Chromium connects again. */
  setProxy(proxy: ProxyOptions | "direct" | "system"): Promise<void>;
  /** Limits an origin's storage. `undefined` brings the browser's own limit back. */
  setQuota(origin: string, bytes: number | undefined): Promise<void>;
  clearCache(): Promise<void>;
  /** Reads one of the preferences behind Chromium's settings page, by dotted name. It needs the feature "preferences". */
  getPreference(name: string): Promise<unknown>;
  /** Changes such a preference, also for pages that are open. A value of another type is refused. */
  setPreference(name: string, value: unknown): Promise<void>;
  /**
   * Resolves to whether this context can use a feature on this system. Using one that it cannot gives an `unsupported`
   * error.
   */
  supports(feature: Feature): Promise<boolean>;
  /**
   * Closes the context and its views without running `beforeunload` or `onCloseRequest`. Disposing of the context does
   * the same.
   */
  close(): Promise<void>;
  /** Resolves once the context has closed, for any reason, and its processes and temporary files are gone. */
  readonly closed: Promise<void>;
}
