import type { Protocol } from "devtools-protocol";
import type { LaunchOptions } from "../../api/context.ts";
import type { ViewOptions } from "../../api/view.ts";
import type { Feature, Screen } from "../../api/window.ts";
import { Backlog, settlesWithin } from "../../base/async.ts";
import { ignore } from "../../base/errors.ts";
import { readIcon } from "../../base/icon-file.ts";
import type { Session } from "../../cdp/session.ts";
import type { Browser } from "../../chromium/browser.ts";
import { platform } from "../../platform/current.ts";
import type { Icon, NativeWindows } from "../../platform/native-windows.ts";
import type { Placement } from "../../view/surface/placement.ts";
import type { Surface, SurfaceParts } from "../../view/surface/surface.ts";
import type { WindowBackend, WindowMode } from "../backend.ts";
import { ExtensionWindows } from "../extension-windows.ts";
import { MODES } from "../mode-switches.ts";
import { coversOn } from "./covers.ts";
import { checkRelatives } from "./open-views.ts";
import { RememberedBounds } from "./remembered-bounds.ts";
import { DesktopSurface } from "./surface.ts";
import { type OpenerParts, WindowOpener } from "./window-opener.ts";
import { decodeColour, decodeIcon } from "./window-style.ts";

type Settings = Omit<OpenerParts, "browser" | "extension">;

/**
 * Chromium gives the desktop its own name with each notification. bezel sends those of pages itself, and with this switch
 * Chromium draws the rest, which are those of workers, with no name.
 */
const OWN_NOTIFICATIONS = "--disable-features=NativeNotifications,SystemNotifications";

class DesktopBackend extends ExtensionWindows implements WindowBackend {
  readonly hasUser = true;
  readonly opener: WindowOpener;
  readonly covers = coversOn(async () => ((await this.opener.isCatching()) ? this.#settings.connecting : undefined));
  readonly #browser: Session;
  readonly #settings: Settings;
  readonly #downloads = new Backlog();
  #isCovering = false;

  constructor(browser: Browser, settings: Settings) {
    super(browser);
    this.#browser = browser.session;
    this.#settings = settings;
    this.opener = new WindowOpener({ ...settings, browser: browser.session, extension: this });
  }

  checkOptions(options: ViewOptions): void {
    this.opener.assertSupported(options);
    checkRelatives(options);
  }

  override async open(placement: Partial<Placement>): Promise<Session> {
    const opening = super.open(await this.#forChromium(placement));
    // The extension has nothing to do while Chromium makes the window, so it gets this once it has asked for that.
    setImmediate(() => this.opener.prepareIcon());
    return await opening;
  }

  override async adopt(
    session: Session,
    placement: Partial<Placement>,
    demanded: Partial<Placement> = {},
  ): Promise<void> {
    await super.adopt(session, await this.#forChromium(placement), await this.#forChromium(demanded));
  }

  createSurface(parts: SurfaceParts): Surface {
    const { appName, log } = this.#settings;
    return new DesktopSurface(parts, {
      extension: this,
      opener: this.opener,
      rememberedBounds: (key) => new RememberedBounds(appName, key, log),
    });
  }

  screens(): Promise<Screen[]> {
    return this.opener.screens();
  }

  async screenInfos(): Promise<Protocol.Emulation.ScreenInfo[]> {
    return (await this.#browser.send("Emulation.getScreenInfos")).screenInfos;
  }

  async pointer(): Promise<{ x: number; y: number } | undefined> {
    return await this.#settings.connecting?.then((native) => native.send("pointer")).catch(ignore);
  }

  async nativeWindows(): Promise<NativeWindows | undefined> {
    return await this.#settings.connecting;
  }

  decodeColour(text: string): Promise<number> {
    return decodeColour(this, text);
  }

  decodeIcon(icon: string | Uint8Array, sides: number[]): Promise<Icon> {
    return decodeIcon(this, icon, sides);
  }

  async supports(feature: Feature): Promise<boolean> {
    const ignored = await this.#settings.connecting?.then((native) => native.ignoredFeatures?.()).catch(ignore);
    return !ignored?.includes(feature) && (await this.opener.supports(feature));
  }

  /**
   * Chromium will not close its last window in the middle of a download, and asks whether to quit. So an empty window
   * stays open during any download that is not over at once. It is held out of sight where windows are caught, and
   * minimized elsewhere.
   */
  async coverDownload(done: Promise<unknown>): Promise<void> {
    this.#downloads.add(done);
    if (this.#isCovering || (await settlesWithin(done, 150)) || this.#isCovering) return;
    this.#isCovering = true;
    const standIn = await this.open({ state: "minimized" });
    standIn.tell("Runtime.evaluate", { expression: "document.title = 'Downloading'" });
    await this.#downloads.settled();
    this.#isCovering = false;
    this.#browser.tell("Target.closeTarget", { targetId: standIn.target.targetId });
  }

  /** A window that is caught gets its place and state from the window that bezel puts it in. */
  async #forChromium(placement: Partial<Placement>): Promise<Partial<Placement>> {
    return (await this.opener.isCatching()) ? { width: placement.width, height: placement.height } : placement;
  }
}

/** Pages are windows on the user's desktop. */
export async function desktopMode(options: LaunchOptions, log: (line: string) => void): Promise<WindowMode> {
  const { executable, args = [], name: appName = "bezel", icon } = options;
  const appIcon = icon === undefined ? undefined : readIcon(icon);
  const windowClass = args.findLast((each) => each.startsWith("--class="))?.slice("--class=".length) ?? appName;
  const system = platform.desktop.nativeWindowSystem?.(args, options.ownWindows);
  const connecting = system?.connect();
  const connected = connecting?.catch(ignore);
  // Chromium starts while the connection is made, unless it must first be known which window system works.
  const switches = system?.switches.length && (await connected) ? system.switches : [];
  const settings = platform.desktop.browserSettings?.(args, appName);
  const canPlaceWindows = platform.desktop.canPlaceWindows(args);
  let backend: DesktopBackend | undefined;
  return {
    chromium: {
      executable,
      ...MODES.desktop,
      switches: [
        ...MODES.desktop.switches,
        ...switches,
        ...(settings?.switches ?? []),
        ...(platform.desktop.services?.notifications ? [OWN_NOTIFICATIONS] : []),
      ],
      // On some desktops Chromium would draw a title bar of its own inside its window.
      preferences: system && { "browser.custom_chrome_frame": false },
      env: settings?.env,
    },
    // The extension can open windows only in Chromium's default context.
    isShareable: false,
    createBackend(browser) {
      backend = new DesktopBackend(browser, {
        connecting,
        lacks: system?.lacks,
        appName,
        windowClass,
        appIcon,
        canPlaceWindows,
        log,
      });
      return backend;
    },
    async close() {
      await backend?.opener.close();
      await (await connected)?.[Symbol.asyncDispose]();
    },
  };
}
