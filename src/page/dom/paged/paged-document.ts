import type { Filling, PagedStyles, Pagination, Part, Restart } from "../../paged-media.ts";
import { unescaped } from "../css-string.ts";
import { arrivalOfFonts } from "../font-check.ts";
import { indirectLinks } from "../indirect-links.ts";
import { shownText } from "../shown-text.ts";
import { Changes } from "./changes.ts";
import { type Counters, countersAt, formatCounter } from "./counters.ts";
import { fillLeaders, LEADER_CSS, type Leader, placeLeaders } from "./leaders.ts";
import { loadMarginBoxes, textPerSheet } from "./margin-boxes.ts";
import { marksOf } from "./marks.ts";
import { elementNamed, fragmentOf, type Place, Places } from "./places.ts";

/** Matches the strings and counters in a computed `content`. */
const GENERATED = /"((?:[^"\\]|\\.)*)"|counters?\(([^,)]+)(?:, "((?:[^"\\]|\\.)*)")?(?:, ([^)]+))?\)/g;

const attributeFor = (index: number): string => `data-bezel-${index}`;

function partsIn(content: string): Part[] {
  return [...content.replace(/url\(".*?"\)/g, "").matchAll(GENERATED)].map(([, text, name, separator, style]) =>
    name
      ? { kind: "counter", name, style: style ?? "decimal", separator: separator && unescaped(separator) }
      : { kind: "text", text: unescaped(text ?? "") },
  );
}

/** Gives a document the generated content that depends on its sheets, until `stop` is called. */
export class PagedDocument {
  readonly #styles: PagedStyles;
  readonly #changes = new Changes();
  readonly #warnings = new Set<string>();
  /** Each function in the `content` of an element, as an index of the styles' parts. */
  readonly #uses: { element: Element; index: number }[];
  readonly #assignments: { element: Element; name: string; value: Part[] }[];
  readonly #restarts: (Restart & { element: Element })[];
  readonly #leaders: Leader[] = [];
  readonly #elements: Set<Element>;
  readonly #places: Places;
  readonly #marginSheet: CSSStyleSheet;
  #counters: Map<Element, Counters> | undefined;
  #numbers: number[] = [];
  #filled = "";

