import type { PageRules } from "../paper-fit.ts";

type Root = Document | ShadowRoot;

/** Visits the rules that are in force, and returns the URLs of the sheets of other origins, which cannot be read. */
function visitRules(root: Root, visit: (rule: CSSRule, isForPrint: boolean) => void): string[] {
  const unread: string[] = [];
  function enter(parent: CSSStyleSheet | CSSGroupingRule, isInPrint: boolean): void {
    const media = "media" in parent ? (parent.media as MediaList).mediaText : "";
    const namesPrint = /(?<!not )\bprint/.test(media);
    if (media && !namesPrint && !matchMedia(media).matches) return;
    const isForPrint = isInPrint || (namesPrint && !/\b(screen|all)\b/.test(media));
    let rules: CSSRuleList;
    try {
      rules = parent.cssRules;
    } catch {
      return void unread.push((parent as CSSStyleSheet).href ?? "");
    }
    for (const rule of rules) {
      if (rule instanceof CSSImportRule && rule.styleSheet)
        enter(rule.styleSheet, isForPrint || rule.media.mediaText === "print");
      else if (rule instanceof CSSConditionRule || rule instanceof CSSLayerBlockRule) enter(rule, isForPrint);
      else visit(rule, isForPrint);
    }
  }
  for (const sheet of [...root.styleSheets, ...root.adoptedStyleSheets]) if (!sheet.disabled) enter(sheet, false);
  return unread;
}

export function readPageRules(): PageRules {
  const texts: string[] = [];
  const unread = visitRules(document, (rule) => rule instanceof CSSPageRule && texts.push(rule.cssText));
  return { texts, unread };
}

/** Returns a test for whether a rule that is only for print gives an element a height, or says that it scrolls. */
export function keptByPrintStyles(): (element: Element) => boolean {
  const selectors = new Map<Root, string[]>();
  function selectorsIn(root: Root): string[] {
    const found: string[] = [];
    visitRules(root, (rule, isForPrint) => {
      if (!isForPrint || !(rule instanceof CSSStyleRule)) return;
      const { height, maxHeight, overflowY } = rule.style;
      if (/auto|scroll/.test(overflowY) || [height, maxHeight].some((size) => /\d(?![\d.]*%)/.test(size)))
        found.push(rule.selectorText);
    });
    selectors.set(root, found);
    return found;
  }
  return (element) => {
    const root = element.getRootNode() as Root;
    return (selectors.get(root) ?? selectorsIn(root)).some((selector) => element.matches(`:is(${selector})`));
  };
}
