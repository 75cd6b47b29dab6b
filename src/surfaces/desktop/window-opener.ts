import type { ViewOptions } from "../../api/view.ts";
import type { Feature, Screen } from "../../api/window.ts";
import { BezelError, ignore, isGone, messageOf } from "../../base/errors.ts";
import { dispose, Scope } from "../../base/scope.ts";
import { ProtocolError } from "../../cdp/errors.ts";
import type { Session } from "../../cdp/session.ts";
import type { Icon, NativeWindowSystem, NativeWindows, WindowId, WindowSource } from "../../platform/native-windows.ts";
import { placementOf } from "../../view/surface/placement.ts";
import { assertSupported } from "../../view/surface/window-options.ts";
import type { ExtensionWindows } from "../extension-windows.ts";
import { BrowserWindow } from "./browser-window.ts";
import type { DesktopWindow, WindowParts } from "./desktop-window.ts";
import { releaseDevToolsWindows } from "./devtools-windows.ts";
import { OwnWindow, type OwnWindowParts } from "./own-window.ts";
import { keptOnScreen, readScreens } from "./screens.ts";
import { StyledWindow } from "./styled-window.ts";
import { WindowFinder } from "./window-finder.ts";
import { decodeIcon } from "./window-style.ts";

const OF_OWN_WINDOWS: Feature[] = ["frameless", "nested-views", "window-position", "always-on-top"];

export interface OpenerParts {
  readonly browser: Session;
  readonly extension: ExtensionWindows;
  /** The connection to the window system. It is undefined on a system where bezel cannot own windows, and rejects if it failed. */
  readonly connecting: Promise<NativeWindows> | undefined;
  readonly lacks: NativeWindowSystem["lacks"];
  readonly appName: string;
  readonly windowClass: string;
  readonly appIcon: Uint8Array | undefined;
  readonly canPlaceWindows: boolean;
  log(line: string): void;
}

interface Catching {
  native: NativeWindows;
  source: WindowSource;
  finder: WindowFinder;
}

function assertNeedsNothing(options: ViewOptions): void {
  assertSupported(options, () => false, "which a window of Chromium's own lacks");
}

function hasPlace({ parent, owner, x, y, state }: ViewOptions): boolean {
  return (parent ?? owner ?? x ?? y ?? state) !== undefined;
}

/** Chromium places a popup where its page asks, or else in a corner, and leaves no room for the title bar. */
async function openPopup(window: OwnWindow, options: ViewOptions, screens: Screen[]): Promise<void> {
  await window.open({ ...options, visible: false });
  await window.setBounds(keptOnScreen((await window.read()).bounds, screens, options.frame !== false));
  if (options.visible !== false) await window.setVisible(true);
}

/** Gives each view of one Chromium its window: bezel's own if the window system allows it, and otherwise Chromium's. */
export class WindowOpener {
  readonly #parts: OpenerParts;
  #catching: Promise<Catching | undefined>;
  #appIcon: Promise<Icon> | undefined;

  constructor(parts: OpenerParts) {
    this.#parts = parts;
    this.#catching = this.#startCatching().catch((error) => void (isGone(error) || this.#logFallback(error)));
  }

