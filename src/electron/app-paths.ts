import { homedir, tmpdir } from "node:os";
import { dirname, isAbsolute, join } from "node:path";
import { appCommand } from "../base/launcher-data.ts";
import { makeFolder } from "../base/make-folder.ts";
import { ALL_APPS, userFolder } from "../platform/app-folders.ts";
import { conventions } from "../platform/electron-conventions.ts";
import { copyStorageOnce, electronFolderOf } from "./app/copy-storage.ts";
import { appFolder } from "./app-folder.ts";
import { host } from "./host-thread.ts";

/** The paths that the app has set or read. As in Electron, a later change of its name does not move them. */
const known = new Map<string, string>();

function made(folder: string): string {
  makeFolder(folder, 0o700);
  return folder;
}

const executable = (): string => appCommand()?.[0] ?? process.execPath;

const DEFAULTS: Record<string, () => string> = {
  home: homedir,
  temp: tmpdir,
  appData: () => userFolder("settings"),
  cache: () => userFolder("cache"),
  userCache: () => join(getPath("cache"), appFolder.name),
  userData: () => made(join(getPath("appData"), appFolder.name)),
  sessionData: () => getPath("userData"),
  logs: () => made(conventions.logsFolder?.(appFolder.name) ?? join(getPath("userData"), "logs")),
  crashDumps: () => join(getPath("userData"), "Crashpad"),
  exe: executable,
  module: executable,
  assets: () => dirname(executable()),
  documents: () => host().documentsFolder(),
  downloads: () => host().downloadsFolder(),
  desktop: () => conventions.personalFolder("Desktop"),
  music: () => conventions.personalFolder("Music"),
  pictures: () => conventions.personalFolder("Pictures"),
  videos: () => conventions.personalFolder("Videos"),
};

export function getPath(name: string): string {
  const path = known.get(name) ?? (Object.hasOwn(DEFAULTS, name) ? DEFAULTS[name]?.() : undefined);
  if (path === undefined) throw new Error(`Failed to get '${name}' path`);
  // The session's data follows the user's data until it is set itself.
  if (name !== "sessionData") known.set(name, path);
  return path;
}

export function setPath(name: string, path: string): void {
  if (!isAbsolute(path)) throw new Error(`Path must be absolute, but the one for '${name}' is "${path}".`);
  if (!Object.hasOwn(DEFAULTS, name)) throw new Error(`Failed to set path: there is none called '${name}'.`);
  known.set(name, path);
}

export function setAppLogsPath(path?: string): void {
  if (path === undefined) known.delete("logs");
  else setPath("logs", path);
}

/** The folder whose lock makes this process the app's single instance. */
export const instanceFolder = (): string => made(join(getPath("userData"), ALL_APPS));

/**
 * Returns the browser's profile for the default session or for a persistent partition, which is named without "persist:".
 * Electron's own profile is never given to the browser, which would convert it to its own version.
 */
export function profileFolder(partition?: string): string {
  const data = getPath("sessionData");
  const name = partition && encodeURIComponent(partition.toLowerCase());
  const profile = join(data, ALL_APPS, name ? `partition-${name.replaceAll("*", "%2A")}` : "profile");
  copyStorageOnce(partition ? electronFolderOf(data, partition) : data, profile);
  return profile;
}
