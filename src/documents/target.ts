import { readdirSync, realpathSync, statSync } from "node:fs";
import { open } from "node:fs/promises";
import { basename, join, parse, resolve } from "node:path";
import { fileURLToPath } from "node:url";
import { archive, directory, type FileOptions, type Provider } from "../index.ts";
import { singleFile, type Warn } from "./file/single-file.ts";
import { type MarkdownOptions, withMarkdown } from "./markdown/provider.ts";
import { withHiddenAssets } from "./page-parts.ts";
import { isMarkdown, ORIGIN, serves, urlOf } from "./served.ts";
import { isEncrypted, onlyPage, pagesInZip, START_PAGES } from "./start-page.ts";

export { ORIGIN };

export interface TargetOptions extends MarkdownOptions {
  /** Is told of each file that the page asks for and may not read. */
  warn: Warn;
  spa?: boolean;
  password?: string;
}

/** A target is a file, folder or URL to show as a page. A local one has a provider, which is served at ORIGIN. */
export interface Target {
  url: string;
  provider?: Provider;
  /** The default name of the output file, with no extension. */
  name: string;
  /** The target's path, if it is a single file. */
  file?: string;
  folder?: string;
  isPdf?: boolean;
  isZip?: boolean;
  isEncrypted?: boolean;
}

type Content = Omit<Target, "name">;

/** An index page is served at the root, and any other page under its own name. `spa` falls back to either. */
function startAt(page: string, spa: boolean | undefined): { url: string; files: FileOptions } {
  const isIndex = /^index\.html?$/i.test(page);
  const index = isIndex || (spa && !isMarkdown(page)) ? page : undefined;
  return { url: urlOf(index ? "" : page), files: { spa, index } };
}

function folderTarget(folder: string, options: TargetOptions): Content {
  const names = readdirSync(folder).sort().reverse();
  const isFile = (name: string): boolean => statSync(join(folder, name), { throwIfNoEntry: false })?.isFile() === true;
  const page =
    START_PAGES.map((start) => names.find((name) => name.toLowerCase() === start)).find(Boolean) ??
    onlyPage(folder, names.filter(isFile), "Name a file inside it, or add one.");
  const { url, files: start } = startAt(page, options.spa);
  const files = withHiddenAssets((more) => directory(folder, { ...start, ...more }));
  return { url, provider: withMarkdown(files, options), folder };
}

async function zipTarget(file: string, options: TargetOptions): Promise<Content> {
  const { spa, password } = options;
  const files = archive(file, { password, root: "*" });
  let page: string | undefined;
  for (const start of START_PAGES) page ??= (await serves(files, start)) ? start : undefined;
  page ??= onlyPage(file, await pagesInZip(file, files), "Unpack it and name a file, or add one.");
  const { url, files: start } = startAt(page, spa);
  const provider = withMarkdown(
    withHiddenAssets((more) => archive(file, { password, root: "*", ...start, ...more })),
    options,
  );
  return { url, provider, file, isZip: true, isEncrypted: password !== undefined && (await isEncrypted(file)) };
}

async function mhtmlTarget(file: string): Promise<Content> {
  const { mhtmlSite } = await import("./mhtml/archive.ts");
  const { provider, path } = await mhtmlSite(file);
  return { url: urlOf(path), provider, file };
}

async function fileTarget(file: string, type: string | undefined, options: TargetOptions): Promise<Content> {
  const { provider, path } = await singleFile(file, type, options);
  return { url: urlOf(path), provider, file, isPdf: type === "application/pdf" };
}

async function firstBytes(file: string): Promise<string> {
  const handle = await open(file);
  const { buffer, bytesRead } = await handle.read(Buffer.alloc(64)).finally(() => handle.close());
  return buffer.toString("latin1", 0, bytesRead);
}

async function contentOfFile(given: string, options: TargetOptions): Promise<Content> {
  const path = realpathSync(given);
  const head = await firstBytes(path);
  if (/\.zip$/i.test(path) || head.startsWith("PK\x03\x04")) return zipTarget(path, options);
  if (/\.mht(ml)?$/i.test(path) || head.startsWith("From: <Saved by ")) return mhtmlTarget(path);
  if (head.startsWith("%PDF-")) return fileTarget(path, "application/pdf", options);
  if (/\.pdf$/i.test(path)) throw new Error(`${given} is not a PDF file, or it is damaged.`);
  return fileTarget(
    path,
    !isMarkdown(path) && /^\W*<(!doctype html|html)/i.test(head) ? "text/html" : undefined,
    options,
  );
}

export async function resolveTarget(text: string, options: TargetOptions): Promise<Target> {
  if (/^(https?:\/\/|data:|about:)/i.test(text))
    return { url: text, name: URL.parse(text)?.hostname.replace(/[^\w.-]/g, "") || "page" };
  const given = /^file:\/\//i.test(text) ? fileURLToPath(text) : text;
  const stats = statSync(given, { throwIfNoEntry: false });
  if (!stats) throw new Error(`There is no file or folder ${given}. A URL starts with https:// or http://.`);
  // The output is named as the user named the target, and not after what a link leads to.
  if (stats.isDirectory())
    return { ...folderTarget(realpathSync(given), options), name: basename(resolve(given)) || "index" };
  if (!stats.isFile()) throw new Error(`${given} is not an ordinary file. Save it to one first.`);
  return { ...(await contentOfFile(given, options)), name: parse(given).name };
}
