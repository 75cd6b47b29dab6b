import type { ContextOptions, ExposeOptions, LaunchOptions } from "../api/context.ts";
import type { NotifyOptions, TrayOptions } from "../api/desktop.ts";
import type { ServeOptions } from "../api/resources.ts";
import type { LoadOptions, PdfOptions, ScreenshotOptions, ViewOptions } from "../api/view.ts";
import type { ViewWindow } from "../api/window.ts";
import { checkKinds, type Kind } from "./check.ts";
import { PDF_TRANSLATIONS, refuseTranslated, SCREENSHOT_TRANSLATIONS, type Translations } from "./puppeteer-names.ts";
import { warnOnce } from "./warnings.ts";

/**
 * A table gives the kind of every option in `T`, and the compiler refuses one that leaves an option out. The kind
 * "custom" means that the code which uses the option checks its value.
 */
type OptionTable<T> = Record<keyof T, Kind | "custom">;

/**
 * Makes the check for the options of `call`. It refuses a value of the wrong kind, a misspelt name, and a name in
 * `translations`. Any other name gets only a warning, because a program may keep fields of its own in the same object.
 * The warning does not list `unlisted` options.
 */
export function optionCheck<T extends object>(
  call: string,
  table: OptionTable<T>,
  unlisted: OptionTable<object> = {},
  translations: Translations = {},
): (options: T) => void {
  const kinds = { ...table, ...unlisted };
  const problem = `${call}() has no option`;
  return (options) => {
    checkKinds(options, kinds, problem);
    for (const [name, value] of Object.entries(options)) {
      if (value === undefined || Object.hasOwn(kinds, name)) continue;
      refuseTranslated(problem, name, translations);
      warnOnce(`${problem} ${JSON.stringify(name)}. It has ${Object.keys(table).join(", ")}.`);
    }
  };
}

const CONTEXT: OptionTable<ContextOptions> = {
  offscreen: "custom",
  signal: "signal",
  profile: "custom",
  proxy: "custom",
  localNetwork: "custom",
  serviceWorkers: "custom",
  userAgent: "custom",
  locale: "custom",
  preferences: "custom",
  certificateAuthorities: "custom",
  clientCertificates: "custom",
};

const LAUNCH_ONLY: OptionTable<Omit<LaunchOptions, keyof ContextOptions>> = {
  executable: "custom",
  args: "custom",
  sandbox: "boolean",
  name: "custom",
  icon: "custom",
  ownWindows: "boolean",
  log: "function",
  debugPort: "custom",
  onSecondInstance: "function",
};

export const checkLaunchOptions = optionCheck<LaunchOptions>("launch", { ...CONTEXT, ...LAUNCH_ONLY });

/** A program may pass the same object to `launch` and `createContext`, so the options of `launch` get no warning. */
export const checkContextOptions = optionCheck<ContextOptions>("createContext", CONTEXT, LAUNCH_ONLY);

const CHANGEABLE: OptionTable<WindowChanges> = {
  title: "string",
  icon: "custom",
  background: "string",
  frame: "boolean",
  resizable: "boolean",
  minWidth: "custom",
  minHeight: "custom",
  maxWidth: "custom",
  maxHeight: "custom",
  alwaysOnTop: "boolean",
  skipTaskbar: "boolean",
  parent: "custom",
  over: "string",
};

/** The options that `view.window.set` can change. */
export type WindowChanges = Parameters<ViewWindow["set"]>[0];
export const CHANGEABLE_OPTIONS = Object.keys(CHANGEABLE) as (keyof WindowChanges)[];
export const checkWindowChanges = optionCheck<WindowChanges>("window.set", CHANGEABLE);

export const checkViewOptions = optionCheck<ViewOptions>("open", {
  width: "custom",
  height: "custom",
  x: "custom",
  y: "custom",
  state: "custom",
  signal: "signal",
  handlers: "custom",
  scale: "custom",
  transparent: "boolean",
  frameRate: "custom",
  pixelFormat: "custom",
  ...CHANGEABLE,
  visible: "boolean",
  owner: "custom",
  modal: "boolean",
  remember: "string",
});

export const checkLoadOptions = optionCheck<LoadOptions>("load", {
  method: "string",
  body: "custom",
  headers: "custom",
  signal: "signal",
});

const SCREENSHOT: OptionTable<ScreenshotOptions> = {
  path: "string",
  type: "custom",
  fullPage: "boolean",
  clip: "custom",
  selector: "string",
  quality: "number",
};

export const checkScreenshotOptions = optionCheck<ScreenshotOptions>(
  "screenshot",
  SCREENSHOT,
  {},
  SCREENSHOT_TRANSLATIONS,
);

const PDF: OptionTable<PdfOptions> = {
  path: "string",
  paper: "custom",
  landscape: "boolean",
  background: "boolean",
  margin: "custom",
  pages: "string",
  header: "string",
  footer: "string",
  outline: "boolean",
  scale: "number",
};

export const checkPdfOptions = optionCheck<PdfOptions>("pdf", PDF, {}, PDF_TRANSLATIONS);

export const checkServeOptions = optionCheck<ServeOptions>("serve", {
  order: "custom",
  id: "string",
  fallThrough: "boolean",
  allowOrigins: "custom",
});

export const checkTrayOptions = optionCheck<Partial<TrayOptions>>("tray", {
  icon: "custom",
  tooltip: "string",
  menu: "custom",
  onClick: "function",
});

export const checkNotifyOptions = optionCheck<NotifyOptions>("notify", {
  title: "string",
  body: "string",
  onClick: "function",
});

export const checkExposeOptions = optionCheck<ExposeOptions>("expose", {
  origins: "custom",
  sync: "boolean",
  properties: "custom",
});
