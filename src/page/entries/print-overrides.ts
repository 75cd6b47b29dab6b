import type { PrintOverrides, Room } from "../print-overrides.ts";

const PIXELS_PER_INCH = 96;
/** The margins, in the order in which CSS lists them. */
const SIDES = ["top", "right", "bottom", "left"] as const;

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

/** Returns the margin that a rule gets in place of its own, if it gets one. */
function marginFor(own: string, index: number, { margins, hasMargins, room }: PrintOverrides): string | undefined {
  const usual = `${margins[index]}in`;
  if (hasMargins) return usual;
  const needed = room[SIDES[index] as keyof Room]?.needed;
  if (needed === undefined || own === "" || own === "auto" || pixels(own) >= needed) return undefined;
  return Number.isNaN(pixels(own)) ? `max(${own}, ${needed}px)` : usual;
}

function declarationsFor(own: CSSPageRule["style"] | undefined, overrides: PrintOverrides): string[] {
  const ownSize = own?.getPropertyValue("size") ?? "";
  const size = own && !ownSize ? undefined : sizeFor(ownSize, overrides);
  const margins = SIDES.flatMap((side, index) => {
    const margin = marginFor(own?.getPropertyValue(`margin-${side}`) ?? "", index, overrides);
    return margin ? `margin-${side}: ${margin}` : [];
  });
  return size ? [`size: ${size}`, ...margins] : margins;
}

/** Moves the page's own margin boxes out of the way of a header or a footer. */
function boxesBeside(room: Room): string {
  const boxes = Object.entries(room).flatMap(([edge, { taken }]) =>
    ["left", "center", "right"].map((place) => `@${edge}-${place} { margin-${edge}: ${taken}px !important }`),
  );
  return `@page { ${boxes.join(" ")} }`;
}

/** Returns the margins at the left and right of an ordinary sheet, in CSS pixels. */
function sideMargins(rules: CSSPageRule[], { margins, hasMargins }: PrintOverrides): number[] {
  const general = hasMargins ? [] : rules.filter(({ selectorText }) => selectorText === "");
  return (["left", "right"] as const).map((side) => {
    const own = general.map(({ style }) => pixels(style.getPropertyValue(`margin-${side}`))).findLast(Number.isFinite);
    return own ?? (margins[SIDES.indexOf(side)] ?? 0) * PIXELS_PER_INCH;
  });
}

/**
 * Adds a style sheet through which the options win, because Chromium prefers a page's `@page` rules to them, and returns
 * the side margins. `linked` has the texts of the linked sheets. With no argument, this takes that sheet away again.
 */
export default function overridePrintStyles(overrides?: PrintOverrides, linked: Record<string, string> = {}): number[] {
  const state = document as { bezelPrintSheet?: CSSStyleSheet; bezelDemoted?: [CSSPageRule, string][] };
  const others = document.adoptedStyleSheets.filter((sheet) => sheet !== state.bezelPrintSheet);
  for (const [rule, text] of state.bezelDemoted?.splice(0) ?? []) rule.style.cssText = text;
  if (!overrides) {
    document.adoptedStyleSheets = others;
    return [];
  }
  const readForeign = (url: string): CSSRuleList => {
    const copy = new CSSStyleSheet();
    copy.replaceSync(linked[url] ?? "");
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
  if (Object.keys(overrides.room).length > 0) texts.push(boxesBeside(overrides.room));
  // An important declaration in a layer wins over the page's important ones, whatever their selectors.
  if (overrides.noBackground) texts.push("@layer { *, ::before, ::after { print-color-adjust: economy !important } }");
  state.bezelPrintSheet = new CSSStyleSheet();
  state.bezelPrintSheet.replaceSync(texts.join("\n"));
  document.adoptedStyleSheets = [...others, state.bezelPrintSheet];
  return sideMargins(rules, overrides);
}
