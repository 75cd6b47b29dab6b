import { BezelError } from "../../base/errors.ts";
import type { Session } from "../../cdp/session.ts";
import type { Browser } from "../../chromium/browser.ts";
import { PARKING, Tiles } from "../../view/paint/framebuffer.ts";
import { XServer } from "../../view/paint/x-server.ts";
import type { Surface, SurfaceParts } from "../../view/surface/surface.ts";
import type { WindowBackend, WindowMode } from "../backend.ts";
import { ExtensionWindows } from "../extension-windows.ts";
import { MODES } from "../mode-switches.ts";
import { checkOffscreenOptions } from "../offscreen/check-options.ts";
import { FramebufferSurface } from "./surface.ts";

/** Every window starts in the parking place, whatever its view's size. Its surface moves it once it is painted. */
class FramebufferBackend extends ExtensionWindows implements WindowBackend {
  readonly hasUser = false;
  readonly checkOptions = checkOffscreenOptions;
  readonly #tiles: Tiles;
  readonly #browserVersion: string;

  constructor(browser: Browser, server: XServer) {
    super(browser);
    this.#tiles = new Tiles(server);
    this.#browserVersion = browser.version;
  }

  override open(): Promise<Session> {
    return super.open(PARKING);
  }

  override adopt(session: Session): Promise<void> {
    return super.adopt(session, PARKING, PARKING);
  }

  createSurface(parts: SurfaceParts): Surface {
    return new FramebufferSurface(parts, this.#tiles, this.#browserVersion);
  }
}

/** Pages are windows on a private Xvfb, and their pixels are read from its memory. It rejects if Xvfb cannot start. */
export async function framebufferMode(executable: string | undefined): Promise<WindowMode> {
  const server = await XServer.start();
  return {
    chromium: {
      executable,
      ...MODES.framebuffer,
      // Chromium leaves the frame to the window manager, and with none there the window has no frame at all.
      preferences: { "browser.custom_chrome_frame": false },
      env: server.env,
    },
    isShareable: false,
    createBackend: (browser) => new FramebufferBackend(browser, server),
    causeOfExit: async () =>
      (await server.hasDied())
        ? new BezelError("closed", "The X server of the realtime views has died, and they have closed with it.")
        : undefined,
    close: () => server.close(),
  };
}
