import { openAsBlob } from "node:fs";
import type { Provider } from "../index.ts";
import type { ZipEntry } from "../zip/directory.ts";
import { isMarkdown, serves } from "./served.ts";

export const START_PAGES = ["index.html", "index.htm", "index.md", "readme.md"];
const MOST_NAMED = 10;

/** Picks the only page among the names at the top of `what`, which has none of the usual start pages. */
export function onlyPage(what: string, names: string[], advice: string): string {
  const visible = names.filter((name) => !/^(\.|~\$)/.test(name)).sort();
  const html = visible.filter((name) => /\.(html?|xhtml)$/i.test(name));
  const pages = html.length > 0 ? html : visible.filter(isMarkdown);
  const [page] = pages;
  if (page && pages.length === 1) return page;
  if (!page) throw new Error(`${what} has no index.html or README.md, and no other page at its top. ${advice}`);
  const more = pages.length > MOST_NAMED ? ` and ${pages.length - MOST_NAMED} more` : "";
  throw new Error(
    `${what} has no index.html or README.md, and several other pages: ${pages.slice(0, MOST_NAMED).join(", ")}${more}. ${advice}`,
  );
}

async function entriesOf(zip: string): Promise<ZipEntry[]> {
  const { readDirectory } = await import("../zip/directory.ts");
  const blob = await openAsBlob(zip);
  const source = { size: blob.size, read: (start: number, end: number) => blob.slice(start, end).stream() };
  return await readDirectory({ name: zip, source, password: undefined });
}

export async function isEncrypted(zip: string): Promise<boolean> {
  return (await entriesOf(zip)).some((entry) => "encrypted" in entry && entry.encrypted);
}

/** Lists the pages that `files`, which serves the zip file `zip`, has at its top. */
export async function pagesInZip(zip: string, files: Provider): Promise<string[]> {
  const entries = await entriesOf(zip);
  const paths = entries.map(({ name }) => name.split(/[/\\]/).filter((part) => part !== "" && part !== "."));
  const pages = new Set<string>();
  // The top is the archive's own, or that of its only folder.
  for (const parts of paths.filter(({ length }) => length <= 2)) {
    const name = parts.at(-1) ?? "";
    if ((/\.x?html?$/i.test(name) || isMarkdown(name)) && (await serves(files, name))) pages.add(name);
  }
  return [...pages];
}
