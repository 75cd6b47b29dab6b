// makensis replaces ${name} and $%name% even after a doubled dollar sign, and reads $\" as a quote even where the quote
// was meant to end the string. So a dollar sign is never written as itself.

const escapeQuotes = (text: string): string => text.replace(/["'`]/g, "$\\$&").replace(/\p{Cc}/gu, " ");

/** The variable that holds a dollar sign. The script sets it before it uses any text. */
export const DOLLAR = "$DollarSign";

/** Spells a text for use between double quotes, where the installer expands variables as it runs. */
export const escaped = (text: string): string => text.split("$").map(escapeQuotes).join(DOLLAR);

/** Spells a text with its quotes, for a command such as VIAddVersionKey that expands no variable. */
export function constant(text: string): string {
  const parts = text.replace(/\$\\$/, "$& ").split("$");
  return `"${parts.map(escapeQuotes).join(`\${U+24}`)}"`;
}
