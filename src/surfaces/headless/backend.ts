import type { Browser } from "../../chromium/browser.ts";
import type { Surface, SurfaceParts } from "../../view/surface/surface.ts";
import type { WindowBackend, WindowMode } from "../backend.ts";
import { MODES } from "../mode-switches.ts";
import { checkOffscreenOptions } from "../offscreen/check-options.ts";
import { HeadlessPages } from "../offscreen/headless-pages.ts";
import { HeadlessSurface } from "./surface.ts";

class HeadlessBackend extends HeadlessPages implements WindowBackend {
  readonly hasUser = false;
  readonly checkOptions = checkOffscreenOptions;
  readonly #browserVersion: string;

  constructor(browser: Browser, browserContextId: string | undefined) {
    super(browser.session, { browserContextId });
    this.#browserVersion = browser.version;
  }

  createSurface(parts: SurfaceParts): Surface {
    return new HeadlessSurface(parts, this.#browserVersion);
  }
}

/** Pages have no windows and need no display. */
export function headlessMode(executable: string | undefined): WindowMode {
  return {
    chromium: { executable, ...MODES.headless },
    isShareable: true,
    createBackend: (browser, browserContextId) => new HeadlessBackend(browser, browserContextId),
  };
}
