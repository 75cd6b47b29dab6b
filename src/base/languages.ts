export function acceptedLanguages(locale: string): string[] {
  return [...new Set([locale, new Intl.Locale(locale).language])];
}
