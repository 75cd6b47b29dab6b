import type { PagedStyles, Part, Restart } from "../../../page/paged-media.ts";
import { underConditions } from "../../../page/print-survey.ts";
import {
  type Item,
  isString,
  keywordOf,
  nameOf,
  parseCss,
  splitList,
  textOf,
  urlOf,
  type Value,
  withoutSpaces,
  write,
} from "./css-rules.ts";
import type { StyleSheet } from "./style-sheets.ts";

const MARKERS = ["content", "strings", "page", "counter-reset", "counter-set"];
const GROUPING_RULE = /^@(media|supports|layer|container|scope)$/;
const LEADERS: Record<string, string> = { dotted: ". ", solid: "_", space: " " };
/** This counts the sheets, whatever the page does to its own count. */
const SHEET_COUNTER = "bezel-sheet";

interface Declaration {
  property: string;
  values: Value[];
  /** "!important" or nothing. */
  priority: string;
}

function declarationsIn(items: Item[]): Declaration[] {
  return items
    .filter(({ block }) => !block)
    .map((item) => {
      const values = withoutSpaces(item.head).slice(2);
      const isImportant = textOf(values.at(-2)) === "!";
      return {
        property: keywordOf(item),
        values: isImportant ? values.slice(0, -2) : values,
        priority: isImportant ? "!important" : "",
      };
    });
}

const writeList = (values: Value[]): string => values.map((value) => write([value])).join(" ");

function counterOf(list: Value[][], isNested: boolean): Part {
  const [name = "", ...rest] = list.map(([value]) => textOf(value));
  const separator = isNested ? rest.shift() : undefined;
  return { kind: "counter", name, separator, style: rest[0]?.toLowerCase() || "decimal" };
}

function partOf(value: Value | undefined): Part | undefined {
  if (!value) return undefined;
  const text = isString(value) ? textOf(value) : urlOf(value);
  if (text !== undefined) return { kind: "text", text };
  const list = splitList(value.inside);
  const [first, second] = list.map(([each]) => each);
  const name = nameOf(value);
  switch (name) {
    case "attr":
      return { kind: "attr", name: textOf(first) };
    case "content":
      return { kind: "content", of: textOf(first) };
    case "counter":
    case "counters":
      return counterOf(list, name === "counters");
    case "string":
      return { kind: "string", name: textOf(first), which: textOf(second) };
    case "leader":
      return { kind: "leader", text: first && isString(first) ? textOf(first) : (LEADERS[textOf(first)] ?? ". ") };
    case "target-text":
    case "target-counter":
    case "target-counters": {
      const link = partOf(first);
      const part: Part =
        name === "target-text"
          ? { kind: "content", of: textOf(second) }
          : counterOf(list.slice(1), name === "target-counters");
      return link && { kind: "target", link, part };
    }
    default:
      return undefined;
  }
}

/** Returns the number that a counter property gives for `page`, if it names that counter. */
function pageNumberIn(values: Value[], usual: number): number | undefined {
  const at = values.findIndex((value) => textOf(value) === "page");
  const number = Number.parseInt(textOf(values[at + 1]), 10);
  return at < 0 ? undefined : Number.isNaN(number) ? usual : number;
}

/** Turns the parts of CSS Paged Media that Chromium lacks into CSS that it has, as `PagedStyles` describes. */
class Translator {
  readonly styles: PagedStyles = {
    css: "",
    parts: [],
    contents: [],
    assignments: [],
    marginParts: [],
    pageRestarts: [],
    marginBoxes: [],
  };
  /** The font declarations of the page rules, by selector. A margin box inherits them. */
  readonly #pageFonts = new Map<string, string>();
  readonly #boxes: { page: string; box: string; declarations: Declaration[] }[] = [];
  readonly #restartsCount: boolean;

  constructor(restartsCount: boolean) {
    this.#restartsCount = restartsCount;
  }

