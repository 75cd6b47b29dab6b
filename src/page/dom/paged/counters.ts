const ROMAN = Object.entries({
  m: 1000,
  cm: 900,
  d: 500,
  cd: 400,
  c: 100,
  xc: 90,
  l: 50,
  xl: 40,
  x: 10,
  ix: 9,
  v: 5,
  iv: 4,
  i: 1,
});
const LATIN = "abcdefghijklmnopqrstuvwxyz";
const ALPHABETS: Record<string, string> = { alpha: LATIN, latin: LATIN, greek: "αβγδεζηθικλμνξοπρστυφχψω" };
/** The zeros of the styles that differ from "decimal" only in their digits. */
const ZEROS: Record<string, number> = {
  "arabic-indic": 0x660,
  persian: 0x6f0,
  devanagari: 0x966,
  bengali: 0x9e6,
  thai: 0xe50,
};

function roman(value: number): string {
  const [letters, worth] = ROMAN.find(([, each]) => each <= value) ?? [];
  return worth ? letters + roman(value - worth) : "";
}

function alphabetic(value: number, letters: string): string {
  if (value < 1) return "";
  return alphabetic(Math.floor((value - 1) / letters.length), letters) + letters[(value - 1) % letters.length];
}

/** Writes a number in one of the common counter styles. Any other style gives decimal digits. */
export function formatCounter(value: number, style: string): string {
  if (style === "none") return "";
  if (style === "decimal-leading-zero") return String(value).padStart(2, "0");
  const [, letterCase, system = ""] = /^(lower|upper)-(roman|alpha|latin|greek)$/.exec(style) ?? [];
  if (!letterCase || value < 1 || (system === "roman" && value > 3999))
    return String(value).replace(/\d/g, (digit) => String.fromCharCode((ZEROS[style] ?? 0x30) + Number(digit)));
  const text = system === "roman" ? roman(value) : alphabetic(value, ALPHABETS[system] ?? LATIN);
  return letterCase === "upper" ? text.toUpperCase() : text;
}

/** The values of the counters that an element sees, by name, from the outermost on. */
export type Counters = Map<string, number[]>;

function pairsIn(list: string): [name: string, value: number][] {
  return [...list.matchAll(/(\S+) (-?\d+)/g)].map(([, name = "", value]) => [name, Number(value)]);
}

/** Counts as CSS does, because no API gives a counter's value. An element's values include its `::before`. */
export function countersAt(wanted: Set<Element>): Map<Element, Counters> {
  const found = new Map<Element, Counters>();
  /** A counter lasts until the end of `parent`, which is the parent of the box that made it. */
  const live: { name: string; value: number; parent: Node | null }[] = [];

  function apply(style: CSSStyleDeclaration, parent: Node | null, resets = "", increments = ""): void {
    const innermost = (name: string): (typeof live)[number] | undefined => live.findLast((each) => each.name === name);
    const set = (name: string, value: number, isNew: boolean): void => {
      const counter = innermost(name);
      if (counter && (!isNew || counter.parent === parent)) counter.value = value;
      else live.push({ name, value, parent });
    };
    for (const [name, value] of pairsIn(`${resets} ${style.counterReset}`)) set(name, value, true);
    for (const [name, step] of pairsIn(`${increments} ${style.counterIncrement}`))
      set(name, (innermost(name)?.value ?? 0) + step, false);
    for (const [name, value] of pairsIn(style.counterSet)) set(name, value, false);
  }

  function applyPseudo(element: Element, pseudo: string): void {
    const style = getComputedStyle(element, pseudo);
    if (style.content !== "none" && style.display !== "none") apply(style, element);
  }

  function visit(element: Element): void {
    const style = getComputedStyle(element);
    if (style.display === "none") return;
    const listStart = element instanceof HTMLOListElement ? element.start : element.matches("ul, menu") ? 1 : undefined;
    const resets = listStart === undefined ? "" : `list-item ${listStart - 1}`;
    apply(style, element.parentNode, resets, style.display === "list-item" ? "list-item 1" : "");
    applyPseudo(element, "::before");
    if (wanted.has(element)) {
      const counters: Counters = new Map();
      for (const { name, value } of live) counters.set(name, [...(counters.get(name) ?? []), value]);
      found.set(element, counters);
    }
    for (let child = element.firstElementChild; child; child = child.nextElementSibling) visit(child);
    applyPseudo(element, "::after");
    while (live.at(-1)?.parent === element) live.pop();
  }

  visit(document.documentElement);
  return found;
}
