import type { Feature } from "../api/window.ts";
import { checkRequiredOneOf } from "../base/check.ts";
import type { Controls } from "../chromium/extension/controls.ts";
import { platform } from "../platform/current.ts";
import type { DesktopService } from "../platform/desktop-services.ts";
import type { WindowBackend } from "../surfaces/backend.ts";

const FEATURES: Feature[] = [
  "frameless",
  "nested-views",
  "window-position",
  "always-on-top",
  "tray",
  "notifications",
  "native-dialogs",
  "audio",
  "preferences",
];

export function checkFeature(feature: Feature): void {
  checkRequiredOneOf("The feature", feature, FEATURES);
}

/** Asks whichever part would provide a feature whether it can. */
export async function supportsFeature(feature: Feature, windows: WindowBackend, controls: Controls): Promise<boolean> {
  if (feature === "audio" || feature === "preferences") return await controls.isAvailable();
  const services: Partial<Record<Feature, () => Promise<DesktopService>>> = platform.desktop.services ?? {};
  const load = services[feature];
  if (load) return windows.hasUser && (await (await load()).isAvailable());
  return (await windows.supports?.(feature)) ?? false;
}
