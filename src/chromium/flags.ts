import { platform } from "../platform/current.ts";

/** Chromium's own services are pointed at this hostname, for which the gateway refuses every request. */
export const NOWHERE_HOST = "nowhere.bezel.invalid";

const DISABLED_FEATURES = [
  // With these, Chromium would try a served http:// address over https first.
  "HttpsUpgrades",
  "HttpsFirstBalancedModeAutoEnable",
  // These are parts of the browser that no view shows, and they cost a renderer at start-up.
  "WebUIOmniboxPopup",
  "WebUIOmniboxAimPopup",
  "WebUIOmniboxFullPopup",
  "InitialWebUI",
  "WebUIReloadButton",
  "PreloadTopChromeWebUI",
  "GlobalMediaControls",
  "LensOverlay",
  "Translate",
  // The spare renderer competes with the first page for the processor, and only one context can use it.
  "SpareRendererForSitePerProcess",
  // These services contact the browser's maker or other devices unasked.
  "AutofillServerCommunication",
  "NetworkTimeServiceQuerying",
  "OptimizationHints",
  "MediaRouter",
  "AimEnabled",
  "AimServerEligibilityEnabled",
  // With these, Edge signs a new profile in with the system's account, or demands that the user does.
  "msImplicitSignin",
  "msForceBrowserSignIn",
  // With this, a request that passes DevTools interception loses its Origin header at a cross-origin redirect.
  "AvoidCorsURLLoaderRestartOnRedirect",
  // A prerendered page would load without the handlers being asked.
  "Prerender2",
];

const ALWAYS = [
  "--remote-debugging-pipe",
  "--no-startup-window",
  "--no-first-run",
  "--no-default-browser-check",
  "--disable-background-networking",
  "--disable-component-update",
  "--disable-sync",
  "--disable-breakpad",
  "--disable-default-apps",
  "--disable-component-extensions-with-background-pages",
  "--disable-search-engine-choice-screen",
  "--disable-field-trial-config",
  // With this, one site cannot use a tunnel that the gateway has opened for another.
  "--enable-features=PartitionConnectionsByNetworkIsolationKey",
  // Without this, Chromium drops a load that repeats one of the last seconds, even if that one will never end.
  "--enable-features=IgnoreDuplicateNavs:skip_ignore_browser_initiated_navs/true",
  "--hide-crash-restore-bubble",
  // Without this, Chromium drops input that comes before a page's first frame.
  "--allow-pre-commit-input",
  `--gaia-url=https://${NOWHERE_HOST}`,
  `--gcm-checkin-url=https://${NOWHERE_HOST}`,
  `--component-updater=url-source=https://${NOWHERE_HOST}`,
  // This switch removes the bar that warns about unusual switches.
  "--test-type",
  // With these, every navigation makes a request and a new document, and Chromium does not retry a failed one.
  "--disable-back-forward-cache",
  "--disable-auto-reload",
  // The program's handlers decide about popups and permissions, so Chromium must neither block nor ask.
  "--disable-popup-blocking",
  "--deny-permission-prompts",
];

const TEMPORARY = [
  // A temporary profile has no secrets to keep, so the system need not ask the user to unlock the key ring.
  "--password-store=basic",
  "--use-mock-keychain",
  // This is the HTTP cache that Chromium has on Windows. The other is slower, because it makes a file for each response.
  "--enable-features=DiskCacheBackendExperiment:backend/blockfile",
];

export interface FlagOptions {
  profile: string;
  temporary: boolean;
  sandbox: boolean;
  /** The switches of the window mode. */
  switches: readonly string[];
  name: string;
  /** The caller's switches. They come last, so that they override bezel's. */
  args: readonly string[];
}

/** Chromium keeps only the last of a repeated switch, so the values of these switches are joined into one list. */
const LISTS = [
  "--disable-features=",
  "--enable-features=",
  "--enable-blink-features=",
  "--disable-extensions-except=",
  "--ignore-certificate-errors-spki-list=",
];

export function commandLine({ profile, temporary, sandbox, switches, name, args }: FlagOptions): string[] {
  const all = [
    ...ALWAYS,
    ...(platform.browsers.switches ?? []),
    `--user-data-dir=${profile}`,
    `--disable-features=${DISABLED_FEATURES}`,
    `--class=${name}`,
    ...switches,
    ...(temporary ? TEMPORARY : []),
    ...(sandbox ? [] : ["--no-sandbox"]),
    ...args,
  ];
  const joined = LISTS.flatMap((list) => {
    const values = all.filter((flag) => flag.startsWith(list)).map((flag) => flag.slice(list.length));
    return values.length > 0 ? [list + values.join(",")] : [];
  });
  return [...all.filter((flag) => !LISTS.some((list) => flag.startsWith(list))), ...joined];
}
