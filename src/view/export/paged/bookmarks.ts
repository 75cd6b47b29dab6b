const tidy = (text: string): string =>
  text
    .replaceAll("\xad", "")
    .replace(/[ \t\n\r\f]+/g, " ")
    .trim();
export const lettersOf = (text: string): string => [...text.replace(/[\s\p{Cf}]/gu, "")].sort().join("");
/** Chromium may draw a heading that touches the top of a sheet twice, and its title then has the text twice. */
const once = (title: string): string =>
  title.slice(0, title.length / 2).repeat(2) === title ? title.slice(title.length / 2) : title;

/**
 * Returns a function that is given each bookmark's title in turn, and returns its heading's text. Chromium makes a title
 * from the pieces that it draws, so it lacks the space at each line break, and right-to-left words are in reverse order.
 */
export function headingFinder(headings: string[]): (title: string) => string {
  const waiting = new Map<string, string[]>();
  for (const heading of headings.map(tidy).reverse()) {
    const letters = lettersOf(heading);
    if (!waiting.get(letters)?.push(heading)) waiting.set(letters, [heading]);
  }
  const unspaced = (text: string): string => text.replace(/[\s\xad]/g, "");
  return (title) => {
    const candidates = waiting.get(lettersOf(title)) ?? waiting.get(lettersOf(once(title))) ?? [];
    // A heading with the same letters in another order may be hidden, or on a sheet that is left out.
    const at = candidates.findLastIndex((heading) => unspaced(heading) === unspaced(title));
    return candidates.splice(at, 1)[0] ?? title;
  };
}
