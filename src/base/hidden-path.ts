/** Whether a relative path is that of a dot file, or leads through a dot folder other than `.well-known`. */
export function isHidden(path: string): boolean {
  return /(^|[/\\])\.(?!well-known([/\\]|$))/.test(path);
}

/** Whether a link leads to something hidden. pnpm and its like link each package to a dot folder in node_modules. */
export function isHiddenTarget(path: string): boolean {
  return isHidden(path.replace(/(?<=(^|[/\\])node_modules[/\\])\.(?=(pnpm|store|bun|deno)[/\\])/g, ""));
}