  constructor(styles: PagedStyles) {
    const changes = this.#changes;
    this.#styles = styles;
    for (const link of indirectLinks()) changes.setAttribute(link, "href", link.hash || "#");
    const sheet = changes.addSheet(styles.css + LEADER_CSS);
    this.#marginSheet = changes.addSheet("");
    this.#uses = marksOf(sheet, "--bezel-content", ["::before", "::after", "::marker"])
      .filter(({ element }) => element.checkVisibility())
      .flatMap(({ element, value }) => (styles.contents[Number(value)] ?? []).map((index) => ({ element, index })));
    this.#assignments = marksOf(sheet, "--bezel-strings")
      .filter(
        ({ element: { parentElement: parent } }) => !parent || parent === document.head || parent.checkVisibility(),
      )
      .flatMap(({ element, value }) =>
        (styles.assignments[Number(value)] ?? []).map(([name, parts]) => ({ element, name, value: parts })),
      );
    this.#restarts = this.#findRestarts(sheet);

    const targets: Element[] = [];
    for (const { element, index } of [
      ...this.#uses,
      ...styles.marginParts.map((index) => ({ element: document.documentElement, index })),
    ]) {
      const part = styles.parts[index];
      if (part?.kind === "leader") this.#leaders.push({ element, attribute: attributeFor(index), pattern: part.text });
      const target = part?.kind === "target" && this.#targetOf(part.link, element);
      if (target) targets.push(target);
    }
    this.#elements = new Set([...targets, ...[...this.#assignments, ...this.#restarts].map(({ element }) => element)]);
    this.#places = new Places(this.#elements, changes);
    placeLeaders(this.#leaders, changes);
    for (const { element, index } of this.#uses) changes.setAttribute(element, attributeFor(index), "");
  }

  /** Whether anything in the document depends on where its sheets end. */
  get needsPagination(): boolean {
    return this.#elements.size > 0 || this.#styles.marginParts.length > 0;
  }

  async fill(pagination: Pagination): Promise<Filling> {
    const { parts, marginParts, marginBoxes } = this.#styles;
    this.#places.update(pagination);
    this.#number(pagination.sheetCount);
    const texts = this.#uses.map(({ element, index }) => this.#textOf(parts[index], element));
    const marginTexts = marginParts.map((index) => this.#textsInMargin(parts[index]));
    const filled = JSON.stringify([texts, marginTexts]);
    const hasChanged = filled !== this.#filled;
    if (hasChanged) {
      this.#filled = filled;
      for (const [at, { element, index }] of this.#uses.entries())
        element.setAttribute(attributeFor(index), texts[at] ?? "");
      const styles = marginParts.map((index, at) => textPerSheet(`bezel-${index}`, marginTexts[at] ?? []));
      this.#marginSheet.replaceSync(styles.join("\n"));
      for (const warning of await loadMarginBoxes(marginBoxes, marginTexts.flat().join(""), this.#changes))
        this.#warnings.add(warning);
      // The new text may need a font, which begins to load when the page is laid out.
      if (this.#uses.length > 0) document.documentElement.getBoundingClientRect();
      await arrivalOfFonts();
      fillLeaders(this.#leaders);
    }
    return { hasChanged, numbers: this.#numbers, warnings: [...this.#warnings] };
  }

  stop(): void {
    this.#changes.undo();
  }

  #findRestarts(sheet: CSSStyleSheet): (Restart & { element: Element })[] {
    const byName = new Map(this.#styles.pageRestarts);
    const named = [
      { element: document.documentElement, value: "" },
      ...(byName.size > 0 ? marksOf(sheet, "--bezel-page") : []),
    ];
    const ofPages = named.flatMap(({ element, value }) => {
      const restart = byName.get(value);
      // Elements of one name that follow each other are one run of sheets.
      const isFirst =
        !value ||
        ![element.parentElement, element.previousElementSibling].some(
          (other) => other && getComputedStyle(other).page === value,
        );
      return restart && isFirst ? { element, ...restart } : [];
    });
    const ofElements = ["--bezel-counter-reset", "--bezel-counter-set"]
      .flatMap((property) => marksOf(sheet, property))
      .map(({ element, value }) => ({ element, value: Number(value) }));
    return [...ofPages, ...ofElements].filter(({ element }) => element.checkVisibility());
  }

  #number(sheetCount: number): void {
    const restarts = new Map(this.#restarts.map((restart) => [this.#places.of(restart.element)?.sheet, restart]));
    let number = 0;
    this.#numbers = Array.from({ length: sheetCount }, (_, sheet) => {
      const { value, adds } = restarts.get(sheet) ?? { value: 1, adds: true };
      number = adds ? number + value : value;
      return number;
    });
  }

  #targetOf(link: Part, element: Element): Element | undefined {
    const address = this.#textOf(link, element);
    const fragment = fragmentOf(address);
    if (fragment === undefined) return undefined;
    const target = elementNamed(fragment);
    if (!target) this.#warnings.add(`A cross-reference names #${fragment}, which is not in the document.`);
    return target;
  }

  #textOf(part: Part | undefined, element: Element, sheet?: number): string {
    switch (part?.kind) {
      case "text":
        return part.text;
      case "attr":
        return element.getAttribute(part.name) ?? "";
      case "content": {
        if (part.of === "before" || part.of === "after") {
          const parts = partsIn(getComputedStyle(element, `::${part.of}`).content);
          return parts.map((each) => this.#textOf(each, element)).join("");
        }
        const text = shownText(element)
          .replace(/[ \t\n\r\f]+/g, " ")
          .trim();
        return part.of === "first-letter" ? ([...text][0] ?? "") : text;
      }
      case "counter": {
        const values = this.#valuesOf(part.name, element, sheet).slice(part.separator === undefined ? -1 : 0);
        return values.map((value) => formatCounter(value, part.style)).join(part.separator);
      }
      case "target": {
        const target = this.#targetOf(part.link, element);
        return target ? this.#textOf(part.part, target) : "";
      }
      default:
        return "";
    }
  }

  #valuesOf(counter: string, element: Element, sheet = this.#places.of(element)?.sheet ?? 0): number[] {
    if (counter === "page") return [this.#numbers[sheet] ?? 1];
    if (counter === "pages") return [this.#numbers.length];
    this.#counters ??= countersAt(this.#elements);
    return this.#counters.get(element)?.get(counter) ?? [0];
  }

  #textsInMargin(part: Part | undefined): string[] {
    if (part?.kind !== "string")
      return this.#numbers.map((_, sheet) => this.#textOf(part, document.documentElement, sheet));
    const assigned = this.#assignments.flatMap(({ element, name, value }): (Place & { text: string })[] => {
      const place = name === part.name && this.#places.of(element);
      return place ? [{ ...place, text: value.map((each) => this.#textOf(each, element)).join("") }] : [];
    });
    const bySheet = Map.groupBy(assigned, ({ sheet }) => sheet);
    let carried = "";
    return this.#numbers.map((_, sheet) => {
      const [entry, here] = [carried, bySheet.get(sheet) ?? []];
      const [first] = here;
      carried = here.at(-1)?.text ?? entry;
      if (!first || part.which === "last") return carried;
      if (part.which === "first-except") return "";
      return part.which === "start" && !first.isAtTop ? entry : first.text;
    });
  }
}
