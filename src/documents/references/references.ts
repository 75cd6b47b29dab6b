import { parse as parseModule } from "es-module-lexer";
import { mapCssUrls } from "./css.ts";
import { attributeOf, baseOf, elementsOf, mapAttributeUrls, mapXmlStyleUrls } from "./html.ts";

export type Language = "html" | "css" | "js";

/** Each level of srcdoc is parsed once more, so deeper ones are not searched. */
const DEEPEST_SRCDOC = 3;

/** A file that a page, a style sheet or a script loads. */
export interface Reference {
  url: URL;
  written: string;
  /** The element that holds the reference, in a page. */
  tag?: string;
  /** The attribute that holds the reference. There is none for the text of a style sheet or a script. */
  attribute?: string;
  /** Whether the reference is in a template, a srcdoc or a classic script, which may never load it. */
  isInert?: boolean;
}

/** A script that cannot be parsed has no imports. Bare names are left out, because they are for an import map. */
function importsOf(script: string): string[] {
  try {
    return parseModule(script)[0].flatMap((found) =>
      found.specifier && !("glob" in found && found.glob) && /^\.{0,2}\//.test(found.specifier) ? found.specifier : [],
    );
  } catch {
    return [];
  }
}

/** Finds what a text loads without running it. `own` is the text's URL. */
export function referencesIn(text: string, language: Language, own: string, depth = 0): Reference[] {
  const references: Reference[] = [];
  const elements = language === "html" ? elementsOf(text) : [];
  const base = baseOf(elements, own);
  const noteAt = (place: Omit<Reference, "url" | "written">) => (written: string) => {
    const url = /^\s*(#|$|data:)/i.test(written) ? null : URL.parse(written, base);
    if (url) references.push({ ...place, url, written });
    return written;
  };

  if (language === "css") mapCssUrls(text, noteAt({}));
  if (language === "html") mapXmlStyleUrls(text, noteAt({}));
  if (language === "js") importsOf(text).forEach(noteAt({}));
  for (const element of elements) {
    const { tagName: tag, isInert } = element;
    for (const attribute of element.attrs)
      mapAttributeUrls(element, attribute, noteAt({ tag, attribute: attribute.name, isInert }));
    const framed = tag === "iframe" && depth < DEEPEST_SRCDOC ? attributeOf(element, "srcdoc") : undefined;
    for (const reference of framed ? referencesIn(framed, "html", base, depth + 1) : [])
      references.push({ ...reference, isInert: true });
    if (tag === "style") mapCssUrls(element.text, noteAt({ tag, isInert }));
    if (tag === "script")
      importsOf(element.text).forEach(noteAt({ tag, isInert: isInert || attributeOf(element, "type") !== "module" }));
  }
  return references;
}
