import { ignore } from "../base/errors.ts";
import type { View, ViewOptions } from "../index.ts";
import { app } from "./app.ts";
import { launchOptions } from "./browser.ts";
import { watchBluetooth } from "./contents/bluetooth.ts";
import { watchChallenges } from "./contents/challenges.ts";
import { announceCrash } from "./contents/crashes.ts";
import { Debugger } from "./contents/debugger.ts";
import { DevTools } from "./contents/dev-tools.ts";
import { outcomeOf, worldOf } from "./contents/execute.ts";
import { Focus } from "./contents/focus.ts";
import { WebFrameMain } from "./contents/frames.ts";
import { NavigationHistory } from "./contents/history.ts";
import { NavigableContents } from "./contents/history-shortcuts.ts";
import { fromHost } from "./contents/listeners.ts";
import { fileUrlFor, type LoadFileOptions, type LoadUrlOptions } from "./contents/load-options.ts";
import { Loading } from "./contents/loading.ts";
import { watchPageEvents } from "./contents/page-events.ts";
import { Painting } from "./contents/painting.ts";
import {
  type ContentsFrame,
  frameOf,
  preferencesOf,
  recordOf,
  records,
  remoteOf,
  viewOf,
  type WebPreferences,
} from "./contents/registry.ts";
import { type DraggedItem, startDrag } from "./contents/start-drag.ts";
import { insertCss, removeCss } from "./contents/styles.ts";
import { answerPopup, type WindowOpenHandler } from "./contents/window-open.ts";
import { Zoom } from "./contents/zoom.ts";
import { eventWith } from "./events.ts";
import type { PageListener } from "./host/contents/driver.ts";
import { host, wait } from "./host-thread.ts";
import type { IpcMain } from "./ipc/ipc-main.ts";
import { Messenger } from "./ipc/messenger.ts";
import { complete } from "./members/complete.ts";
import { refuseNodeInPages } from "./members/node-in-pages.ts";
import { defineProperties } from "./members/properties.ts";
import { ignored, reportOptions, unsupported } from "./members/unsupported.ts";
import { contextOf, type Session, sessionFor } from "./session/session.ts";
import { warn } from "./warn.ts";
import { ownerOf } from "./windows/registry.ts";

export { viewOf };

// In Electron a page may play sound before the user has touched it, and may close its window whatever its history.
launchOptions.args = [
  ...(launchOptions.args ?? []),
  "--autoplay-policy=no-user-gesture-required",
  "--blink-settings=allowScriptsToCloseWindows=true",
];

let lastId = 0;

/** A page that an Electron app controls, in one of bezel's views. */
export class WebContents extends NavigableContents {
  readonly id = ++lastId;
  readonly session: Session;
  readonly ipc: IpcMain;
  readonly mainFrame: WebFrameMain;
  readonly opener: ContentsFrame | null;
  declare zoomFactor: number;
  readonly navigationHistory: NavigationHistory = new NavigationHistory(this);
  readonly debugger: Debugger = new Debugger(this);
  readonly #loading: Loading = new Loading(this, () => this.#noteNewDocument());
  readonly #devTools: DevTools = new DevTools(this);
  readonly #focus: Focus = new Focus(this);
  readonly #zoom: Zoom;
  readonly #messenger: Messenger;
  readonly #type: string;
  readonly #painting: Painting | undefined;
  #windowOpenHandler: WindowOpenHandler | undefined;
  #title = "";
  #userAgent: string;
  #isMuted = false;
  #mayThrottle = true;
  #isCrashed = false;

