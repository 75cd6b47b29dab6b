import type { View as Page, Rect, ViewOptions } from "../../index.ts";
import { app } from "../app.ts";
import { closeRefused, trackWindow } from "../app-quit.ts";
import { browser } from "../browser.ts";
import { eventWith, isPrevented } from "../events.ts";
import { host, wait } from "../host-thread.ts";
import { pngOf } from "../images/native-image.ts";
import { reportOptions } from "../members/unsupported.ts";
import { MenuBar } from "../menus/menu-bar.ts";
import { warn } from "../warn.ts";
import { solidColour } from "./colours.ts";
import { below, type Size } from "./rectangles.ts";
import { type OpenWindow, openWindows, type Window } from "./registry.ts";
import { type Controllable, hasFrame, showOverlay } from "./title-bar-overlay.ts";
import { firstShownPage, setHolder, View } from "./view.ts";
import { WindowModel } from "./window-model.ts";
import {
  type BaseWindowOptions,
  firstBounds,
  fittingByManager,
  limitsOf,
  pageLimits,
  share,
} from "./window-options.ts";

/** How a window with a page of the app's opens that, and what it then wants to hear. */
export interface WindowPage {
  /** The page exists already, so `open` applies none of its options. */
  readonly isAdopted: boolean;
  open(options: ViewOptions): Page;
  onResize?(before: Size, now: Size): void;
  onClosed?(): void;
  /** The window fills this in. It applies the options that show the window. */
  present?(): void;
}

export function lifeOf(window: object): WindowLife {
  const life = openWindows.get(window as Window);
  if (!life) throw new TypeError("Object has been destroyed");
  return life as WindowLife;
}

const allLives = (): WindowLife[] => [...openWindows.values()] as WindowLife[];

/** One window from its opening to its close, with its relatives and its views. */
export class WindowLife implements OpenWindow {
  readonly window: Window;
  readonly view: Page;
  readonly model: WindowModel;
  readonly bar: MenuBar;
  readonly isModal: boolean;
  readonly styleOverlay: ReturnType<typeof showOverlay>;
  parent: WindowLife | undefined;
  isFullScreenable: boolean;
  readonly #options: BaseWindowOptions;
  readonly #page: WindowPage | undefined;
  #contentView = new View();
  #contentSize: Size;
  #hasHadFocus = false;
  #handle: bigint | undefined;

