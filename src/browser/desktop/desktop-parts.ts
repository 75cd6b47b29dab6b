import type { LaunchOptions } from "../../api/context.ts";
import { promised } from "../../base/async.ts";
import { BezelError } from "../../base/errors.ts";
import { platform } from "../../platform/current.ts";
import type { DesktopServices } from "../../platform/desktop-services.ts";
import type { IconImage } from "../../platform/native-windows.ts";
import type { WindowBackend } from "../../surfaces/backend.ts";
import { logOf } from "../options.ts";

/** What a tray icon or a notification needs of the context that shows it. */
export interface DesktopParts {
  readonly appName: string;
  readonly productName: string;
  readonly appIcon: string | Uint8Array | undefined;
  readonly hasUser: boolean;
  /** The signal aborts when the context closes. */
  readonly closing: AbortSignal;
  decodeIcon(icon: string | Uint8Array, sides: number[]): Promise<IconImage[]>;
  report(error: unknown): void;
  log(line: string): void;
}

export function desktopPartsOf(
  options: LaunchOptions,
  { appName, productName }: Pick<DesktopParts, "appName" | "productName">,
  windows: WindowBackend,
  closing: AbortSignal,
  report: (error: unknown) => void,
): DesktopParts {
  return {
    appName,
    productName,
    appIcon: options.icon,
    hasUser: windows.hasUser,
    closing,
    decodeIcon: async (icon, sides) => (await windows.decodeIcon?.(icon, sides))?.images ?? [],
    report,
    log: logOf(options, report),
  };
}

/** Returns what loads the desktop's service for a feature, and refuses if this app cannot have it. */
export function serviceLoader<K extends keyof DesktopServices>(
  { hasUser }: DesktopParts,
  feature: K,
): () => Promise<DesktopServices[K]> {
  const load = platform.desktop.services?.[feature];
  if (load && hasUser) return load as () => Promise<DesktopServices[K]>;
  const who = hasUser ? "This system" : "An off-screen app";
  throw new BezelError("unsupported", `${who} lacks the feature "${feature}". Ask app.supports("${feature}") first.`);
}

/** Runs a callback of the program's in a turn of its own, since it may end the connection that its event came by. */
export function callBack({ report }: DesktopParts, callback: () => unknown): void {
  setImmediate(() => promised(callback).catch(report));
}
