import {
  isTokenAtKeyword,
  isTokenFunction,
  isTokenString,
  isTokenURL,
  TokenType,
  tokenize,
} from "@csstools/css-tokenizer";

/** Is shown each URL as it is written, and returns the URL to write in its place. */
export type MapUrl = (url: string) => string;

const TAKES_URL_STRINGS = /^(url|(-webkit-)?image-set)$/i;

function quoted(text: string): string {
  return `"${text.replace(/["\\<\n\r\f]/g, (character) => `\\${character.charCodeAt(0).toString(16)} `)}"`;
}

/** Maps the URLs that a style sheet or a style attribute loads, and leaves the rest of its text as it is. */
export function mapCssUrls(css: string, map: MapUrl): string {
  const functions: string[] = [];
  let rule = "";
  let result = "";
  for (const token of tokenize({ css })) {
    const [type, written] = token;
    if (isTokenAtKeyword(token)) rule = token[4].value.toLowerCase();
    else if (type === TokenType.Semicolon || type === TokenType.OpenCurly) rule = "";
    else if (isTokenFunction(token)) functions.push(token[4].value);
    else if (type === TokenType.OpenParen) functions.push("");
    else if (type === TokenType.CloseParen) functions.pop();

    const inside = functions.at(-1);
    const takesString = inside === undefined ? rule === "import" : TAKES_URL_STRINGS.test(inside);
    const url = isTokenURL(token) || (isTokenString(token) && takesString) ? token[4].value : undefined;
    const mapped = url === undefined || rule === "namespace" ? url : map(url);
    if (mapped === undefined || mapped === url) result += written;
    else result += isTokenURL(token) ? `url(${quoted(mapped)})` : quoted(mapped);
  }
  return result;
}
