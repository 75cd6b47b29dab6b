import { linux, otherUnix } from "./linux/linux.ts";
import { macos } from "./macos/macos.ts";
import type { Platform } from "./platform.ts";
import { windows } from "./win32/windows.ts";

/** `bezel package` defines this in an app for another system, and the bundler then leaves the code for Windows out. */
declare const BEZEL_WITHOUT_WINDOWS: true | undefined;

export function platformNamed(name: NodeJS.Platform): Platform {
  const systems = typeof BEZEL_WITHOUT_WINDOWS === "undefined" ? [linux, macos, windows] : [linux, macos];
  return systems.find((system) => system.name === name) ?? otherUnix(name);
}

/** The system that this process runs on. */
export const platform = platformNamed(process.platform);
