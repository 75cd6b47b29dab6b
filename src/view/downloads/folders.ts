import { join, resolve } from "node:path";
import type { Handlers } from "../../api/handlers.ts";
import { check } from "../../base/check.ts";
import { platform } from "../../platform/current.ts";

export const { downloadsFolder } = platform.files;

/**
 * Saves every download in a folder, under a name that is free: "a.txt", then "a (1).txt".
 * @example
 * app.use(saveToFolder("downloads"));
 */
export function saveToFolder(folder: string): Handlers {
  check(typeof folder === "string" && folder !== "", "The folder", "a path", folder);
  const root = resolve(folder);
  return { onBeforeDownload: ({ download }) => ({ path: join(root, download.suggestedName), overwrite: false }) };
}
