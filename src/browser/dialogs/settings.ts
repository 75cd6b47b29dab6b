import { readFile, rename } from "node:fs/promises";
import { join } from "node:path";
import { promised } from "../../base/async.ts";
import { ignore } from "../../base/errors.ts";
import { saveFile } from "../../base/save-file.ts";
import { platform } from "../../platform/current.ts";
import { safeName } from "../../view/downloads/file-name.ts";

export interface Settings {
  version: number;
  folder?: string;
  /** The choices for the Type field. */
  types: string[];
}

const DEFAULTS: Settings = {
  version: 1,
  types: [
    "text/html",
    "text/plain",
    "text/csv",
    "application/json",
    "application/pdf",
    "application/zip",
    "image/png",
    "image/jpeg",
    "image/svg+xml",
    "audio/mpeg",
    "video/mp4",
    "application/octet-stream",
  ],
};

function fileOf(appName: string): string {
  return join(platform.files.userFolder("settings"), safeName(appName) || "bezel", "save-dialog.json");
}

function isSettings(value: Partial<Settings> | null): boolean {
  const { version, folder = "", types = [] } = value ?? {};
  return (
    typeof version === "number" &&
    typeof folder === "string" &&
    Array.isArray(types) &&
    types.every((type) => typeof type === "string")
  );
}

/**
 * Reads the settings, and keeps any fields that a later version added. An invalid file is renamed, so that it is not
 * overwritten.
 */
export async function readSettings(appName: string): Promise<Settings> {
  const file = fileOf(appName);
  const bytes = await readFile(file).catch(ignore);
  if (!bytes) return DEFAULTS;
  // Editors on Windows add a BOM, or save as UTF-16. This decoder follows the BOM, and otherwise reads UTF-8.
  const { legacyHookDecode } = await import("@exodus/bytes/encoding-lite.js");
  const value = await promised(() => JSON.parse(legacyHookDecode(bytes))).catch(ignore);
  if (isSettings(value)) return { ...DEFAULTS, ...value };
  await rename(file, `${file}.damaged`).catch(ignore);
  return DEFAULTS;
}

export async function rememberFolder(appName: string, folder: string): Promise<void> {
  await saveFile(fileOf(appName), `${JSON.stringify({ ...(await readSettings(appName)), folder }, null, 2)}\n`);
}
