export function escapeHtml(text: string): string {
  return text.replace(/[&<>"]/g, (character) => `&#${character.charCodeAt(0)};`);
}

/** Shows source that could not be typeset. The page's script reports each such element as an error. */
export function failedSource(tag: "pre" | "code", what: string, source: string, error: unknown): string {
  const problem = escapeHtml(`${what} is shown as source: ${error instanceof Error ? error.message : error}`);
  return `<${tag} data-problem="${problem}" title="${problem}">${escapeHtml(source)}</${tag}>`;
}
