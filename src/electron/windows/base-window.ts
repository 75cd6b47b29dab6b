import { EventEmitter } from "node:events";
import type { Rect } from "../../index.ts";
import { eventWith } from "../events.ts";
import type { ButtonsStyle } from "../host/window-buttons.ts";
import { wait } from "../host-thread.ts";
import { type NativeImage, pngOf } from "../images/native-image.ts";
import { defineProperties } from "../members/properties.ts";
import type { MenuShape } from "../menus/shown-menu.ts";
import { solidColour } from "./colours.ts";
import { below, centredIn, changedRect } from "./rectangles.ts";
import { allWindows, focusedWindow, openWindows, type Window } from "./registry.ts";
import { displayMatching } from "./screen.ts";
import type { View } from "./view.ts";
import { lifeOf, WindowLife, type WindowPage } from "./window-life.ts";
import type { WindowModel } from "./window-model.ts";
import { type BaseWindowOptions, pixels, share } from "./window-options.ts";

let lastId = 0;

/** Electron's face of a window. Every member but `id`, `isDestroyed` and `destroy` throws once it has closed. */
export class BaseWindow extends EventEmitter {
  readonly id = ++lastId;

  constructor(options?: BaseWindowOptions, page?: WindowPage) {
    super();
    new WindowLife(this, options ?? {}, page);
  }

  static getAllWindows(): Window[] {
    return allWindows();
  }

  static getFocusedWindow(): Window | null {
    return focusedWindow();
  }

  static fromId(id: number): Window | null {
    return allWindows().find((window) => window.id === id) ?? null;
  }

