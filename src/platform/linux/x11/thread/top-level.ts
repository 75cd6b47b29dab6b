import type { XEvent } from "x11";
import type { Rect } from "../../../../api/common.ts";
import type { WindowState } from "../../../../api/view.ts";
import { Scope } from "../../../../base/scope.ts";
import { Topic } from "../../../../base/topic.ts";
import type { WindowReport, WindowStyle } from "../../../native-windows.ts";
import type { AtomName } from "./atoms.ts";
import { MASK, type XConnection } from "./connection.ts";
import { ResizeEdges } from "./drag-handles.ts";
import { focusWithinAfter, isOwnFocusIn } from "./focus.ts";
import {
  iconProperty,
  setFocusOnMap,
  setFrame,
  setIdentity,
  setInitialState,
  setOpacity,
  setSizeHints,
  setTitle,
  withinLimits,
} from "./hints.ts";
import type { Focusable, RootWindow, Size } from "./root-window.ts";
import {
  FROM_USER,
  isManaged,
  readState,
  requestMinimize,
  requestStates,
  STATE_ATOMS,
  setOnAllDesktops,
  writeStates,
} from "./window-state.ts";

const FLAGS = {
  alwaysOnTop: "_NET_WM_STATE_ABOVE",
  skipTaskbar: "_NET_WM_STATE_SKIP_TASKBAR",
  attention: "_NET_WM_STATE_DEMANDS_ATTENTION",
} as const;
const LIMITS = ["resizable", "aspectRatio", "minWidth", "minHeight", "maxWidth", "maxHeight"] as const;
/** This many CSS pixels of a title bar are enough to take hold of. */
const GRIP_HEIGHT = 20;

/**
 * A top-level window of bezel's. It deals with the window manager on behalf of the views inside it. Its `size` includes the
 * menu bar, and its bounds leave that out.
 */
export class TopLevel implements RootWindow, Disposable {
  readonly window: number;
  /** Rejects if the server refuses to make the window. */
  readonly created: Promise<void>;
  readonly root = this;
  readonly takesKeys = false;
  readonly changed = new Topic();
  readonly closeRequested = new Topic<XEvent>();
  readonly focusChanged = new Topic<boolean>();
  readonly slots = new Set<Focusable>();
  active: Focusable | undefined;
  size: Size;
  state: WindowState = "normal";
  style: WindowStyle;
  /** Whether the window was shown without the keyboard, and has not had it since. */
  isInactive = false;
  readonly #x: XConnection;
  readonly #scope = new Scope();
  readonly #edges: ResizeEdges;
  /** The window's modal children. While there is one, or the window is disabled, an invisible cover takes this window's clicks. */
  readonly #modals = new Set<TopLevel>();
  readonly #cover: number;
  readonly #isModal: boolean;
  #owner: TopLevel | undefined;
  #hasFocus = false;
  #barHeight = 0;
  #isMapped = false;
  #hasManager = true;
  #isPlaced: boolean;
  #pageIcon: Buffer | undefined;
  /** Where the window goes when it is next mapped. A window manager forgets the place of a window that is hidden. */
  #normalBounds: Rect;

