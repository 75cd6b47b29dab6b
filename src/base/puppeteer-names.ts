import { BezelError } from "./errors.ts";

/** What to write in place of each of Puppeteer's or Playwright's option names. */
export type Translations = Readonly<Record<string, string>>;

const PDF_NAMES: Translations = {
  format: '"paper"',
  printBackground: '"background", which is true by default',
  headerTemplate: '"header"',
  footerTemplate: '"footer"',
  displayHeaderFooter: 'only "header" or "footer"',
  pageRanges: '"pages"',
  preferCSSPageSize: 'no "paper", and the size in the page\'s CSS counts',
};

export const PDF_TRANSLATIONS: Translations = {
  ...PDF_NAMES,
  omitBackground: '"background": false',
  width: '"paper", such as "80mm 200mm"',
  height: '"paper", such as "80mm 200mm"',
  waitUntil: "nothing, as printing waits for the page",
  viewport: '"paper", at whose width the page is laid out',
};

export const SCREENSHOT_TRANSLATIONS: Translations = {
  format: '"type"',
  omitBackground: '"transparent" in the options of open()',
  captureBeyondViewport: '"fullPage"',
  waitUntil: "nothing, as a picture waits for the page",
  viewport: '"width" and "height" in the options of open()',
  deviceScaleFactor: '"scale" in the options of open()',
};

export const JOB_TRANSLATIONS: Translations = {
  ...Object.fromEntries(Object.entries(PDF_NAMES).map(([name, ours]) => [name, `"pdf" with ${ours}`])),
  type: '"output"',
  omitBackground: '"transparent"',
  captureBeyondViewport: '"fullPage"',
  clip: '"selector"',
  waitUntil: 'nothing, as a job waits for its page, or else "ready" or "networkIdle"',
  waitForSelector: '"ready"',
  waitForFunction: '"ready"',
  waitForTimeout: '"wait"',
  viewport: '"width" and "height"',
  defaultViewport: '"width" and "height"',
  deviceScaleFactor: '"scale"',
  emulateMediaType: '"media"',
  extraHTTPHeaders: '"headers"',
  javaScriptEnabled: '"scripts"',
  timezoneId: '"timezone"',
};

/** Throws if `name` is another tool's, because the option would otherwise be ignored, or refused with no help. */
export function refuseTranslated(problem: string, name: string, translations: Translations): void {
  if (Object.hasOwn(translations, name))
    throw new BezelError("bad-argument", `${problem} "${name}". Write ${translations[name]}.`);
}
