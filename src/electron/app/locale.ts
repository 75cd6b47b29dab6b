import { attempt } from "../../base/attempt.ts";
import { commandLine } from "./command-line.ts";

/** Turns a name such as "de_CH.UTF-8" into a language tag. */
const tagOf = (name: string): string | undefined =>
  /^posix\b/i.test(name)
    ? undefined
    : attempt(() => Intl.getCanonicalLocales(name.replace(/[.@].*/, "").replace("_", "-"))[0]);

export const chosenLocale = (): string | undefined => tagOf(commandLine.getSwitchValue("lang"));

export const getSystemLocale = (): string =>
  Intl.DateTimeFormat()
    .resolvedOptions()
    .locale.replace(/^und$|-u-.*/, "") || "en-US";

export function getPreferredSystemLanguages(): string[] {
  const listed = (process.env.LANGUAGE ?? "").split(":").flatMap((name) => tagOf(name) ?? []);
  return listed.length > 0 ? listed : [getSystemLocale()];
}

/** Electron names one of Chromium's translations, and only these four languages have more than one. */
export function getLocale(): string {
  const { language, script, region } = new Intl.Locale(chosenLocale() ?? getPreferredSystemLanguages()[0] ?? "en-US");
  const isIn = (...regions: string[]): boolean => !region || regions.includes(region);
  const translations: Record<string, string> = {
    en: isIn("US", "LR", "PH") ? "en-US" : "en-GB",
    es: isIn("ES") ? "es" : "es-419",
    pt: isIn("BR") ? "pt-BR" : "pt-PT",
    zh: script === "Hant" || (region && isIn("TW", "HK", "MO")) ? "zh-TW" : "zh-CN",
  };
  return translations[language] ?? language;
}

export const getLocaleCountryCode = (): string => new Intl.Locale(getSystemLocale()).region ?? "";
