import { readFile } from "node:fs/promises";
import { unescape as percentDecode } from "node:querystring";
import { MiB } from "../base/limits.ts";
import { decodeText } from "../http/decode-text.ts";
import { charsetOf, typeByExtension } from "../http/media-type.ts";
import type { Provider } from "../index.ts";
import type { Language, Reference } from "./references/references.ts";

export const ORIGIN = "https://target.bezel.invalid";
/** A longer text is not searched for names, because it would have to be held in memory. */
export const LONGEST_TEXT = 32 * MiB;

/** Returns the URL of a path that is written with slashes. */
export function urlOf(path: string): string {
  // The round trip through bytes replaces a lone surrogate, which cannot be percent-encoded.
  return `${ORIGIN}/${Buffer.from(path).toString().split("/").map(encodeURIComponent).join("/")}`;
}

export function pathOf(url: URL | string): string {
  return percentDecode(new URL(url).pathname.slice(1));
}

/** Asks a provider for a path, as a page at ORIGIN would. */
export async function ask(provider: Provider, path: string, init?: RequestInit): Promise<Response | undefined> {
  const answer = await provider(new Request(urlOf(path), init), { path, mimeType: typeByExtension, network: fetch });
  return answer instanceof Response ? answer : undefined;
}

export async function serves(provider: Provider, path: string, init?: RequestInit): Promise<boolean> {
  return (await ask(provider, path, { ...init, method: "HEAD" }))?.ok === true;
}

export function isMarkdown(path: string): boolean {
  return /\.(md|markdown|mdown|mkd)$/i.test(path);
}

export function languageOf(type: string): Language | undefined {
  if (/^(text\/html|application\/xhtml|image\/svg)/.test(type)) return "html";
  return type.startsWith("text/css") ? "css" : /^(text|application)\/javascript/.test(type) ? "js" : undefined;
}

/** Decodes a file by the charset of its media type, as a browser does: a byte that is not valid becomes U+FFFD. */
export async function textOf(bytes: Uint8Array, type: string): Promise<string> {
  const { legacyHookDecode, normalizeEncoding } = await import("@exodus/bytes/encoding.js");
  return legacyHookDecode(bytes, normalizeEncoding(charsetOf(type) ?? "") ?? "utf-8");
}

/** Reads a file that is UTF-8, or that has a byte order mark. */
export async function readText(path: string): Promise<string> {
  return await decodeText(await readFile(path), path);
}

/** Lists the files at ORIGIN that a file's text loads. */
export async function localReferences(text: string, language: Language, path: string): Promise<Reference[]> {
  const { referencesIn } = await import("./references/references.ts");
  return referencesIn(text, language, urlOf(path)).filter(({ url }) => url.origin === ORIGIN);
}

export function isFrame({ tag = "" }: Reference): boolean {
  return ["iframe", "frame", "object", "embed"].includes(tag);
}
