import { mapCssUrls } from "../references/css.ts";
import {
  attributeOf,
  baseOf,
  type Element,
  elementsOf,
  mapAttributeUrls,
  mapXmlStyleUrls,
} from "../references/html.ts";

/** Returns the URL that serves a reference, which is resolved against `base`. */
export type Localize = (written: string, base: string) => string;

/** Chromium shows an archive without scripts and without the network. The policy is in the page, so that a job has it. */
const POLICY = `<meta http-equiv="content-security-policy" content="default-src 'self' data: 'unsafe-inline'; script-src 'none'; form-action 'none'"/>`;
/** An HTML parser takes all that follows the start tag of one of these for text, even if XML closes it at once. */
const EMPTY_TEXT_ELEMENT = /<(script|style|title|textarea|iframe|noscript|noframes)(\s[^<>]*)?\/>/g;
/** Each level of srcdoc is parsed once more. */
const DEEPEST_SRCDOC = 3;

interface Edit {
  startOffset: number;
  endOffset: number;
  text: string;
}

/** These would lead the page or the browser to the network, or forbid the page its own parts. */
function isUnwanted(element: Element): boolean {
  const has = (name: string, pattern: RegExp): boolean => pattern.test(attributeOf(element, name) ?? "");
  if (element.tagName === "meta") return has("http-equiv", /refresh|content-security-policy/i);
  return element.tagName === "base" || (element.tagName === "link" && !has("rel", /stylesheet|icon/i));
}

/** What the references of one text are resolved with. */
interface Context {
  base: string;
  localize: Localize;
  depth: number;
}

function newValueOf(element: Element, attribute: Element["attrs"][number], { base, localize, depth }: Context): string {
  const { name, value } = attribute;
  // A rewritten style sheet no longer has its hash.
  if (name === "integrity") return "";
  if (name === "srcdoc" && depth < DEEPEST_SRCDOC) return applyEdits(value, editsOf(value, base, localize, depth + 1));
  if (name === "href" && /^(a|area)$/.test(element.tagName)) {
    const url = URL.parse(value, base);
    const staysOnPage = value.startsWith("#") || (url?.hash && url.href === new URL(url.hash, base).href);
    return staysOnPage ? url?.hash || value : (url?.href ?? value);
  }
  const mapped = mapAttributeUrls(element, attribute, (url) => localize(url, base));
  // An archive may hold only the picture of `src`, which the browser would not fall back to.
  return name === "srcset" && !/(^|[\s,])(part-\d+\.|data:)/.test(mapped) ? "" : mapped;
}

/** Only the attributes that change are written again, because the parser loses the letter case that XML needs. */
function attributeEdits(element: Element, text: string, context: Context): Edit[] {
  const places = (element.sourceCodeLocation as { attrs?: Record<string, Omit<Edit, "text">> }).attrs ?? {};
  return element.attrs.flatMap((attribute) => {
    const { prefix, name } = attribute;
    const place = places[(prefix ? `${prefix}:${name}` : name).toLowerCase()];
    const value = newValueOf(element, attribute, context);
    if (!place || (value === attribute.value && name !== "shadowmode")) return [];
    const written = text.slice(place.startOffset, place.endOffset).replace(/=.*/s, "");
    const escaped = value.replace(/[&"<]/g, (character) => `&#${character.charCodeAt(0)};`);
    // Chromium saves a shadow root under a name that it reads only in an archive.
    return { ...place, text: `${name === "shadowmode" ? "shadowrootmode" : written}="${escaped}"` };
  });
}

function editsOf(text: string, location: string, localize: Localize, depth = 0): Edit[] {
  const elements = elementsOf(text, true);
  const base = baseOf(elements, location);
  return elements.flatMap((element) => {
    const { tagName, selfClosing, sourceCodeLocation: tag, textEnd } = element;
    if (!tag) return [];
    // The tag stays, because XML may have an end tag for it.
    if (isUnwanted(element)) return { ...tag, text: `<${tagName}${selfClosing ? "/" : ""}>` };
    const edits = attributeEdits(element, text, { base, localize, depth });
    if (tagName !== "style" || !textEnd) return edits;
    const css = mapCssUrls(text.slice(tag.endOffset, textEnd), (url) => localize(url, base));
    return [...edits, { startOffset: tag.endOffset, endOffset: textEnd, text: css }];
  });
}

function applyEdits(original: string, edits: Edit[]): string {
  let result = "";
  let done = 0;
  for (const { startOffset, endOffset, text } of edits.sort((a, b) => a.startOffset - b.startOffset)) {
    result += original.slice(done, startOffset) + text;
    done = endOffset;
  }
  return result + original.slice(done);
}

/** Returns the offset after a page's doctype, or 0 if it has none. */
function endOfDoctype(html: string): number {
  for (const match of html.matchAll(/\s+|<!--.*?-->|<\?[^>]*>|(<!doctype[^>]*>)/gisy))
    if (match[1]) return match.index + match[1].length;
  return 0;
}

/**
 * Points a saved page's references at the archive's parts. The text is edited in place, because a page that is parsed
 * and written out again may get another tree, and loses the doctype that chose its layout mode.
 */
export function rewritePage(html: string, location: string, localize: Localize): string {
  const start = endOfDoctype(html);
  return applyEdits(html, [
    { startOffset: start, endOffset: start, text: POLICY },
    ...editsOf(html, location, localize),
  ]);
}

/** Does the same for XHTML and SVG. The result is in UTF-8, whatever the text declared. */
export function rewriteXml(xml: string, location: string, localize: Localize): string {
  const text = xml.replace(EMPTY_TEXT_ELEMENT, "<$1$2></$1>");
  const edited = applyEdits(text, editsOf(text, location, localize));
  return mapXmlStyleUrls(edited, (url) => localize(url, location))
    .replace(/^(<\?xml\s[^>]*?)\sencoding\s*=\s*["'][^"']*["']/, "$1")
    .replace(/<head(\s[^<>]*)?(?<!\/)>/, `$&${POLICY}`);
}
