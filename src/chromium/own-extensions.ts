import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { makeFolder } from "../base/make-folder.ts";
import { extensionId } from "../platform/extension-identity.ts";

/** Writes one of bezel's extensions into a browser's folder, and returns its path. */
export function writeExtension(folder: string, key: string, manifest = {}, files: Record<string, string> = {}): string {
  const path = join(folder, extensionId(key));
  const text = JSON.stringify({ manifest_version: 3, name: "bezel", version: "1", key, ...manifest });
  // A launch waits for these small files, and handing them to another thread takes longer than writing them.
  makeFolder(path);
  for (const [name, content] of Object.entries({ ...files, "manifest.json": text }))
    writeFileSync(join(path, name), content);
  return path;
}

/**
 * Says how to start a browser that runs only the extensions with these keys. The switch takes folders and remembers
 * their ids, so each gets an empty extension, which the real one replaces when it is needed.
 */
export function allowOnlyExtensions(folder: string, keys: readonly string[]): { switches: string[]; cwd?: string } {
  if (keys.length === 0) return { switches: [] };
  const paths = keys.map((key) => writeExtension(folder, key));
  // A comma separates the paths, so a folder with one in its name cannot be written out.
  const isRelative = folder.includes(",");
  const switches = [
    `--disable-extensions-except=${isRelative ? keys.map(extensionId) : paths}`,
    // With this feature, Google Chrome would turn bezel's extensions off too.
    "--disable-features=DisableDisableExtensionsExceptCommandLineSwitch",
    // Where a policy forbids extensions, Chromium would wait at a dialog about these.
    "--noerrdialogs",
  ];
  return { switches, ...(isRelative && { cwd: folder }) };
}
