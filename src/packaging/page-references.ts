import { readFile } from "node:fs/promises";
import { extname } from "node:path";
import { unescape as percentDecode } from "node:querystring";
import { BezelError } from "../base/errors.ts";
import { type Reference, referencesIn } from "../documents/references/references.ts";

const ORIGIN = "https://pages.invalid";

/** A frame may lead to a page that a router makes, and the other places that are left out often hold placeholders. */
function isRequired({ tag, attribute, isInert }: Reference): boolean {
  if (isInert || tag === "iframe") return false;
  return attribute === undefined || tag === "link" || ["src", "srcset", "poster"].includes(attribute);
}

/**
 * Refuses pages that load a file which is not among them. It starts from each HTML file and follows style sheets and
 * modules, so a file that nothing loads cannot stop the packaging.
 */
export async function checkReferences(files: Map<string, string>, routes: string[]): Promise<void> {
  const missing = new Set<string>();
  const reached = new Set([...files.keys()].filter((name) => /\.html?$/i.test(name)));
  for (const name of reached) {
    const text = await readFile(files.get(name) as string, "utf8");
    const kind = extname(name).toLowerCase();
    const language = kind.startsWith(".htm") ? "html" : kind === ".css" ? "css" : "js";
    const own = `${ORIGIN}/${name.split("/").map(encodeURIComponent).join("/")}`;
    for (const { url, written } of referencesIn(text, language, own).filter(isRequired)) {
      if (url.origin !== ORIGIN) continue;
      const path = percentDecode(url.pathname).slice(1);
      if (files.has(path) && /\.(css|m?js)$/i.test(path)) reached.add(path);
      if (!files.has(path) && !routes.some((route) => `/${path}`.startsWith(route)))
        missing.add(`  ${name} loads ${written}`);
    }
  }
  if (missing.size === 0) return;
  throw new BezelError(
    "bad-argument",
    `The pages load files that are not among them:\n${[...missing].join("\n")}\nAdd each file, and mind its letter case. If the program serves a path itself, list that in "bezel.routes".`,
  );
}
