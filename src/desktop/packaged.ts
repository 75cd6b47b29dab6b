// In a package, this file takes the place of index.ts. It is then in node_modules/bezel/dist of the payload.
import { readFileSync } from "node:fs";
import { fileURLToPath } from "node:url";
import type { App } from "../index.ts";
import { readManifest } from "./manifest.ts";
import { packagedPages } from "./packaged-pages.ts";
import { start } from "./start.ts";
import type { StartedApp, StartOptions } from "./types.ts";

export async function startApp(options: StartOptions = {}): Promise<StartedApp> {
  const manifest = readManifest(fileURLToPath(new URL("../../..", import.meta.url)));
  const pages = (app: App) => packagedPages(app, manifest);
  return await start(
    { settings: manifest, icon: readFileSync(manifest.icon), resources: manifest.root, pages },
    options,
  );
}