  constructor(window: Window & Controllable, options: BaseWindowOptions, page: WindowPage | undefined) {
    const { name, parent } = options;
    reportOptions("windowOptions", options);
    if (name && allLives().some((each) => each.#options.name === name))
      throw new Error(`Window name '${name}' is already in use. Window names must be unique.`);
    this.window = window;
    this.#options = { ...options };
    this.#page = page;
    this.parent = parent ? lifeOf(parent) : undefined;
    this.isModal = !!options.modal && !!parent;
    this.isFullScreenable = options.fullscreenable !== false;
    const frame = hasFrame(options);
    const bar = new MenuBar(window, { autoHideMenuBar: options.autoHideMenuBar, frame });
    const limits = limitsOf(options, bar.height);
    const bounds = firstBounds({ ...options, frame }, limits, bar.height, this.parent?.model.bounds);
    const viewOptions = {
      ...this.#viewOptions(below(bounds, bar.height)),
      ...fittingByManager({ ...options, frame }, bounds, bar.height),
      ...pageLimits(limits, bar.height),
      ...bar.options,
      frame,
    };
    this.view = page ? page.open(viewOptions) : wait(browser("A window").open(undefined, viewOptions));
    this.bar = bar;
    bar.attach(this.view);
    this.#contentSize = below(bounds, bar.height);
    const emit = (event: string): void => this.#announce(event);
    const onCloseButton = (): void => this.close();
    this.model = new WindowModel({ view: this.view, bar, options: viewOptions, bounds, limits, emit, onCloseButton });
    if (page?.isAdopted) this.#adopt(viewOptions);
    else if (viewOptions.remember) this.model.readNow();
    this.styleOverlay = frame ? undefined : showOverlay(window, this.view, options);
    openWindows.set(window, this);
    trackWindow(window);
    this.contentView = this.#contentView;
    void this.view.closed.then(() => this.#end());
    if (page) page.present = () => this.#present();
    else this.#present();
  }

  /** A top-level window keeps its handle for life. */
  get handle(): bigint {
    this.#handle ??= wait(this.view.window.handle());
    return this.#handle;
  }

  get children(): WindowLife[] {
    return allLives().filter(({ parent }) => parent === this);
  }

  get contentView(): View {
    return this.#contentView;
  }

  set contentView(view: View) {
    const { window } = this;
    const size = (): Size => ({ width: this.model.contentBounds.width, height: this.model.contentBounds.height });
    setHolder(view, { window, page: this.view, size });
    if (view !== this.#contentView) setHolder(this.#contentView, undefined, window);
    this.#contentView = view;
  }

  show(takesFocus: boolean): void {
    if (takesFocus) this.model.show();
    else this.model.showInactive();
    this.window.emit("show", eventWith({}));
  }

  close(): void {
    if (!this.#isOpen) return;
    const noteOutcome = (): void => void (this.#isOpen && closeRefused());
    if (isPrevented(this.window, "close")) noteOutcome();
    // A window without a page of the app's has nobody else to ask.
    else if (!this.#page) this.destroy();
    else if (this.#isOpen) this.model.driver.close().then((hasClosed) => hasClosed || noteOutcome(), warn);
  }

  destroy(): void {
    if (!this.#isOpen) return;
    // This blocks, because the app may destroy the window's page next, which would take the nested ones along.
    wait(host().releaseNestedPages(this.view));
    this.view.close({ force: true }).catch(warn);
    this.#end();
  }

  get #isOpen(): boolean {
    return openWindows.has(this.window);
  }

  #viewOptions(bounds: Rect): ViewOptions {
    const { title, backgroundColor, resizable = true, alwaysOnTop, skipTaskbar, opacity = 1 } = this.#options;
    return {
      ...bounds,
      visible: false,
      drawsUnseen: this.#options.paintWhenInitiallyHidden !== false,
      closable: false,
      title: String(title ?? app.getName()),
      background: solidColour(backgroundColor),
      resizable: !!resizable,
      alwaysOnTop: !!alwaysOnTop,
      skipTaskbar: !!skipTaskbar,
      opacity: share(opacity),
      owner: this.parent?.view,
      modal: this.isModal,
      remember: (!!this.#options.windowStatePersistence && this.#options.name) || undefined,
    };
  }

  #adopt({ x, y, width, height, visible, drawsUnseen, modal, remember, ...changeable }: ViewOptions): void {
    this.model.set(changeable);
    this.model.setBounds({});
  }

  #present(): void {
    const { icon, fullscreen, kiosk, show = true } = this.#options;
    if (!this.#isOpen) return;
    try {
      if (icon) this.model.set({ icon: pngOf(icon) });
    } catch (error) {
      // Electron too opens a window whose icon cannot be read.
      warn(error as Error);
    }
    if ((fullscreen && this.isFullScreenable) || kiosk) this.model.setState("fullscreen");
    if (!show) return;
    this.model.show();
    // The app can listen only once it has the window.
    process.nextTick(() => this.#announce("show"));
  }

  #announce(name: string): void {
    if (!this.#isOpen) return;
    if (name === "resize") this.#followSize();
    if (name === "focus") this.#passFocusOn();
    this.window.emit(name, eventWith({}));
  }

  #followSize(): void {
    const before = this.#contentSize;
    this.#contentSize = this.model.contentBounds;
    this.#page?.onResize?.(before, this.#contentSize);
    this.#contentView.emit("bounds-changed");
  }

  /** The blank page behind a BaseWindow's views has no use for the keyboard. Later on, the view that had it gets it back. */
  #passFocusOn(): void {
    const page = this.#page || this.#hasHadFocus ? undefined : firstShownPage(this.#contentView);
    page?.focus().catch(warn);
    this.#hasHadFocus ||= !!page;
  }

  #end(): void {
    if (!this.#isOpen) return;
    for (const child of this.children) child.destroy();
    if (!openWindows.delete(this.window)) return;
    setHolder(this.#contentView, undefined, this.window);
    this.#page?.onClosed?.();
    this.window.emit("closed", eventWith({}));
  }
}
