import { readFileSync } from "node:fs";
import { join, relative, sep } from "node:path";
import type { App, Provider } from "../index.ts";
import { contextParts, sealedDirectory } from "../internal.ts";
import type { Manifest } from "./manifest.ts";
import { PAYLOAD_INDEX, parsePayload } from "./payload.ts";

/** Serves a package's pages, and lets Chromium keep their files for as long as this build is the one that runs. */
export function packagedPages(app: App, { root, pages, spa }: Pick<Manifest, "root" | "pages" | "spa">): Provider {
  const file = join(root, PAYLOAD_INDEX);
  const index = readFileSync(file, "utf8");
  const { files } = parsePayload(index, file);
  const folder = relative(root, pages);
  const provider = sealedDirectory(pages, { spa }, (path) => files[join(folder, path).replaceAll(sep, "/")]?.sha256);
  contextParts(app).network.keptPages.keep(provider, index);
  return provider;
}
