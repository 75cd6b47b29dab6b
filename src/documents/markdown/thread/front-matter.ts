import { escapeHtml, failedSource } from "./html.ts";

/** It must begin with a key, or a document that begins with a horizontal rule would lose its first part. */
const FRONT_MATTER = /^--- *\n((?:#[^\n]*\n|\n)*[^\s:#*>[]+:.*?\n)--- *(?:\n|$)/s;

function row(tag: "th" | "td", values: Iterable<unknown>): string {
  return `<tr>${[...values].map((value) => `<${tag}>${htmlOf(value)}</${tag}>`).join("")}</tr>`;
}

function htmlOf(value: unknown): string {
  if (value instanceof Map)
    return `<table><thead>${row("th", value.keys())}<tbody>${row("td", value.values())}</table>`;
  return Array.isArray(value) ? `<table>${row("td", value)}</table>` : escapeHtml(String(value ?? ""));
}

/** Takes the YAML off the start of a document, and makes a table of it as GitHub does. */
export async function splitFrontMatter(source: string): Promise<{ table: string; markdown: string }> {
  const [whole, yaml] = FRONT_MATTER.exec(source) ?? [];
  if (!whole || !yaml) return { table: "", markdown: source };
  const { parse } = await import("yaml");
  const markdown = source.slice(whole.length);
  try {
    // The failsafe schema keeps values as they are written, so that version 1.10 does not become 1.1.
    return { table: htmlOf(parse(yaml, { schema: "failsafe", mapAsMap: true, logLevel: "error" })), markdown };
  } catch (error) {
    return { table: failedSource("pre", "The front matter", yaml, error), markdown };
  }
}