  rules(items: Item[]): string {
    const translated = items.map((item) => {
      const { head, block } = item;
      if (!block)
        return declarationsIn([item])
          .map((each) => this.#declaration(each))
          .join("");
      const keyword = keywordOf(item);
      if (keyword === "@page")
        return underConditions([write(head)], this.#pageRule(write(head.slice(1)).trim(), block));
      return keyword.startsWith("@") && !GROUPING_RULE.test(keyword)
        ? ""
        : underConditions([write(head)], this.rules(block));
    });
    return translated.join("");
  }

  /** A box's font and its text may come from different rules, so each box is given all that may apply to it. */
  get marginBoxes(): PagedStyles["marginBoxes"] {
    return this.#boxes.map(({ page, box, declarations }) => {
      const sameBox = this.#boxes.filter((other) => other.box === box);
      const general = sameBox.filter((other) => other.page === "").flatMap((other) => other.declarations);
      const fonts = [this.#pageFonts.get(""), this.#pageFonts.get(page), fontOf(general), fontOf(declarations)];
      const values = sameBox.flatMap((other) => other.declarations).flatMap((each) => each.values);
      const pictures = declarations.flatMap((each) => each.values).flatMap((value) => urlOf(value) ?? []);
      return { font: fonts.join(";"), text: values.filter(isString).map(textOf).join(""), pictures };
    });
  }

  #declaration({ property, values, priority }: Declaration): string {
    const { contents, assignments } = this.styles;
    const mark = (name: string, value: unknown): string => `--bezel-${name}: ${value ?? "none"} ${priority};`;
    switch (property) {
      case "content": {
        const indexes: number[] = [];
        const content = this.#replace(
          values,
          indexes,
          ({ kind }) => kind === "target" || kind === "leader",
          (index) => `attr(data-bezel-${index})`,
        );
        return `content: ${content} ${priority}; ${mark("content", indexes.length > 0 ? contents.push(indexes) - 1 : undefined)}`;
      }
      case "string-set": {
        const list = splitList(values).filter((each) => each.length > 1);
        const assigned = list.map(([name, ...parts]): [string, Part[]] => [
          textOf(name),
          parts.flatMap((part) => partOf(part) ?? []),
        ]);
        return mark("strings", assigned.length > 0 ? assignments.push(assigned) - 1 : undefined);
      }
      case "page":
        return this.#restartsCount ? mark("page", writeList(values)) : "";
      case "counter-reset":
      case "counter-set":
        return this.#restartsCount ? mark(property, pageNumberIn(values, 1)) : "";
      default:
        return "";
    }
  }

  #pageRule(selector: string, block: Item[]): string {
    const declarations = declarationsIn(block);
    this.#pageFonts.set(selector, `${this.#pageFonts.get(selector) ?? ""};${fontOf(declarations)}`);
    let css = "";
    for (const { property, values } of declarations) {
      const restart = restartIn(selector, property, values);
      if (restart) this.styles.pageRestarts.push([selector.replace(/\s*:first$/i, ""), restart]);
      const others = values.filter((value) => textOf(value) !== "none");
      if (property === "counter-increment") css += `counter-increment: ${writeList(others)} ${SHEET_COUNTER};`;
    }
    for (const item of block)
      if (item.block)
        css += underConditions([write(item.head)], this.#marginBox(selector, keywordOf(item), item.block));
    return css;
  }

  #marginBox(page: string, box: string, block: Item[]): string {
    const declarations = declarationsIn(block);
    this.#boxes.push({ page, box, declarations });
    const isOurs = (part: Part): boolean =>
      part.kind === "counter"
        ? part.name === "page" && this.#restartsCount
        : part.kind === "string" || part.kind === "target";
    const contents = declarations
      .filter(({ property }) => property === "content")
      .map(({ values, priority }) => {
        const content = this.#replace(
          values,
          this.styles.marginParts,
          isOurs,
          (index) => `counter(${SHEET_COUNTER}, bezel-${index})`,
        );
        return `content: ${content} ${priority};`;
      });
    return contents.join("");
  }

  /** Writes a `content` value in which the functions that `isOurs` picks have stand-ins, and adds those to `indexes`. */
  #replace(
    values: Value[],
    indexes: number[],
    isOurs: (part: Part) => boolean,
    standIn: (index: number) => string,
  ): string {
    const written = values.map((value) => {
      const part = partOf(value);
      if (!part || !isOurs(part)) return write([value]);
      const index = this.styles.parts.push(part) - 1;
      indexes.push(index);
      return standIn(index);
    });
    return written.join(" ");
  }
}

function fontOf(declarations: Declaration[]): string {
  const fonts = declarations.filter(({ property }) => /^(font|--)/.test(property));
  return fonts.map(({ property, values }) => `${property}: ${writeList(values)}`).join(";");
}

/** A page rule restarts the count on the document's first sheet, or on the first of a run of sheets with one name. */
function restartIn(selector: string, property: string, values: Value[]): Restart | undefined {
  const [isFirst, isNamed] = [/^:first$/i.test(selector), /^[^:,\s]+(:first)?$/i.test(selector)];
  if (!(isFirst || isNamed) || !property.startsWith("counter-")) return undefined;
  const adds = property === "counter-increment";
  const value = pageNumberIn(values, isFirst && !adds ? 0 : 1);
  return value === undefined || (adds && value === 1) ? undefined : { value, adds };
}

export function translate(sheets: StyleSheet[], restartsCount: boolean): PagedStyles {
  const translator = new Translator(restartsCount);
  const rules = sheets.map(({ text, url, conditions }) =>
    underConditions(conditions, translator.rules(parseCss(text, url))),
  );
  const { styles, marginBoxes } = translator;
  const properties = MARKERS.map((name) => `@property --bezel-${name} { syntax: "*"; inherits: false }`);
  const counting = styles.marginParts.length > 0 ? `@page { counter-increment: ${SHEET_COUNTER} }` : "";
  const isNeeded = styles.parts.length > 0 || restartsCount;
  return { ...styles, marginBoxes, css: isNeeded ? [...properties, counting, ...rules].join("\n") : "" };
}