  /** Resolves to whether Chromium's new windows are held out of sight. No window may be opened before it has. */
  async isCatching(): Promise<boolean> {
    return (await this.#catching)?.source.holdsWindows ?? false;
  }

  async supports(feature: Feature): Promise<boolean> {
    if (await this.#catching) return OF_OWN_WINDOWS.includes(feature) && !this.#parts.lacks?.features.includes(feature);
    return feature === "window-position" && this.#parts.canPlaceWindows;
  }

  /** On a system that has the features, a window opens even if the system then refuses them. */
  assertSupported(options: ViewOptions): void {
    const { connecting, lacks } = this.#parts;
    if (!connecting) assertSupported(options, () => false, "which this system lacks");
    else if (lacks) assertSupported(options, (feature) => !lacks.features.includes(feature), lacks.why);
  }

  screens(): Promise<Screen[]> {
    return readScreens(this.#parts.browser);
  }

  /** Begins to decode the app's icon, which the first window waits for. A failure is left to that window to report. */
  prepareIcon(): void {
    this.#catching.then((catching) => catching && this.#decodeAppIcon()).catch(ignore);
  }

  /** `isMoved` says that `options` ask for another place than the page was opened with. */
  async open(
    parts: WindowParts,
    options: ViewOptions,
    isMoved: boolean,
  ): Promise<{ window: DesktopWindow; id?: WindowId }> {
    const { session } = parts.page;
    const catching = await this.#catching;
    if (!catching) return { window: await this.#useBrowserWindow(session, options, isMoved) };
    const { native, source } = catching;
    let id: WindowId | undefined;
    let window: OwnWindow | undefined;
    try {
      const screens = await this.screens();
      id = await catching.finder.find(session.target.targetId, screens[0]?.scale ?? 1);
      const { extension, appName, windowClass } = this.#parts;
      window = this.#ownWindow({
        ...parts,
        id,
        native,
        extension,
        appName,
        windowClass,
        screens,
        appIcon: () => this.#decodeAppIcon(),
        assertSupported: (changes) => this.assertSupported(changes),
      });
      const isPlacedByPage = parts.view.opener && source.holdsWindows && !hasPlace(options);
      await (isPlacedByPage ? openPopup(window, options, screens) : window.open(options));
      return { window, id };
    } catch (error) {
      dispose(window);
      session.assertOpen();
      // Chromium refuses to name the window of a page that is closing.
      if (error instanceof BezelError || error instanceof ProtocolError) throw error;
      this.#logFallback(error);
      if (id === undefined) await this.#stopCatching(catching);
      else if (options.parent === undefined) await source.release(id, {}).catch(ignore);
      return { window: await this.#useBrowserWindow(session, options, source.holdsWindows || isMoved) };
    }
  }

  async close(): Promise<void> {
    await (await this.#catching)?.source.stop(false).catch(ignore);
  }

  async #startCatching(): Promise<Catching | undefined> {
    const { browser, connecting, windowClass, log } = this.#parts;
    if (!connecting) return undefined;
    const [native, { processInfo }] = await Promise.all([connecting, browser.send("SystemInfo.getProcessInfo")]);
    // This is the id that Chromium knows itself by and puts on its windows, even when a wrapper or a sandbox started it.
    const pid = processInfo.find(({ type }) => type === "browser")?.id as number;
    const source = await native.windowsOf(pid, windowClass);
    const logging = new Scope(
      native.events.on((event) => event.kind === "fault" && log(`A window could not be changed: ${event.message}`)),
      native.failed.on((error) => log(`The windows have been lost. ${error.message}`)),
    );
    browser.ended.on(() => dispose(logging));
    const finder = new WindowFinder(browser, source);
    if (source.holdsWindows) releaseDevToolsWindows(browser, source, finder);
    return { native, source, finder };
  }

  /** If one window cannot be found, none can. So all of them are left to Chromium from then on. */
  async #stopCatching({ source }: Catching): Promise<void> {
    this.#catching = Promise.resolve(undefined);
    await source.stop(true).catch(ignore);
  }

  async #decodeAppIcon(): Promise<Icon | undefined> {
    const { extension, appIcon } = this.#parts;
    this.#appIcon ??= appIcon && decodeIcon(extension, appIcon);
    return await this.#appIcon;
  }

  #ownWindow(parts: OwnWindowParts): OwnWindow {
    return this.#parts.lacks ? new StyledWindow(parts, this.#browserWindow(parts.page.session)) : new OwnWindow(parts);
  }

  #browserWindow(session: Session): BrowserWindow {
    const { extension, log, canPlaceWindows: canBePlaced } = this.#parts;
    return new BrowserWindow({ session, extension, log, canBePlaced, assertSupported: assertNeedsNothing });
  }

  async #useBrowserWindow(session: Session, options: ViewOptions, needsPlacing: boolean): Promise<BrowserWindow> {
    assertNeedsNothing({ parent: options.parent });
    const { canPlaceWindows } = this.#parts;
    const window = this.#browserWindow(session);
    window.logIgnored(options);
    const { x, y, width, height, state } = placementOf(options);
    if (needsPlacing) await window.setBounds({ ...(canPlaceWindows && { x: x ?? 0, y: y ?? 0 }), width, height });
    if (options.visible === false) await window.setVisible(false);
    else if (needsPlacing && state) await window.setState(state);
    return window;
  }

  #logFallback(error: unknown): void {
    this.#parts.log(`bezel cannot make a window of its own, so Chromium's is used: ${messageOf(error)}.`);
  }
}
