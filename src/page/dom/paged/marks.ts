const PSEUDO_ELEMENT = /::?(before|after)\b|::marker\b/g;

/** An element or pseudo-element, with its value of a custom property. */
export interface Mark {
  element: Element;
  pseudo: string;
  value: string;
}

function* selectorsWith(rules: CSSRuleList, property: string, outer = ":root"): Generator<string> {
  for (const rule of rules) {
    const selector = rule instanceof CSSStyleRule ? rule.selectorText.replaceAll("&", `:is(${outer})`) : outer;
    const value = (rule as Partial<CSSStyleRule>).style?.getPropertyValue(property);
    if (value && value !== "none") yield selector;
    if ("cssRules" in rule) yield* selectorsWith(rule.cssRules as CSSRuleList, property, selector);
  }
}

/** Lists what the cascade gives a value of `property`, in document order. Only what `sheet` selects is looked at. */
export function marksOf(sheet: CSSStyleSheet, property: string, pseudos = [""]): Mark[] {
  const selectors = [...selectorsWith(sheet.cssRules, property)].map((each) =>
    each.replace(PSEUDO_ELEMENT, ":where(*)"),
  );
  if (selectors.length === 0) return [];
  return [...document.querySelectorAll(`:is(${selectors.join()})`)].flatMap((element) =>
    pseudos
      .map((pseudo) => ({ element, pseudo, value: getComputedStyle(element, pseudo).getPropertyValue(property) }))
      .filter(({ value }) => value && value !== "none"),
  );
}
