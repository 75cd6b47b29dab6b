import type { Rect } from "../../api/common.ts";
import type { ViewOptions, WindowState } from "../../api/view.ts";
import type { Screen } from "../../api/window.ts";
import { deferred, settlesWithin } from "../../base/async.ts";
import { BezelError, ignore } from "../../base/errors.ts";
import { dispose, Scope } from "../../base/scope.ts";
import type {
  Icon,
  NativeWindows,
  WindowCommands,
  WindowEvent,
  WindowId,
  WindowPlace,
  WindowReport,
  WindowStyle,
} from "../../platform/native-windows.ts";
import type { WindowChanges } from "../../view/surface/window-options.ts";
import { isHandle } from "../../view/surface/window-options.ts";
import { callInPage } from "../../view/watch-page.ts";
import type { ExtensionWindows } from "../extension-windows.ts";
import type { DesktopWindow, WindowChange, WindowParts } from "./desktop-window.ts";
import { watchDragRegions } from "./drag-regions.ts";
import { ElementFollower } from "./element-follower.ts";
import type { NativeMenuParts } from "./menus/menu-host.ts";
import { viewNamedBy } from "./open-views.ts";
import { nestedBounds, ownerIdOf, placeOf, scaled } from "./place.ts";
import { uncoverDialogs } from "./uncover-dialogs.ts";
import { type Decoded, decodeColour, decodeIcon, styleOf } from "./window-style.ts";
import { isDark, learnTheme, untilFirstDocument } from "./window-theme.ts";

const EXIT_FULLSCREEN = "(() => void (document.fullscreenElement && document.exitFullscreen()))";
const TWO_FRAMES = "new Promise((drawn) => requestAnimationFrame(() => requestAnimationFrame(drawn)))";
/** A page that draws no frame in this many milliseconds is shown anyway. */
const LONGEST_FIRST_FRAME = 1000;

export interface OwnWindowParts extends WindowParts {
  readonly id: WindowId;
  readonly native: NativeWindows;
  readonly extension: ExtensionWindows;
  readonly appName: string;
  readonly windowClass: string;
  readonly screens: Screen[];
  appIcon(): Promise<Icon | undefined>;
  /** Throws for options that need a feature which the window system lacks. */
  assertSupported(options: ViewOptions): void;
}

/** A view in a window that bezel controls, or nested in another window. It turns options into commands for the window system. */
export class OwnWindow implements DesktopWindow {
  shown: Promise<void> | undefined;
  readonly #parts: OwnWindowParts;
  readonly #scale: number;
  readonly #scope = new Scope();
  readonly #opened = deferred();
  #options: ViewOptions = {};
  #decoded: Decoded = { icon: undefined, background: undefined };
  #isVisible = false;
  /** Whether the program has given the nested view bounds. Without any, it fills its parent. */
  #hasBoundsInParent = false;
  #follower: ElementFollower | undefined;
  #dragRegions: Disposable | undefined;

  constructor(parts: OwnWindowParts) {
    this.#parts = parts;
    this.#scale = parts.screens[0]?.scale ?? 1;
    this.#scope.defer(() => dispose(new Scope(this.#follower, this.#dragRegions)));
  }

