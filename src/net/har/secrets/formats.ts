// Each function changes only the values that it must, and leaves every other byte as it was. A body is given in Latin-1,
// in which each character stands for one byte.
import { unescape as percentDecode } from "node:querystring";
import { isSecretName, type MapField, REDACTED, redactField } from "./fields.ts";

/** A field may hold a URL or JSON with fields of its own, which are searched to this depth. */
const DEEPEST = 3;
const JSON_START = /^(\xef\xbb\xbf)?\s*[[{]/;
/** The closing quote is optional, so that a text which is cut off is still read in one pass. */
const JSON_TOKEN = /("[^"\\]*(?:\\.[^"\\]*)*"?)(\s*:)?|-?\d[\d.eE+-]*|[[\]{}]/gs;

function mapValue(name: string, value: string, map: MapField, depth: number): string {
  const mapped = value && map(name, value);
  if (mapped !== value || depth >= DEEPEST) return mapped;
  if (JSON_START.test(value)) return mapJson(value, map, depth + 1);
  return /^(\/|[a-z][\w+.-]*:\/\/)\S*$/i.test(value) ? mapUrl(value, map, depth + 1) : value;
}

function mapForm(text: string, map: MapField, depth = 0): string {
  const decode = (part: string): string => percentDecode(part.replaceAll("+", " "));
  return text.replace(/(?<=^|&)([^&=]*)=([^&]*)/g, (pair, name: string, written: string) => {
    const value = decode(written);
    const mapped = mapValue(decode(name), value, map, depth);
    return mapped === value ? pair : `${name}=${encodeURIComponent(Buffer.from(mapped).toString())}`;
  });
}

/** The URL may be relative. */
export function mapUrl(url: string, map: MapField, depth = 0): string {
  return url
    .replace(/^([^/?#]*\/\/[^/?#:@]*:)[^/?#]*@/, `$1${REDACTED}@`)
    .replace(/(;jsessionid=)[^/?#;]+/i, `$1${REDACTED}`)
    .replace(/(?<=[?#])[^#]+/g, (fields) => mapForm(fields, map, depth));
}

function parseString(token: string): string {
  try {
    return JSON.parse(token);
  } catch {
    return token.slice(1);
  }
}

/**
 * The items of a list go by the list's name. A member named "value" goes by the name of its object, or by the member
 * "name" before it.
 */
function mapJson(text: string, map: MapField, depth = 0): string {
  const outer: { key: string; label: string }[] = [];
  let level = { key: "", label: "" };
  return text.replace(JSON_TOKEN, (token, string: string | undefined, colon: string | undefined) => {
    if (token === "{" || token === "[") {
      outer.push(level);
      level = { key: level.key, label: level.key };
    } else if (token === "}" || token === "]") level = outer.pop() ?? level;
    else if (string && colon) level.key = parseString(string);
    else {
      const value = string ? parseString(string) : token;
      const mapped = mapValue(level.key === "value" ? level.label : level.key, value, map, depth);
      if (level.key === "name" && !isSecretName(level.label)) level.label = value;
      if (mapped !== value) return JSON.stringify(mapped);
    }
    return token;
  });
}

function mapMultipart(text: string, boundary: string, map: MapField): string {
  const parts = text.split(`--${boundary}`).map((part) => {
    const start = part.indexOf("\r\n\r\n") + 4;
    const head = part.slice(0, start);
    const name = /;\s*name="?([^"\r\n;]*)/i.exec(head)?.[1];
    if (name === undefined || !part.endsWith("\r\n")) return part;
    return `${head}${mapValue(name, part.slice(start, -2), map, 0)}\r\n`;
  });
  return parts.join(`--${boundary}`);
}

function mapXml(text: string, map: MapField): string {
  return text.replace(/(<([\w:.-]+)(?:\s[^<>]*)?>)([^<]+)/g, (_, tag: string, name: string, value: string) =>
    value.trim() ? tag + map(name, value) : tag + value,
  );
}

/** Whether a body of this media type may have fields. `fetch` labels any string as plain text. */
export function mayHaveFields(type: string): boolean {
  return /^$|json|urlencoded|^multipart\/|^text\/plain|^(text|application)\/(soap\+)?xml/i.test(type);
}

export function mapBody(body: Buffer, type: string, map: MapField): Buffer {
  const text = body.toString("latin1");
  const boundary = /^multipart\/.*boundary="?([^";]+)/i.exec(type)?.[1];
  let mapped = text;
  if (boundary) mapped = mapMultipart(text, boundary, map);
  else if (JSON_START.test(text) || /json/i.test(type)) mapped = mapJson(text, map);
  else if (/xml/i.test(type)) mapped = mapXml(text, map);
  else if (/urlencoded/i.test(type) || /^[\w.%[\]-]+=\S*$/.test(text)) mapped = mapForm(text, map);
  return mapped === text ? body : Buffer.from(mapped, "latin1");
}

export const redactUrl = (url: string): string => mapUrl(url, redactField);
export const redactUpload = (body: Buffer, type: string): Buffer => mapBody(body, type, redactField);
