import { SAXParser, type StartTag } from "parse5-sax-parser";
import { type MapUrl, mapCssUrls } from "./css.ts";

export interface Element extends StartTag {
  /** The code in a style or script element. */
  text: string;
  /** The offset at which that code ends, if locations were asked for. */
  textEnd?: number;
  /** Whether the element is in a template. */
  isInert: boolean;
}

const LOADED_LINKS = /\b(stylesheet|icon|modulepreload|preload|manifest)\b/i;
const SVG_LOADERS = ["image", "use", "feImage", "script"];
/** A srcset's URL runs to the next space, and may have commas inside it. A descriptor runs to the next comma. */
const CANDIDATE = /([^\s,](?:\S*[^\s,])?)(,+(?=\s|$)|\s[^,]*|$)/g;

export function attributeOf({ attrs }: Element, name: string): string | undefined {
  return attrs.find((attribute) => attribute.name === name)?.value;
}

/**
 * Lists a page's elements that have attributes or code. No tree is built, because that takes much memory for a long
 * page, and quadratic time for a deeply nested one.
 */
export function elementsOf(html: string, sourceCodeLocationInfo = false): Element[] {
  const elements: Element[] = [];
  let templates = 0;
  let code: Element | undefined;
  const parser = new SAXParser({ sourceCodeLocationInfo });
  parser.on("startTag", ({ tagName, attrs, selfClosing, sourceCodeLocation }) => {
    const element = { tagName, attrs, selfClosing, sourceCodeLocation, text: "", isInert: templates > 0 };
    code = tagName === "style" || tagName === "script" ? element : undefined;
    if (code || attrs.length > 0) elements.push(element);
    if (tagName === "template") templates++;
  });
  parser.on("text", ({ text, sourceCodeLocation }) => {
    if (!code) return;
    code.text += text;
    code.textEnd = sourceCodeLocation?.endOffset;
  });
  parser.on("endTag", ({ tagName }) => {
    code = undefined;
    if (tagName === "template" && templates > 0) templates--;
  });
  // A stream handles its first chunk at once.
  parser.end(html);
  return elements;
}

/** Returns the URL against which a page's references are resolved. `url` is the page's own. */
export function baseOf(elements: Element[], url: string): string {
  const href = elements
    .filter(({ tagName, isInert }) => tagName === "base" && !isInert)
    .map((element) => attributeOf(element, "href"))
    .find((value) => value !== undefined);
  return URL.parse(href ?? "", url)?.href ?? url;
}

function holdsOneUrl(element: Element, name: string): boolean {
  const { tagName } = element;
  if (name === "data") return tagName === "object";
  if (name !== "href") return ["src", "poster", "background"].includes(name);
  return tagName === "link" ? LOADED_LINKS.test(attributeOf(element, "rel") ?? "") : SVG_LOADERS.includes(tagName);
}

/** Maps the URLs that one attribute makes the browser load, and returns its new value. */
export function mapAttributeUrls(element: Element, { name, value }: Element["attrs"][number], map: MapUrl): string {
  if (name === "style") return mapCssUrls(value, map);
  if (name === "srcset" || name === "imagesrcset")
    return value.replace(CANDIDATE, (_, url: string, rest: string) => map(url) + rest);
  return holdsOneUrl(element, name) ? map(value) : value;
}

/** Maps the URLs of the style sheets that an XML file, such as an SVG picture, names before its root. */
export function mapXmlStyleUrls(xml: string, map: MapUrl): string {
  return xml.replace(/(<\?xml-stylesheet\s[^<>]*?href=["'])([^"']*)/g, (_, start, url) => start + map(url));
}
