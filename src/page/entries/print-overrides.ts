import type { PrintOverrides } from "../print-overrides.ts";

/** A header or footer overlaps the content if its margin is smaller than this many pixels. */
const SMALLEST_ROOM = 37;
const TEMPLATE_ROOM = "1.6cm";

/** `readForeign` gives the rules of a style sheet from another origin, which a page may not read. */
function* pageRules(
  parent: CSSStyleSheet | CSSGroupingRule,
  readForeign: (url: string) => CSSRuleList,
): Generator<CSSPageRule> {
  if ("media" in parent && /^(only )?screen[^,]*$/.test(parent.media.mediaText)) return;
  let rules: CSSRuleList;
  try {
    rules = parent.cssRules;
  } catch {
    rules = readForeign((parent as CSSStyleSheet).href ?? "");
  }
  for (const rule of rules) {
    if (rule instanceof CSSPageRule) yield rule;
    else if (rule instanceof CSSImportRule && rule.styleSheet) yield* pageRules(rule.styleSheet, readForeign);
    else if (rule instanceof CSSConditionRule || rule instanceof CSSLayerBlockRule) yield* pageRules(rule, readForeign);
  }
}

/** Returns NaN for a length that depends on a font or on the sheet. */
function pixels(length: string): number {
  try {
    return CSSNumericValue.parse(length).to("px").value;
  } catch {
    return Number.NaN;
  }
}

/** Returns the `size` that a rule gets in place of its own, which is "" for a page with no such rule. */
function sizeFor(own: string, { paper, landscape }: PrintOverrides): string | undefined {
  const words = own.split(" ").filter((word) => !/^(|auto|portrait|landscape)$/.test(word));
  const [width = 0, height = 0] = words.map(pixels);
  if (paper) {
    const sides = paper.map((side) => `${side}in`);
    const isTurned = landscape ?? (paper[0] < paper[1] && (own.includes("landscape") || width > height));
    return (isTurned ? sides.reverse() : sides).join(" ");
  }
  if (landscape === undefined || own === "") return undefined;
  if (words.some((word) => /^[\d.]/.test(word)))
    return (width > height === landscape ? words : words.reverse()).join(" ");
  return [...words, landscape ? "landscape" : "portrait"].join(" ");
}

function declarationsFor(own: CSSPageRule["style"] | undefined, overrides: PrintOverrides): string[] {
  const ownSize = own?.getPropertyValue("size") ?? "";
  const size = own && !ownSize ? undefined : sizeFor(ownSize, overrides);
  const margins = overrides.margins
    ? [`margin: ${overrides.margins.map((side) => `${side}in`).join(" ")}`]
    : overrides.templates
        .filter((side) => pixels(own?.getPropertyValue(`margin-${side}`) ?? "") < SMALLEST_ROOM)
        .map((side) => `margin-${side}: ${TEMPLATE_ROOM}`);
  return size ? [`size: ${size}`, ...margins] : margins;
}

/**
 * Adds a style sheet through which the options win, because Chromium prefers a page's `@page` rules to them. With no
 * argument, this takes that sheet away again. It returns the URLs of the style sheets whose text it lacks in `foreign`.
 */
export default function overridePrintStyles(
  overrides?: PrintOverrides,
  foreign: Record<string, string> = {},
): string[] {
  const state = document as { bezelPrintSheet?: CSSStyleSheet; bezelDemoted?: [CSSPageRule, string][] };
  const others = document.adoptedStyleSheets.filter((sheet) => sheet !== state.bezelPrintSheet);
  for (const [rule, text] of state.bezelDemoted?.splice(0) ?? []) rule.style.cssText = text;
  if (!overrides) {
    document.adoptedStyleSheets = others;
    return [];
  }
  const lacking: string[] = [];
  const readForeign = (url: string): CSSRuleList => {
    if (foreign[url] === undefined) lacking.push(url);
    const copy = new CSSStyleSheet();
    copy.replaceSync(foreign[url] ?? "");
    return copy.cssRules;
  };
  const rules = [...document.styleSheets, ...others].flatMap((sheet) =>
    sheet.disabled ? [] : [...pageRules(sheet, readForeign)],
  );
  const texts = [undefined, ...rules].map((rule) => {
    const declarations = declarationsFor(rule?.style, overrides).map((each) => `${each} !important;`);
    return `@page ${rule?.selectorText ?? ""} { ${declarations.join(" ")} }`;
  });
  // Of two important declarations in page rules, Chromium takes the first, which would be the page's.
  state.bezelDemoted = rules
    .filter(({ style }) => style.cssText.includes("!important"))
    .map((rule) => [rule, rule.style.cssText]);
  for (const [{ style }, text] of state.bezelDemoted) style.cssText = text.replaceAll("!important", "");
  if (overrides.noBackground) texts.push("*, ::before, ::after { print-color-adjust: economy !important }");
  state.bezelPrintSheet = new CSSStyleSheet();
  state.bezelPrintSheet.replaceSync(texts.join("\n"));
  document.adoptedStyleSheets = [...others, state.bezelPrintSheet];
  return lacking;
}
