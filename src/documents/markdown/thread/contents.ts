import type { Heading } from "./headings.ts";

const LEVELS = 3;
/** The text of a code block is escaped, so an example of the marker does not match. */
const MARKER = /^<p>\[TOC\]\s*<\/p>$/gim;

function listOf(headings: Heading[]): string {
  const depths = [...new Set(headings.map(({ depth }) => depth))].sort().slice(0, LEVELS);
  const links = headings
    .filter(({ depth, text }) => depths.includes(depth) && text.trim() !== "")
    .map(
      ({ depth, id, label }) => `<a class="level-${depths.indexOf(depth) + 1}" href="#${id}"><span>${label}</span></a>`,
    );
  return links.length > 0 ? `<nav class="contents" dir="auto">${links.join("\n")}</nav>` : "";
}

/**
 * Puts a table of contents in place of the first [TOC] line. With no such line, one that `isWanted` goes at the start,
 * below the title. A title is a first heading that outranks all the others, and is not listed.
 */
export function withContents(body: string, headings: Heading[], isWanted: boolean): string {
  const marker = body.search(MARKER);
  if (marker < 0 && !isWanted) return body;
  const [first, ...rest] = headings;
  const title = first && rest.length > 0 && rest.every(({ depth }) => depth > first.depth) ? first : undefined;
  const list = listOf(title ? rest : headings);
  if (marker >= 0) return body.replace(MARKER, (_, at) => (at === marker ? list : ""));
  const end = title && `</h${title.depth}>`;
  const at = end ? body.indexOf(end, body.indexOf(`<h${title.depth} id="${title.id}">`)) + end.length : 0;
  return body.slice(0, at) + list + body.slice(at);
}
