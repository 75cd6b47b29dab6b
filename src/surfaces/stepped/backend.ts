import { findHeadlessShell } from "../../chromium/find-browser.ts";
import type { Surface, SurfaceParts } from "../../view/surface/surface.ts";
import type { WindowBackend, WindowMode } from "../backend.ts";
import { MODES } from "../mode-switches.ts";
import { checkOffscreenOptions } from "../offscreen/check-options.ts";
import { HeadlessPages } from "../offscreen/headless-pages.ts";
import { SteppedSurface } from "./surface.ts";

class SteppedBackend extends HeadlessPages implements WindowBackend {
  readonly hasUser = false;
  readonly checkOptions = checkOffscreenOptions;

  createSurface(parts: SurfaceParts): Surface {
    return new SteppedSurface(parts);
  }
}

/** Pages draw a frame only when asked. Only Chromium's headless shell can do that. */
export function steppedMode(executable: string | undefined): WindowMode {
  return {
    chromium: { executable: findHeadlessShell(executable), ...MODES.stepped },
    isShareable: true,
    createBackend: (browser, browserContextId) =>
      new SteppedBackend(browser.session, { browserContextId, enableBeginFrameControl: true }),
  };
}