  constructor(x: XConnection, style: WindowStyle, bounds: Partial<Rect>, isModal = false) {
    this.#x = x;
    this.style = style;
    this.size = withinLimits({ width: bounds.width ?? 1, height: bounds.height ?? 1 }, style);
    this.#isPlaced = bounds.x !== undefined || bounds.y !== undefined;
    this.#normalBounds = { x: bounds.x ?? 0, y: bounds.y ?? 0, ...this.size };
    const eventMask = MASK.StructureNotify | MASK.PropertyChange | MASK.FocusChange;
    const { window, created } = x.createWindow(x.root, this.#normalBounds, {
      backgroundPixel: style.background,
      eventMask,
    });
    this.window = window;
    this.created = created;
    this.#scope.add(x.on(window, (event) => this.#handle(event)));
    this.#edges = this.#scope.add(new ResizeEdges(x, this));
    this.#cover = x.createInputWindow(window, { eventMask: MASK.ButtonPress });
    this.#scope.add(x.on(this.#cover, () => this.activate()));
    setIdentity(x, window, style.windowClass);
    const type = isModal ? "_NET_WM_WINDOW_TYPE_DIALOG" : "_NET_WM_WINDOW_TYPE_NORMAL";
    x.setNumbers(window, "_NET_WM_WINDOW_TYPE", "ATOM", [x.atoms[type]]);
    this.#isModal = isModal;
    this.#applyStyle(undefined);
  }

  get isShown(): boolean {
    return this.#isMapped && this.state !== "minimized";
  }

  get isBlocked(): boolean {
    return this.#modals.size > 0 || !this.style.enabled;
  }

  get needsClickToFocus(): boolean {
    return this.slots.size > 1 || !this.#hasManager;
  }

  get top(): number {
    return this.state === "fullscreen" ? 0 : this.#barHeight;
  }

  get normalBounds(): Rect {
    return this.#normalBounds;
  }

  /** The owner's top-level window changes when the owner is torn off or nested. */
  setOwner(owner: TopLevel | undefined): void {
    if (owner === this || owner === this.#owner) return;
    if (owner) this.#x.setNumbers(this.window, "WM_TRANSIENT_FOR", "WINDOW", [owner.window]);
    else this.#x.client.DeleteProperty(this.window, this.#x.atoms.WM_TRANSIENT_FOR);
    this.#blockOwner(false);
    this.#owner = owner;
    this.#blockOwner(this.#isMapped);
  }

  async setStyle(style: WindowStyle): Promise<void> {
    const before = this.style;
    this.style = style;
    this.#applyStyle(before);
    if (LIMITS.some((name) => before[name] !== style[name])) await this.#applyLimits();
  }

  /** Takes the page's own icon, which shows unless the style has one. */
  setPageIcon(icon: Buffer | undefined): void {
    this.#pageIcon = icon;
    if (!this.style.icon) this.#applyIcon();
  }

  async show(isInactive = false): Promise<void> {
    const x = this.#x;
    this.isInactive = isInactive && !this.#hasFocus;
    if (this.#isMapped && isInactive) return x.client.RaiseWindow(this.window);
    if (this.#isMapped) {
      this.activate();
      return void (await x.until(async () => (await this.#readState()) !== "minimized"));
    }
    this.#isMapped = true;
    const flags = Object.entries(FLAGS).flatMap(([option, name]) =>
      this.style[option as keyof typeof FLAGS] ? [name] : [],
    );
    const modal: AtomName[] = this.#isModal ? ["_NET_WM_STATE_MODAL"] : [];
    writeStates(x, this.window, [...STATE_ATOMS[this.state], ...flags, ...modal]);
    setInitialState(x, this.window, this.state === "minimized");
    setFocusOnMap(x, this.window, !isInactive);
    void setOnAllDesktops(x, this.window, this.style.allWorkspaces, false);
    this.#applySizeHints();
    this.#normalBounds = this.#withHeadroom(this.#normalBounds);
    x.configure(this.window, this.#withBar(this.#normalBounds));
    x.client.MapWindow(this.window);
    this.#blockOwner(true);
    this.#hasManager = await x.hasWindowManager();
    this.changed.emit();
    if (this.#hasManager) await x.until(() => isManaged(x, this.window));
    if (this.state !== "minimized" && !isInactive) this.activate();
  }

  async hide(): Promise<void> {
    if (!this.#isMapped) return;
    this.#blockOwner(false);
    await this.report();
    this.#isMapped = false;
    this.#isPlaced = true;
    if (this.state === "minimized") this.state = "normal";
    this.#x.withdraw(this.window);
    this.changed.emit();
    await this.#x.until(async () => !(await isManaged(this.#x, this.window)));
  }

  activate(): void {
    const modal = [...this.#modals].at(-1);
    if (!this.#isMapped) return;
    if (modal) {
      modal.activate();
    } else if (this.#hasManager) {
      this.#x.tellWindowManager(this.window, "_NET_ACTIVE_WINDOW", [FROM_USER, 0, 0]);
      // A window manager does nothing for a window that is active already, but the focus may have to move within it.
      if ([...this.slots].some((slot) => slot.hasFocus)) this.#passFocusOn();
    } else {
      this.#x.client.RaiseWindow(this.window);
      this.#passFocusOn();
    }
  }

  /** Puts the window behind the others, which is as near as X comes to giving up the focus. */
  lower(): void {
    this.#x.client.LowerWindow(this.window);
  }

  async setState(state: WindowState): Promise<void> {
    const { window } = this;
    const x = this.#x;
    if (!this.#isMapped) return this.#noteState(state);
    const filled = this.#fillsScreen && state === "normal" ? this.size : undefined;
    if (state === "minimized") {
      requestMinimize(x, window);
    } else {
      if ((await this.#readState()) === "minimized") this.activate();
      if (state === "fullscreen") this.#applySizeHints(state);
      requestStates(x, window, STATE_ATOMS.fullscreen, state === "fullscreen");
      if (state !== "fullscreen") requestStates(x, window, STATE_ATOMS.maximized, state === "maximized");
    }
    if (!this.#hasManager) return;
    await x.until(async () => (await this.#readState()) === state);
    // A window manager may name the new state before it has given the window its size back.
    if (filled) await x.until(() => this.size.width !== filled.width || this.size.height !== filled.height);
  }

  async setBounds(asked: Partial<Rect>): Promise<void> {
    if (this.state !== "normal") await this.setState("normal");
    const { bounds } = await this.report();
    const size = withinLimits(
      { width: asked.width ?? bounds.width, height: asked.height ?? bounds.height },
      this.style,
    );
    const wanted = { x: asked.x ?? bounds.x, y: asked.y ?? bounds.y, ...size };
    this.#isPlaced ||= asked.x !== undefined || asked.y !== undefined;
    await this.#place(wanted);
  }

  /** The view keeps its size, unless the window is maximized, and its place too if there is room above. */
  async setBarHeight(height: number): Promise<void> {
    if (height === this.#barHeight) return;
    await this.report();
    this.#barHeight = height;
    if (this.#fillsScreen) this.#applySizeHints();
    else await this.#place(this.#withHeadroom(this.#normalBounds));
    this.changed.emit();
  }

  /** Reads the window's bounds and state from the server. */
  async report(): Promise<WindowReport> {
    const [whole, state] = await Promise.all([this.#x.boundsOf(this.window), this.#readState()]);
    if (!whole || !this.#isMapped || state === "minimized") return { bounds: this.#normalBounds, state };
    const bounds = this.#withBar(whole, -this.top);
    if (state === "normal") this.#normalBounds = bounds;
    return { bounds, state };
  }

  [Symbol.dispose](): void {
    this.#blockOwner(false);
    this.#scope[Symbol.dispose]();
    this.#x.client.DestroyWindow(this.window);
  }

  /** Puts the resize edges and the cover back above the views. */
  restack(): void {
    this.#edges.update();
    this.#x.client.RaiseWindow(this.#cover);
  }

  get #fillsScreen(): boolean {
    return this.#isMapped && (this.state === "maximized" || this.state === "fullscreen");
  }

  #withBar(bounds: Rect, bar = this.#barHeight): Rect {
    return { ...bounds, y: bounds.y - bar, height: bounds.height + bar };
  }

  /** Moves a view down if its menu bar would push the title bar off the top of the screen. */
  #withHeadroom(bounds: Rect): Rect {
    const least = this.#barHeight + (this.style.frame ? Math.round(GRIP_HEIGHT * this.style.scale) : 0);
    return this.#barHeight > 0 && bounds.y >= 0 ? { ...bounds, y: Math.max(bounds.y, least) } : bounds;
  }

  async #place(bounds: Rect): Promise<void> {
    const whole = this.#withBar(bounds);
    this.#normalBounds = bounds;
    this.#applySizeHints();
    this.#x.configure(this.window, whole);
    await this.#x.until(async () => JSON.stringify(await this.#x.boundsOf(this.window)) === JSON.stringify(whole));
  }

  #handle(event: XEvent): void {
    const { atoms } = this.#x;
    this.#noteFocus(focusWithinAfter(event));
    const protocol = event.name === "ClientMessage" && event.message_type === atoms.WM_PROTOCOLS && event.data[0];
    if (event.name === "ConfigureNotify") {
      this.size = { width: event.width, height: event.height };
      this.#edges.update();
      this.changed.emit();
    } else if (event.name === "PropertyNotify" && event.atom === atoms._NET_WM_STATE) {
      void this.#readState();
    } else if (protocol === atoms.WM_TAKE_FOCUS || isOwnFocusIn(event)) {
      this.#passFocusOn();
    } else if (protocol === atoms.WM_DELETE_WINDOW) {
      if (this.isBlocked) this.activate();
      else this.closeRequested.emit(event);
    }
  }

  #noteFocus(hasFocus = this.#hasFocus): void {
    if (hasFocus === this.#hasFocus) return;
    this.#hasFocus = hasFocus;
    this.isInactive &&= !hasFocus;
    this.focusChanged.emit(hasFocus);
  }

  #passFocusOn(): void {
    if (this.#modals.size > 0) this.activate();
    else if (!this.style.enabled || ![this.active, ...this.slots].some((slot) => slot?.takeFocus()))
      this.#x.setFocus(this.window);
  }

  async #readState(): Promise<WindowState> {
    const state = await readState(this.#x, this.window);
    if (this.#isMapped) this.#noteState(state);
    return this.state;
  }

  #noteState(state: WindowState): void {
    const before = this.state;
    if (state === before) return;
    this.state = state;
    if (before === "fullscreen") this.#applySizeHints();
    this.#edges.update();
    this.changed.emit();
  }

  #blockOwner(isBlocking: boolean): void {
    const owner = this.#isModal ? this.#owner : undefined;
    if (!owner || owner.#scope.disposed) return;
    if (isBlocking) owner.#modals.add(this);
    else owner.#modals.delete(this);
    owner.#applyCover();
  }

  #applyCover(): void {
    if (this.isBlocked) this.#x.client.MapWindow(this.#cover);
    else this.#x.client.UnmapWindow(this.#cover);
    this.restack();
  }

  #applyStyle(before: WindowStyle | undefined): void {
    const { window, style } = this;
    const x = this.#x;
    const differs = (name: keyof WindowStyle): boolean => !before || before[name] !== style[name];
    if (differs("title")) setTitle(x, window, style.title);
    if (differs("frame")) setFrame(x, window, style.frame);
    if (differs("background")) x.setBackground(window, style.background);
    if (differs("theme")) x.setBytes(window, "_GTK_THEME_VARIANT", "UTF8_STRING", 8, Buffer.from(style.theme ?? ""));
    if (differs("icon")) this.#applyIcon();
    if (differs("opacity")) setOpacity(x, window, style.opacity);
    if (differs("enabled")) this.#applyCover();
    if (differs("enabled") && this.#hasFocus) this.#passFocusOn();
    if (differs("allWorkspaces") && this.#isMapped) void setOnAllDesktops(x, window, style.allWorkspaces, true);
    for (const [option, name] of Object.entries(FLAGS) as [keyof typeof FLAGS, AtomName][])
      if (this.#isMapped && differs(option)) requestStates(x, window, [name], style[option]);
    this.#edges.update();
  }

  async #applyLimits(): Promise<void> {
    // The user may just have resized the window, and the event that says so may not have been read yet.
    await this.report();
    const size = withinLimits(this.#normalBounds, this.style);
    this.#normalBounds = { ...this.#normalBounds, ...size };
    this.#applySizeHints();
    if (this.state !== "normal") return;
    const { width, height } = this.#withBar(this.#normalBounds);
    this.#x.configure(this.window, { width, height });
    await this.#x.until(() => this.size.width === width && this.size.height === height);
  }

  #applyIcon(): void {
    const icon = this.style.icon ? iconProperty(this.style.icon.images) : this.#pageIcon;
    if (icon) this.#x.setBytes(this.window, "_NET_WM_ICON", "CARDINAL", 32, icon);
    else this.#x.client.DeleteProperty(this.window, this.#x.atoms._NET_WM_ICON);
  }

  /** A window manager gives no full screen to a window whose size is fixed or bounded, so the limits are lifted for that. */
  #applySizeHints(state = this.state): void {
    const style =
      state === "fullscreen"
        ? { ...this.style, resizable: true, aspectRatio: undefined, maxWidth: undefined, maxHeight: undefined }
        : this.style;
    const { minHeight = 1, maxHeight, resizable } = style;
    const bar = this.#barHeight;
    const limits = { ...style, minHeight: minHeight + bar, maxHeight: maxHeight && maxHeight + bar };
    setSizeHints(
      this.#x,
      this.window,
      limits,
      resizable ? undefined : this.#withBar(this.#normalBounds),
      this.#isPlaced,
    );
  }
}
