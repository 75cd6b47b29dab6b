import type { ModeSettings } from "../chromium/browser.ts";
import { CONTROL_EXTENSION_KEY, extensionId, WINDOW_EXTENSION_KEY } from "../platform/extension-identity.ts";

/** Nobody looks at an off-screen page, so Chromium would slow it down as it does a hidden tab. */
const OFFSCREEN = [
  "--hide-scrollbars",
  "--disable-background-timer-throttling",
  "--disable-backgrounding-occluded-windows",
  "--disable-renderer-backgrounding",
];

/** DevTools may load an extension only with the first switch. The second lets bezel's own reach sound and preferences. */
const EXTENSIONS = [
  "--enable-unsafe-extension-debugging",
  `--allowlisted-extension-id=${extensionId(CONTROL_EXTENSION_KEY)}`,
];

/**
 * Without this, the headless shell puts a page and its frames from other sites in one process, and a policy could make a
 * full browser do so. The shell refuses it for stepped frames, which need all of a page's frames on one clock.
 */
const SITE_ISOLATION = "--site-per-process";

const extensionKeys = [WINDOW_EXTENSION_KEY, CONTROL_EXTENSION_KEY];

const HEADLESS = [...OFFSCREEN, "--headless"];

/** How Chromium is started for each window mode. */
export const MODES = {
  desktop: {
    switches: [...EXTENSIONS, SITE_ISOLATION, "--ozone-platform-hint=auto"],
    extensionKeys,
    needsDisplay: true,
  },
  headless: {
    switches: [...HEADLESS, ...EXTENSIONS, SITE_ISOLATION],
    extensionKeys: [CONTROL_EXTENSION_KEY],
    needsDisplay: false,
  },
  framebuffer: {
    // In kiosk mode Chromium does not draw the address of a hovered link over the page.
    switches: [
      ...OFFSCREEN,
      ...EXTENSIONS,
      SITE_ISOLATION,
      "--ozone-platform=x11",
      "--kiosk",
      "--force-device-scale-factor=1",
    ],
    extensionKeys,
    needsDisplay: false,
  },
  stepped: { switches: [...HEADLESS, "--deterministic-mode"], extensionKeys: [], needsDisplay: false },
} satisfies Record<string, ModeSettings>;
