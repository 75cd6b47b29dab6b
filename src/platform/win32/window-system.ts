import type { NativeWindowSystem } from "../native-windows.ts";
import { hasKoffi } from "./win32.ts";

/** Chromium's own windows are changed from outside, unless `ownWindows` asks for them to be put into windows of bezel's. */
export function win32WindowSystem(_switches: readonly string[], ownWindows = false): NativeWindowSystem | undefined {
  if (!ownWindows && !hasKoffi()) return undefined;
  return {
    switches: [],
    lacks: ownWindows
      ? undefined
      : { features: ["frameless", "nested-views"], why: "which on Windows needs launch({ ownWindows: true })" },
    connect: async () => (await import("./win32-windows.ts")).connectToWindows(ownWindows),
  };
}