  get #model(): WindowModel {
    return lifeOf(this).model;
  }

  close(): void {
    lifeOf(this).close();
  }

  destroy(): void {
    openWindows.get(this)?.destroy();
  }

  isDestroyed(): boolean {
    return !openWindows.has(this);
  }

  show(): void {
    lifeOf(this).show(true);
  }

  showInactive(): void {
    lifeOf(this).show(false);
  }

  hide(): void {
    this.#model.hide();
    this.emit("hide", eventWith({}));
  }

  isVisible(): boolean {
    return this.#model.isShown && !this.#model.modes.minimized;
  }

  focus(): void {
    if (!this.#model.isShown) return;
    this.#model.show();
    this.#model.isFocused = true;
  }

  blur(): void {
    this.#model.blur();
  }

  isFocused(): boolean {
    return this.#model.isFocused;
  }

  moveTop(): void {
    if (this.#model.isShown) this.#model.showInactive();
  }

  maximize(): void {
    if (this.#model.state !== "fullscreen") this.#model.setState("maximized");
    if (!this.#model.isShown) lifeOf(this).show(false);
  }

  unmaximize(): void {
    this.#model.leave("maximized");
  }

  isMaximized(): boolean {
    return this.#model.state === "maximized";
  }

  minimize(): void {
    this.#model.setState("minimized");
    if (!this.#model.isShown) this.#model.showInactive();
  }

  restore(): void {
    this.#model.leave(this.#model.modes.minimized ? "minimized" : "maximized");
  }

  isMinimized(): boolean {
    return this.#model.state === "minimized";
  }

  isNormal(): boolean {
    return this.#model.state === "normal";
  }

  setFullScreen(isOn: boolean): void {
    if (!isOn) this.#model.leave("fullscreen");
    else if (lifeOf(this).isFullScreenable) this.#model.setState("fullscreen");
  }

  isFullScreen(): boolean {
    return !!this.#model.modes.fullscreen;
  }

  setFullScreenable(isOn: boolean): void {
    lifeOf(this).isFullScreenable = !!isOn;
  }

  isFullScreenable(): boolean {
    return lifeOf(this).isFullScreenable;
  }

  setKiosk(isOn: boolean): void {
    this.setFullScreen(isOn);
  }

  isKiosk(): boolean {
    return this.isFullScreen();
  }

  setBounds(bounds: Partial<Rect>): void {
    this.#model.setBounds(bounds);
  }

  getBounds(): Rect {
    return { ...this.#model.bounds };
  }

  getNormalBounds(): Rect {
    return { ...this.#model.normalBounds };
  }

  setContentBounds(bounds: Partial<Rect>): void {
    this.#model.setBounds(below(changedRect(this.#model.contentBounds, bounds), -lifeOf(this).bar.height));
  }

  getContentBounds(): Rect {
    return this.#model.contentBounds;
  }

  setSize(width: number, height: number): void {
    this.#model.setBounds({ width, height });
  }

  getSize(): number[] {
    return [this.#model.bounds.width, this.#model.bounds.height];
  }

  setContentSize(width: number, height: number): void {
    this.setContentBounds({ width, height });
  }

  getContentSize(): number[] {
    return [this.#model.contentBounds.width, this.#model.contentBounds.height];
  }

  setPosition(x: number, y: number): void {
    this.#model.setBounds({ x, y });
  }

  getPosition(): number[] {
    return [this.#model.bounds.x, this.#model.bounds.y];
  }

  center(): void {
    const { bounds, state } = this.#model;
    if (state === "normal") this.#model.setBounds(centredIn(displayMatching(bounds).workArea, bounds));
  }

  setMinimumSize(width: number, height: number): void {
    this.#model.setLimits({ minWidth: pixels(width), minHeight: pixels(height) });
  }

  getMinimumSize(): number[] {
    return [this.#model.limits.minWidth, this.#model.limits.minHeight];
  }

  setMaximumSize(width: number, height: number): void {
    this.#model.setLimits({ maxWidth: pixels(width), maxHeight: pixels(height) });
  }

  getMaximumSize(): number[] {
    return [this.#model.limits.maxWidth, this.#model.limits.maxHeight];
  }

  setAspectRatio(ratio: number): void {
    this.#model.set({ aspectRatio: ratio || undefined });
  }

  setResizable(isOn: boolean): void {
    this.#model.set({ resizable: !!isOn });
  }

  isResizable(): boolean {
    return !!this.#model.options.resizable;
  }

  isMaximizable(): boolean {
    return this.isResizable();
  }

  // An app can take none of these three away, here or in Electron on Linux.
  isMinimizable(): boolean {
    return true;
  }

  isMovable(): boolean {
    return true;
  }

  isClosable(): boolean {
    return true;
  }

  setEnabled(isOn: boolean): void {
    this.#model.set({ enabled: !!isOn });
  }

  isEnabled(): boolean {
    const isBlocked = lifeOf(this).children.some(({ isModal, model }) => isModal && model.isShown);
    return this.#model.options.enabled !== false && !isBlocked;
  }

  setAlwaysOnTop(isOn: boolean): void {
    if (!!isOn === this.isAlwaysOnTop()) return;
    this.#model.set({ alwaysOnTop: !!isOn });
    this.emit("always-on-top-changed", eventWith({}), !!isOn);
  }

  isAlwaysOnTop(): boolean {
    return !!this.#model.options.alwaysOnTop;
  }

  setVisibleOnAllWorkspaces(isOn: boolean): void {
    this.#model.set({ allWorkspaces: !!isOn });
  }

  isVisibleOnAllWorkspaces(): boolean {
    return !!this.#model.options.allWorkspaces;
  }

  setSkipTaskbar(isOn: boolean): void {
    this.#model.set({ skipTaskbar: !!isOn });
  }

  flashFrame(isOn: boolean): void {
    // The window manager ends the flashing by itself, so it is switched off before it is asked for again.
    this.#model.set({ attention: false });
    if (isOn) this.#model.set({ attention: true });
  }

  setProgressBar(progress: number, { mode }: { mode?: string } = {}): void {
    this.#model.set({ progress: progress >= 0 && mode !== "none" ? share(progress) : undefined });
  }

  setOpacity(opacity: number): void {
    this.#model.set({ opacity: share(opacity) });
  }

  getOpacity(): number {
    return this.#model.options.opacity ?? 1;
  }

  setTitle(title: string): void {
    this.#model.set({ title: String(title) });
  }

  getTitle(): string {
    return this.#model.options.title ?? "";
  }

  setIcon(icon: NativeImage | string): void {
    this.#model.set({ icon: pngOf(icon) });
  }

  setTitleBarOverlay(style: ButtonsStyle): void {
    lifeOf(this).styleOverlay?.(style);
  }

  setBackgroundColor(colour: string): void {
    this.#model.set({ background: solidColour(colour) });
  }

  getBackgroundColor(): string {
    return this.#model.options.background ?? "#FFFFFF";
  }

  setMenu(menu: MenuShape | null): void {
    lifeOf(this).bar.setMenu(menu);
  }

  removeMenu(): void {
    lifeOf(this).bar.setMenu(null);
  }

  setMenuBarVisibility(isVisible: boolean): void {
    lifeOf(this).bar.isVisible = isVisible;
  }

  isMenuBarVisible(): boolean {
    return lifeOf(this).bar.isVisible && !this.isFullScreen();
  }

  setAutoHideMenuBar(isOn: boolean): void {
    lifeOf(this).bar.autoHides = isOn;
  }

  isMenuBarAutoHide(): boolean {
    return lifeOf(this).bar.autoHides;
  }

  setParentWindow(window: BaseWindow | null): void {
    const [life, parent] = [lifeOf(this), window ? lifeOf(window) : undefined];
    if (life.isModal) throw new Error("The parent of a modal window cannot be changed.");
    for (let above = parent; above; above = above.parent)
      if (above === life) throw new Error("A window cannot be a child of itself or of one of its children.");
    life.parent = parent;
    // This blocks, because the old parent may close next, and would take this window along.
    wait(life.view.window.set({ owner: parent?.view }));
  }

  getParentWindow(): Window | null {
    return lifeOf(this).parent?.window ?? null;
  }

  getChildWindows(): Window[] {
    return lifeOf(this).children.map(({ window }) => window);
  }

  isModal(): boolean {
    return lifeOf(this).isModal;
  }

  get contentView(): View {
    return lifeOf(this).contentView;
  }

  set contentView(view: View) {
    lifeOf(this).contentView = view;
  }

  setContentView(view: View): void {
    this.contentView = view;
  }

  getContentView(): View {
    return this.contentView;
  }

  getNativeWindowHandle(): Buffer {
    return Buffer.from(BigUint64Array.of(lifeOf(this).handle).buffer);
  }

  getMediaSourceId(): string {
    return `window:${lifeOf(this).handle}:0`;
  }
}

defineProperties(BaseWindow, {
  autoHideMenuBar: ["isMenuBarAutoHide", "setAutoHideMenuBar"],
  closable: ["isClosable", "setClosable"],
  fullScreen: ["isFullScreen", "setFullScreen"],
  fullScreenable: ["isFullScreenable", "setFullScreenable"],
  kiosk: ["isKiosk", "setKiosk"],
  maximizable: ["isMaximizable", "setMaximizable"],
  menuBarVisible: ["isMenuBarVisible", "setMenuBarVisibility"],
  minimizable: ["isMinimizable", "setMinimizable"],
  movable: ["isMovable", "setMovable"],
  resizable: ["isResizable", "setResizable"],
  title: ["getTitle", "setTitle"],
  visibleOnAllWorkspaces: ["isVisibleOnAllWorkspaces", "setVisibleOnAllWorkspaces"],
});
