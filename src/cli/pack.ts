import { readdirSync, statSync } from "node:fs";
import { join, sep } from "node:path";
import type { RenderJob } from "../render/index.ts";
import { isMarkdown } from "./markdown.ts";
import { ORIGIN, type Target } from "./target.ts";

const REFERENCE =
  /(?:\b(?:src|poster)=|<link\b[^>]*?\bhref=|url\(|@import |\bimport\(?|\bfrom)\s*(?:"([^"]+)"|'([^']+)'|([^\s"'()>]+))/g;
const NO_SCRIPT = `<meta http-equiv="content-security-policy" content="script-src 'none'">`;

/** A target as a job's source, since a worker cannot read this disk: all of a folder, or else the page and what it names. */
export async function pack({ url, provider, folder }: Target): Promise<RenderJob["source"]> {
  if (!provider) return { url };
  const files: Record<string, string | Uint8Array> = {};
  const pathOf = (place: URL): string => decodeURIComponent(place.pathname.slice(1)).replace(/(^|\/)$/, "$1index.html");

  async function add(place: URL, isStart = false): Promise<void> {
    const path = pathOf(place);
    if (place.origin !== ORIGIN || path in files) return;
    const mount = {
      path: isStart ? decodeURIComponent(place.pathname.slice(1)) : path,
      mimeType: () => "application/octet-stream",
      network: fetch,
    };
    const response = await provider?.(
      new Request(place, { headers: isStart ? { "sec-fetch-mode": "navigate" } : {} }),
      mount,
    );
    if (!(response instanceof Response) || !response.ok) return;
    const bytes = Buffer.from(await response.arrayBuffer());
    files[path] = bytes;
    if (!isStart && !/\.(html?|css|m?js|svg)$/i.test(path)) return;
    for (const match of bytes.toString().matchAll(REFERENCE)) {
      const next = URL.parse(
        match
          .slice(1)
          .find(Boolean)
          ?.replace(/%(?![\da-f]{2})/gi, "%25") ?? "",
        place.href,
      );
      if (next) await add(next);
    }
  }

  const start = new URL(url);
  await add(start, true);
  const names = folder
    ? readdirSync(folder, { recursive: true, encoding: "utf8" }).filter(
        (name) => !/(^|[/\\])(\.|node_modules)/.test(name),
      )
    : [];
  for (const name of names) {
    if (statSync(join(folder as string, name), { throwIfNoEntry: false })?.isFile())
      await add(new URL(name.split(sep).map(encodeURIComponent).join("/"), `${ORIGIN}/`));
  }
  const path = pathOf(start);
  if (path === "index.html") return { files };
  // The job starts at index.html, and the page has to stay in its own folder for its links' sake.
  files[`${path}.html`] = isMarkdown(path)
    ? String(files[path]).replace("<!doctype html>", `$&${NO_SCRIPT}`)
    : (files[path] as Uint8Array);
  files["index.html"] =
    `<script>location.replace(decodeURIComponent("${encodeURIComponent(`${start.pathname}.html`)}"))</script>`;
  return { files };
}