  constructor(view: View, preferences: WebPreferences, type: string, opener?: ContentsFrame) {
    super();
    reportOptions("webPreferences", preferences);
    const { javascript = true, disableDialogs = false } = preferences;
    const targetId = view.id;
    this.#type = preferences.offscreen ? "offscreen" : type;
    this.session = sessionFor(preferences);
    this.#userAgent = this.session.getUserAgent();
    this.opener = opener ?? null;
    this.mainFrame = new WebFrameMain(this, targetId, null);
    const driver = host().drivePage(view, { javascript, disableDialogs }, this.#listener());
    const { navigation, scripts, input, output } = driver;
    const remote = { driver, navigation, scripts, input, output };
    records.set(this, { view, targetId, preferences, remote, frames: new Map([[targetId, this.mainFrame]]) });
    this.#zoom = new Zoom(this, view.context, preferences);
    if (preferences.backgroundThrottling === false) this.setBackgroundThrottling(false);
    this.#loading.watch();
    watchPageEvents(this);
    watchBluetooth(this);
    watchChallenges(this, () => this.#loading.pendingUrl);
    this.#messenger = new Messenger(this, view, preferences);
    this.ipc = this.#messenger.ipc;
    this.#painting = preferences.offscreen ? new Painting(this) : undefined;
    app.emit("web-contents-created", eventWith({}), this);
  }

  /** Only the page of a <webview> has a host. */
  get hostWebContents(): null {
    return null;
  }

  getType(): string {
    return this.#type;
  }

  getProcessId(): number {
    recordOf(this);
    return this.mainFrame.processId;
  }

  getOrCreateDevToolsTargetId(): string {
    return recordOf(this).targetId;
  }

  getOwnerBrowserWindow(): object | null {
    return ownerOf(this);
  }

  getLastWebPreferences(): WebPreferences & { nodeIntegration: boolean } {
    return { contextIsolation: true, nodeIntegration: false, javascript: true, ...preferencesOf(this) };
  }

  isOffscreen(): boolean {
    return !!this.#painting;
  }

  startPainting(): void {
    this.#painting?.setOn(true);
  }

  stopPainting(): void {
    this.#painting?.setOn(false);
  }

  isPainting(): boolean {
    return !!this.#painting?.isOn;
  }

  invalidate(): void {
    this.#painting?.restart();
  }

  getFrameRate(): number {
    return this.#painting?.frameRate ?? 0;
  }

  setFrameRate(rate: number): void {
    this.#painting?.setFrameRate(rate);
  }

  startDrag(item: DraggedItem): void {
    startDrag(item);
  }

  close({ waitForBeforeUnload = false } = {}): void {
    if (waitForBeforeUnload) remoteOf(this).driver.closePolitely().catch(warn);
    else this.destroy();
  }

  /** It does not wait for the page, which may call the app as it unloads. */
  destroy(): void {
    if (this.isDestroyed()) return;
    viewOf(this).close({ force: true }).catch(ignore);
    process.nextTick(() => this.#end());
  }

  clone(): WebContents {
    const copy = openWebContents({ visible: false }, preferencesOf(this), { type: this.#type });
    if (this.getURL()) void copy.loadURL(this.getURL());
    return copy;
  }

  loadURL(url: string, options: LoadUrlOptions = {}): Promise<void> {
    if (options.userAgent) this.setUserAgent(options.userAgent);
    this.#messenger.readPreloads();
    return this.#loading.load(url, options);
  }

  loadFile(path: string, options: LoadFileOptions = {}): Promise<void> {
    return this.loadURL(fileUrlFor(path, options));
  }

  downloadURL(url: string, options?: { headers?: Record<string, string> }): void {
    // Only its page can read a Blob.
    if (url.startsWith("blob:")) viewOf(this).download(url).catch(warn);
    else this.session.downloadURL(url, options, this);
  }

  reload(): void {
    this.#isCrashed = false;
    this.#messenger.readPreloads();
    this.#loading.reload(false);
  }

  reloadIgnoringCache(): void {
    this.#isCrashed = false;
    this.#messenger.readPreloads();
    this.#loading.reload(true);
  }

  stop(): void {
    viewOf(this).stop().catch(warn);
  }

  getURL(): string {
    recordOf(this);
    return this.mainFrame.url;
  }

  /** A page with no title goes by its file's name, or by its address. */
  getTitle(): string {
    return this.#title || this.getURL().replace(/^file:[^?#]*\/|^https?:\/\/|\/$/g, "");
  }

  isLoading(): boolean {
    return this.#loading.isLoading;
  }

  isLoadingMainFrame(): boolean {
    return this.#loading.isLoading;
  }

  isWaitingForResponse(): boolean {
    return this.#loading.isWaitingForResponse;
  }

  isCrashed(): boolean {
    return this.#isCrashed;
  }

  forcefullyCrashRenderer(): void {
    wait(remoteOf(this).driver.crash());
  }

  setWindowOpenHandler(handler: WindowOpenHandler | null): void {
    this.#windowOpenHandler = handler ?? undefined;
  }

  executeJavaScript(code: string, userGesture = false): Promise<unknown> {
    const { targetId, remote } = recordOf(this);
    return outcomeOf(this.#loading.whenIdle().then(() => remote.scripts.run(targetId, String(code), userGesture)));
  }

  executeJavaScriptInIsolatedWorld(id: number, sources: { code: string }[], userGesture = false): Promise<unknown> {
    const { scripts } = remoteOf(this);
    const codes = sources.map(({ code }) => code);
    return outcomeOf(this.#loading.whenIdle().then(() => scripts.runInWorld(worldOf(id), codes, userGesture)));
  }

  insertCSS(css: string, { cssOrigin = "author" } = {}): Promise<string> {
    return insertCss(this, this.#loading, css, cssOrigin);
  }

  removeInsertedCSS(key: string): Promise<void> {
    return removeCss(this, key);
  }

  focus(): void {
    viewOf(this).focus().catch(warn);
  }

  isFocused(): boolean {
    return this.#focus.isHeld;
  }

  get focusedFrame(): ContentsFrame | null {
    return (this.getURL() && frameOf(this, wait(remoteOf(this).driver.focusedFrame()) ?? "")) || null;
  }

  getUserAgent(): string {
    return this.#userAgent;
  }

  setUserAgent(userAgent: string): void {
    remoteOf(this).driver.setUserAgent(userAgent);
    this.#userAgent = userAgent;
  }

  isAudioMuted(): boolean {
    return this.#isMuted;
  }

  setAudioMuted(muted: boolean): void {
    viewOf(this).setMuted(!!muted).catch(warn);
    this.#isMuted = !!muted;
  }

  getBackgroundThrottling(): boolean {
    return this.#mayThrottle;
  }

  setBackgroundThrottling(isAllowed: boolean): void {
    remoteOf(this).driver.setThrottling(isAllowed).catch(warn);
    this.#mayThrottle = !!isAllowed;
  }

  getZoomFactor(): number {
    return this.#zoom.factor;
  }

  setZoomFactor(factor: number): void {
    this.#zoom.factor = factor;
  }

  getZoomLevel(): number {
    return this.#zoom.level;
  }

  setZoomLevel(level: number): void {
    this.#zoom.level = level;
  }

  getZoomMode(): string {
    return this.#zoom.mode;
  }

  setZoomMode(mode: string): void {
    this.#zoom.mode = mode;
  }

  openDevTools({ mode = "detach" } = {}): void {
    if (mode !== "detach" && mode !== "undocked") ignored("docking DevTools");
    this.#devTools.open();
  }

  closeDevTools(): void {
    this.#devTools.close();
  }

  toggleDevTools(): void {
    this.#devTools[this.#devTools.isOpen ? "close" : "open"]();
  }

  isDevToolsOpened(): boolean {
    return this.#devTools.isOpen;
  }

  inspectElement(): void {
    ignored("the point that inspectElement is given");
    this.#devTools.open();
  }

  send(channel: string, ...args: unknown[]): void {
    recordOf(this);
    this.#messenger.send(channel, args);
  }

  sendToFrame(frameId: number | [number, number], channel: string, ...args: unknown[]): void {
    // No other frame has a preload to hear it.
    if ([frameId].flat().at(-1) === this.mainFrame.routingId) this.send(channel, ...args);
  }

  postMessage(...args: unknown[]): void {
    recordOf(this);
    this.#messenger.postMessage(args);
  }

  #listener(): PageListener {
    const listener: PageListener = {
      ...this.#loading.listener,
      titleChanged: (title) => {
        this.#title = title;
        this.emit("page-title-updated", eventWith({}), this.getTitle(), title !== "");
      },
      focusChanged: (isFocused) => this.#focus.notePageFocus(isFocused),
      crashed: (reason, exitCode) => {
        this.#isCrashed = true;
        announceCrash(this, reason, exitCode);
      },
      closed: () => this.#end(),
      overrulesObjection: () => this.#loading.overrulesObjection(),
      popupRequested: (request) =>
        answerPopup(
          this,
          this.#windowOpenHandler,
          request,
          (view, preferences, opener) => new WebContents(view, preferences, "window", opener),
        ),
    };
    const guarded = Object.entries(listener).map(([name, work]) => [name, fromHost(this, work)]);
    return Object.fromEntries(guarded);
  }

  #noteNewDocument(): void {
    this.#isCrashed = false;
    this.#zoom.noteNewDocument();
  }

  #end(): void {
    if (!records.delete(this)) return;
    this.#zoom.forget();
    this.debugger.detach();
    this.emit("destroyed", eventWith({}));
  }
}
defineProperties(WebContents, {
  audioMuted: ["isAudioMuted", "setAudioMuted"],
  backgroundThrottling: ["getBackgroundThrottling", "setBackgroundThrottling"],
  frameRate: ["getFrameRate", "setFrameRate"],
  userAgent: ["getUserAgent", "setUserAgent"],
  zoomFactor: ["getZoomFactor", "setZoomFactor"],
  zoomLevel: ["getZoomLevel", "setZoomLevel"],
  zoomMode: ["getZoomMode", "setZoomMode"],
});
complete("WebContents", WebContents);

/** Opens a blank view, and blocks until it is there. */
export function openWebContents(
  options: ViewOptions,
  preferences: WebPreferences = {},
  { type = "window" } = {},
): WebContents {
  refuseNodeInPages(preferences);
  if (typeof preferences.offscreen === "object" && preferences.offscreen?.useSharedTexture)
    throw unsupported("painting into a shared texture", "Use the image that comes with each paint.");
  return new WebContents(wait(contextOf(sessionFor(preferences)).open(undefined, options)), preferences, type);
}
