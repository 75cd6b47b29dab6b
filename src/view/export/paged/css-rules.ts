import {
  type CSSToken,
  isTokenFunction,
  isTokenString,
  isTokenURL,
  TokenType,
  tokenize,
} from "@csstools/css-tokenizer";
import { underConditions } from "../../../page/print-survey.ts";

/** A token, or a function or bracket with what is inside it. */
export interface Value {
  token: CSSToken;
  inside?: Value[];
}

/** A rule, which has a `block`, or else a declaration or a statement. `head` is all that comes before the block. */
export interface Item {
  head: Value[];
  block?: Item[];
}

const CLOSERS: Partial<Record<TokenType, [TokenType, string]>> = {
  [TokenType.Function]: [TokenType.CloseParen, ")"],
  [TokenType.OpenParen]: [TokenType.CloseParen, ")"],
  [TokenType.OpenSquare]: [TokenType.CloseSquare, "]"],
  [TokenType.OpenCurly]: [TokenType.CloseCurly, "}"],
};
const SKIPPED = [TokenType.Comment, TokenType.CDO, TokenType.CDC, TokenType.EOF];

function itemsOf(values: Value[]): Item[] {
  const items: Item[] = [];
  let head: Value[] = [];
  for (const value of values) {
    const [type] = value.token;
    if (type === TokenType.OpenCurly || type === TokenType.Semicolon) {
      items.push({ head, block: value.inside && itemsOf(value.inside) });
      head = [];
    } else if (head.length > 0 || type !== TokenType.Whitespace) head.push(value);
  }
  return [...items, { head }].filter((item) => item.head.length > 0);
}

/** Parses a style sheet, and keeps the declarations that Chromium would drop. Its URLs are resolved against `base`. */
export function parseCss(css: string, base: string): Item[] {
  const top: Value[] = [];
  const open: Required<Value>[] = [];
  for (const token of tokenize({ css })) {
    const parent = open.at(-1);
    if (parent && token[0] === CLOSERS[parent.token[0]]?.[0]) open.pop();
    else if (!SKIPPED.includes(token[0])) {
      const isUrl = isTokenURL(token) || (isTokenString(token) && parent && nameOf(parent) === "url");
      if (isUrl && !token[4].value.startsWith("#")) {
        token[4].value = URL.parse(token[4].value, base)?.href ?? token[4].value;
        token[1] = isTokenURL(token) ? `url(${JSON.stringify(token[4].value)})` : JSON.stringify(token[4].value);
      }
      const value: Value = CLOSERS[token[0]] ? { token, inside: [] } : { token };
      (parent?.inside ?? top).push(value);
      if (value.inside) open.push(value as Required<Value>);
    }
  }
  return itemsOf(top);
}

export function write(values: Value[]): string {
  return values.map(({ token, inside }) => token[1] + (inside ? write(inside) + CLOSERS[token[0]]?.[1] : "")).join("");
}

/** Returns a name, string, URL or number without its quotes and escapes. */
export function textOf(value: Value | undefined): string {
  return String((value?.token[4] as { value?: unknown } | undefined)?.value ?? "");
}

/** Returns the name of a function in lower case, and undefined for any other value. */
export function nameOf(value: Value): string | undefined {
  return isTokenFunction(value.token) ? textOf(value).toLowerCase() : undefined;
}

/** Returns the name of a declaration's property, or of an at-rule with its "@", in lower case. */
export function keywordOf({ head: [first] }: Item): string {
  return (first?.token[0] === TokenType.AtKeyword ? "@" : "") + textOf(first).toLowerCase();
}

export function withoutSpaces(values: Value[] = []): Value[] {
  return values.filter(({ token }) => token[0] !== TokenType.Whitespace);
}

/** Splits a list at its commas, and leaves out its spaces. */
export function splitList(values: Value[] = []): Value[][] {
  const lists: Value[][] = [[]];
  for (const value of withoutSpaces(values))
    if (value.token[0] === TokenType.Comma) lists.push([]);
    else lists.at(-1)?.push(value);
  return lists;
}

export function isString({ token }: Value): boolean {
  return isTokenString(token);
}

/** Returns the address in a `url()`, and undefined for any other value. */
export function urlOf(value: Value): string | undefined {
  if (isTokenURL(value.token)) return textOf(value);
  return nameOf(value) === "url" ? textOf(withoutSpaces(value.inside)[0]) : undefined;
}

/** Lists the sheets that a sheet imports, each with the at-rules that stand for the conditions of its import. */
export function importsOf(css: string, base: string): { url: string; conditions: string[] }[] {
  return parseCss(css, base).flatMap((item) => {
    const [address, ...rest] = keywordOf(item) === "@import" ? withoutSpaces(item.head.slice(1)) : [];
    const url = address && URL.parse(urlOf(address) ?? textOf(address), base)?.href;
    if (!url) return [];
    const conditions: string[] = [];
    for (const keyword of ["layer", "supports"]) {
      if (textOf(rest[0]).toLowerCase() !== keyword) continue;
      const inside = write(rest.shift()?.inside ?? []);
      conditions.push(keyword === "layer" ? `@layer ${inside}` : `@supports (${inside})`);
    }
    if (rest.length > 0) conditions.push(`@media ${rest.map((value) => write([value])).join(" ")}`);
    return { url, conditions };
  });
}

/** Returns a sheet's `@font-face` rules, under the at-rules that they have in it. */
export function fontFacesOf(items: Item[]): string {
  const faces = items.map((item) => {
    if (!item.block) return "";
    const isFace = keywordOf(item) === "@font-face";
    const inside = isFace ? item.block.map(({ head }) => write(head)).join(";") : fontFacesOf(item.block);
    return underConditions([write(item.head)], inside);
  });
  return faces.join("");
}
