import { cpSync, existsSync, mkdtempSync, renameSync, rmSync } from "node:fs";
import { dirname, join } from "node:path";
import { BezelError, messageOf } from "../../base/errors.ts";
import { makeFolder } from "../../base/make-folder.ts";
import { warnOnce } from "../../base/warnings.ts";
import { customSchemes } from "../session/schemes.ts";

/** Cookies are not among these, because Chromium keeps them under another key and in another place. */
const STORES = ["Local Storage", "IndexedDB", "File System"];

/** Electron lowers the ASCII letters of a partition's name, and escapes it as the path of a URL, which keeps "@" and "/". */
export function electronFolderOf(sessionData: string, partition: string): string {
  const lowered = partition.replace(/[A-Z]/g, (letter) => letter.toLowerCase());
  return join(sessionData, "Partitions", lowered.replace(/[^\w!$&'()*+,./;=@~-]/gu, encodeURIComponent));
}

function warnOfCustomSchemes(electronProfile: string): void {
  // Only the pages of a standard scheme have storage.
  for (const [scheme, { standard }] of customSchemes)
    if (standard)
      warnOnce(
        `Pages at ${scheme}:// have another origin under bezel, so they do not see what they stored under Electron. That is still in ${electronProfile}.`,
      );
}

/** Starts a profile that does not exist yet with a copy of what pages have stored under Electron. */
export function copyStorageOnce(electronProfile: string, profile: string): void {
  const stores = existsSync(profile) ? [] : STORES.filter((store) => existsSync(join(electronProfile, store)));
  if (stores.length === 0) return;
  makeFolder(dirname(profile), 0o700);
  const partial = mkdtempSync(`${profile}.partial-`);
  try {
    // A copied link would lead the browser back into Electron's files.
    for (const store of stores)
      cpSync(join(electronProfile, store), join(partial, "Default", store), {
        recursive: true,
        dereference: true,
        // Without a filter, newer versions of Node copy a link within a folder as a link.
        filter: () => true,
      });
    renameSync(partial, profile);
    warnOfCustomSchemes(electronProfile);
  } catch (cause) {
    rmSync(partial, { recursive: true, force: true });
    // Another instance of the app has been quicker.
    if (existsSync(profile)) return;
    const remedy = "If the app is running under Electron, quit it there. Then start it again.";
    const message = `Cannot copy the app's storage from ${electronProfile}: ${messageOf(cause)}. ${remedy}`;
    throw new BezelError("launch-failed", message, { cause });
  }
}
