import { attributeOf, baseOf, type Element, elementsOf } from "./html.ts";
import { type Language, referencesIn } from "./references.ts";

/**
 * Finds each short string with the sign before it. Each is matched on its own, so that a quote in a regular expression
 * or a comment cannot hide those after it.
 */
const LITERAL = /([(=:,?|>])(?=\s{0,200}(?:"([^"\n]{1,500})"|'([^'\n]{1,500})'|`([^`\n]{1,500})`))/g;
/** A comma is taken to part arguments if the bracket that is open is a round one, within this many characters. */
const LONGEST_CALL = 500;

function isInCall(script: string, comma: number): boolean {
  let depth = 0;
  for (let at = comma; at >= Math.max(0, comma - LONGEST_CALL); at--) {
    const character = script.charAt(at);
    if (")]}".includes(character)) depth++;
    else if ("([{".includes(character) && depth-- === 0) return character === "(";
  }
  return false;
}

/** Lists the strings that a script passes to a call, or assigns to a variable or a property. */
function literalsOf(script: string): string[] {
  return [...script.matchAll(LITERAL)].flatMap(({ 1: sign, 2: double, 3: single, 4: template, index }) =>
    sign === "," && !isInCall(script, index) ? [] : ((double ?? single ?? template) as string).replaceAll("\\/", "/"),
  );
}

/** Any attribute may name a file, as those of links and forms do, and those that a library reads, such as data-src. */
function namesOfElement(element: Element): string[] {
  const refresh = /^refresh$/i.test(attributeOf(element, "http-equiv") ?? "")
    ? /[;,]\s*(?:url\s*=\s*)?['"]?([^'"]+)/i.exec(attributeOf(element, "content") ?? "")?.[1]
    : undefined;
  return [
    ...element.attrs.flatMap(({ name, value }) => (/^(on|srcdoc$)/.test(name) ? literalsOf(value) : value)),
    ...(element.tagName === "script" ? literalsOf(element.text) : []),
    ...(refresh ? [refresh] : []),
  ];
}

/**
 * Lists all that a text spells out and that may be a URL, which is more than it is sure to load. `own` is the text's URL.
 * A text of no known language, such as XML, is searched as a script is.
 */
export function namesIn(text: string, language: Language | undefined, own: string): { base: string; names: string[] } {
  const elements = language === "html" ? elementsOf(text) : [];
  const loaded = language ? referencesIn(text, language, own).map(({ url }) => url.href) : [];
  const spelt = language === "html" || language === "css" ? elements.flatMap(namesOfElement) : literalsOf(text);
  return { base: baseOf(elements, own), names: [...new Set([...loaded, ...spelt])] };
}