  get menuParts(): NativeMenuParts | undefined {
    const { id, native, extension } = this.#parts;
    return native.showsMenus ? { id, native, extension, scale: this.#scale } : undefined;
  }

  /** Puts the page into its window, and shows that. Bad options reject with a `BezelError`, and a refusal by the system with another error. */
  async open(options: ViewOptions): Promise<void> {
    const { id, native, handlers, view, theme } = this.#parts;
    const learning = learnTheme(this.#parts);
    this.#decoded = await this.#decode(options, options);
    this.#follower = await this.#follow(options);
    this.#options = options;
    this.#hasBoundsInParent = options.parent !== undefined && nestedBounds(options) !== undefined;
    const { title } = view;
    // The window shows before the command is answered, so the user may already close it.
    this.#scope.add(native.events.on((event) => event.id === id && this.#handle(event)));
    await native.send(
      "embed",
      id,
      this.#style(),
      await this.#placeOf(options, this.#follower, view.opener !== undefined),
    );
    const followTitle = (): unknown => this.#options.title === undefined && this.#tell("setStyle", id, this.#style());
    this.#scope.add(handlers.use({ onTitleChange: followTitle }));
    // A popup loads while its window is being made.
    if (view.title !== title) followTitle();
    this.#scope.add(native.failed.on(() => void view.close({ force: true })));
    this.#scope.add(uncoverDialogs(this.#parts.page, (isOn) => void this.#uncover(isOn).catch(ignore)));
    await this.#parts.attachMenu(this);
    const restyle = (): void => this.#tell("setStyle", id, this.#style());
    this.#scope.add(theme.changed.on(restyle));
    this.#applyToPage(undefined);
    const themed = learning.then(() => {
      if (isDark(theme)) restyle();
      this.#showPageWhenDrawn();
    });
    if (options.state && options.state !== "normal") await this.setState(options.state);
    this.#isVisible = options.visible !== false;
    this.shown = themed.then(() => this.#applyVisibility(false)).catch(ignore);
    // The page can be set up while its renderer starts, and load while the window manager does its work, unless that
    // will change the page's size.
    if (options.state) await this.shown;
  }

  noteOpened(): void {
    this.#opened.resolve();
  }

  async read(): Promise<WindowChange> {
    const { id, native, page } = this.#parts;
    const report = await native.send("report", id);
    if (!report) throw page.session.failure("closed");
    return this.#inCssPixels(report);
  }

  watch(listener: (change: WindowChange) => unknown): Disposable {
    const { id, native } = this.#parts;
    return native.events.on(
      (event) => event.id === id && event.kind === "changed" && listener(this.#inCssPixels(event.report)),
    );
  }

  async setBounds({ x, y, width, height }: Partial<Rect>): Promise<void> {
    if (this.#follower)
      throw new BezelError(
        "bad-argument",
        "This view follows an element, so its bounds cannot be set. Call window.set({ over: undefined }) first.",
      );
    await this.#parts.native.send("setBounds", this.#parts.id, scaled({ x, y, width, height }, this.#scale));
    this.#hasBoundsInParent = this.#options.parent !== undefined;
  }

  setPageSize(width: number, height: number): Promise<void> {
    return this.setBounds({ width, height });
  }

  async setState(state: WindowState): Promise<void> {
    await this.#parts.native.send("setState", this.#parts.id, state);
  }

  async setOptions(options: ViewOptions, changes: WindowChanges): Promise<void> {
    const { id, native } = this.#parts;
    this.#parts.assertSupported(changes);
    const before = { options: this.#options, background: this.#decoded.background };
    const decoded = await this.#decode(options, changes);
    if (!sameParent(options, before.options) || options.over !== before.options.over) await this.#move(options);
    if ("owner" in changes) await native.send("setOwner", id, await ownerIdOf(options));
    this.#decoded = decoded;
    this.#options = options;
    this.#applyToPage(before.background);
    await native.send("setStyle", id, this.#style());
    if ("parent" in changes || "over" in changes) await this.#applyVisibility(false);
  }

  setVisible(isVisible: boolean, isInactive = false): Promise<void> {
    this.#isVisible = isVisible;
    return this.#applyVisibility(true, isInactive);
  }

  async focus(focused: boolean): Promise<void> {
    const { id, native, page, extension, view } = this.#parts;
    await native.send("focus", id, focused);
    // X has no way to give up the keyboard, so Chromium is told to count itself as inactive.
    if (!focused && this.#options.parent === undefined) await extension.command("blur", view.id);
    // Within its window, Chromium may have given the keyboard to an address bar that nobody can see.
    if (focused && this.#isVisible) await page.session.send("Page.bringToFront");
  }

  async handle(): Promise<bigint> {
    const { id, native, page } = this.#parts;
    const handle = await native.send("handle", id);
    if (handle === undefined) throw page.session.failure("closed");
    return BigInt(handle);
  }

  [Symbol.dispose](): void {
    const { id, page } = this.#parts;
    dispose(this.#scope);
    // Chromium destroys its window some time after the page, and a modal one would block its owner until then.
    if (this.#options.modal && page.session.state === "closed") this.#tell("hide", id);
  }

  /** Sends a command that nobody waits for. If the connection has broken, the view is closing anyway. */
  #tell<K extends keyof WindowCommands>(name: K, ...args: Parameters<WindowCommands[K]>): void {
    this.#parts.native.send(name, ...args).catch(ignore);
  }

  #handle({ kind }: WindowEvent): void {
    const { id, page, view, extension, handlers } = this.#parts;
    if (kind === "focused" || kind === "blurred")
      void handlers.notify("onWindowFocus", { focused: kind === "focused" });
    else if (kind === "close-button") this.#noteCloseButton();
    // Chromium does not end a page's full screen when that of its window ends.
    else if (kind === "left-fullscreen") callInPage(page, page.frames.main, EXIT_FULLSCREEN).catch(ignore);
    else if (kind === "destroyed" && page.session.state !== "closed") void view.close({ force: true });
    // A page that has no icon gets one of Chromium's, which must not show.
    else if (kind === "icon-changed")
      extension.command("hasFavicon", view.id).then((hasOne) => this.#tell("takePageIcon", id, hasOne), ignore);
  }

  #noteCloseButton(): void {
    if (this.#options.closable !== false) this.#parts.onCloseButton();
    void this.#parts.handlers.notify("onCloseButton", {});
  }

  async #uncover(isOn: boolean): Promise<void> {
    const { id, native, page } = this.#parts;
    // Chromium gives a dialog the keyboard only in the window that it brought to the front last.
    if (await native.send("uncover", id, isOn)) await page.session.send("Page.bringToFront");
  }

  #inCssPixels({ bounds, state, lasting }: WindowReport): WindowChange {
    const factor = 1 / this.#scale;
    return {
      bounds: scaled(bounds, factor),
      state,
      lasting: lasting && { ...lasting, bounds: scaled(lasting.bounds, factor) },
    };
  }

  #style(): WindowStyle {
    const { appName, windowClass, view, theme } = this.#parts;
    return styleOf(this.#options, this.#decoded, {
      appName,
      windowClass,
      pageTitle: view.title,
      scale: this.#scale,
      theme,
    });
  }

  async #decode({ icon, background }: ViewOptions, changes: WindowChanges): Promise<Decoded> {
    const { extension, appIcon } = this.#parts;
    const decoded = { ...this.#decoded };
    if (icon === undefined) decoded.icon = await appIcon();
    else if ("icon" in changes) decoded.icon = await decodeIcon(extension, icon);
    if ("background" in changes)
      decoded.background = background === undefined ? undefined : await decodeColour(extension, background);
    return decoded;
  }

  async #follow({ parent, over }: ViewOptions): Promise<ElementFollower | undefined> {
    if (over === undefined || parent === undefined || isHandle(parent)) return undefined;
    const follower = await ElementFollower.start(viewNamedBy("parent", parent).page, over);
    if (this.#scope.disposed) dispose(follower);
    follower.changed.on(() => follower === this.#follower && void this.#applyVisibility(false).catch(ignore));
    return follower;
  }

  #placeOf(options: ViewOptions, follower: ElementFollower | undefined, isPopup = false): Promise<WindowPlace> {
    return placeOf(this.#parts.native, options, this.#parts.screens, { box: follower?.box, isPopup });
  }

  async #move(options: ViewOptions): Promise<void> {
    const { id, native } = this.#parts;
    const follower = await this.#follow(options);
    try {
      if (!sameParent(options, this.#options)) {
        // A view keeps its size when it is torn off. In a new parent it keeps its bounds only if it had bounds in the old one.
        const { bounds } = await this.read();
        const kept =
          options.parent === undefined
            ? { width: bounds.width, height: bounds.height }
            : this.#hasBoundsInParent
              ? bounds
              : {};
        const unplaced = { ...options, x: undefined, y: undefined, width: undefined, height: undefined };
        await native.send("move", id, await this.#placeOf({ ...unplaced, ...kept }, follower));
        this.#hasBoundsInParent &&= options.parent !== undefined;
      }
    } catch (error) {
      dispose(follower);
      throw error;
    }
    dispose(this.#follower);
    this.#follower = follower;
  }

  async #applyVisibility(raise: boolean, isInactive = false): Promise<void> {
    const { id, native } = this.#parts;
    const box = this.#follower?.box;
    const isShown = this.#isVisible && (!this.#follower || box !== undefined);
    await Promise.all([
      box && native.send("follow", id, box),
      isShown ? native.send("show", id, raise, isInactive) : native.send("hide", id),
    ]);
  }

  /** Applies the options that act on the page itself. */
  #applyToPage(oldBackground: number | undefined): void {
    const { id, page } = this.#parts;
    const { background } = this.#decoded;
    if (background !== oldBackground) {
      const color =
        background === undefined
          ? undefined
          : { r: background >> 16, g: (background >> 8) & 0xff, b: background & 0xff };
      page.session.setUp("Emulation.setDefaultBackgroundColorOverride", { color });
    }
    if (this.#options.frame === false) {
      this.#dragRegions ??= watchDragRegions(page, (regions) => this.#tell("setDragRegions", id, regions));
    } else {
      dispose(this.#dragRegions);
      this.#dragRegions = undefined;
    }
  }

  /** Chromium's window is white until the page has drawn. So a page that should not be is kept back until it has. */
  #showPageWhenDrawn(): void {
    const { id, page, theme } = this.#parts;
    const { session } = page;
    if (this.#decoded.background === undefined && !isDark(theme)) {
      this.#tell("showPage", id);
      return;
    }
    // A navigation ends the wait early, and it then starts again in the new document.
    const drawn = (tries: number): Promise<unknown> =>
      session
        .send("Runtime.evaluate", { expression: TWO_FRAMES, awaitPromise: true })
        .catch(() => tries > 0 && drawn(tries - 1));
    void untilFirstDocument(this.#parts, this.#opened.promise)
      .then(() => settlesWithin(drawn(3), LONGEST_FIRST_FRAME))
      .then(() => this.#tell("showPage", id));
  }
}

function sameParent({ parent: a }: ViewOptions, { parent: b }: ViewOptions): boolean {
  return isHandle(a) && isHandle(b) ? BigInt(a.handle) === BigInt(b.handle) : a === b;
}
