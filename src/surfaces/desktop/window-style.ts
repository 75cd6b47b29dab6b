import { createHash } from "node:crypto";
import type { ViewOptions } from "../../api/view.ts";
import { check } from "../../base/check.ts";
import { BezelError } from "../../base/errors.ts";
import { readIcon } from "../../base/icon-file.ts";
import type { Icon, WindowStyle } from "../../platform/native-windows.ts";
import type { ThemeSource } from "../../view/settings/theme.ts";
import type { ExtensionWindows } from "../extension-windows.ts";
import { isDark } from "./window-theme.ts";

/** Task switchers show the first size, task bars the second, and title bars the third. */
const ICON_SIDES = [128, 48, 16];
const LONGEST_TITLE = 1024;
/** These are the colours of an empty page in Chromium. */
const [WHITE, DARK] = [0xffffff, 0x121212];

/** The options that Chromium has to decode for bezel. */
export interface Decoded {
  icon: Icon | undefined;
  background: number | undefined;
}

export async function decodeIcon(
  extension: ExtensionWindows,
  given: string | Uint8Array,
  sides = ICON_SIDES,
): Promise<Icon> {
  const png = readIcon(given);
  const scaled = await extension.command("scaleIcon", png.toString("base64"), sides);
  if (!scaled)
    throw new BezelError(
      "bad-argument",
      `The icon${typeof given === "string" ? ` ${given}` : ""} is a damaged PNG. Save it again.`,
    );
  const images = scaled.map((text, index) => {
    const rgba = Buffer.from(text, "base64");
    const view = new DataView(rgba.buffer, rgba.byteOffset, rgba.length);
    const pixels = new Uint32Array(rgba.length / 4).map((_, at) => {
      const pixel = view.getUint32(at * 4);
      return (pixel >>> 8) | (pixel << 24);
    });
    return { side: sides[index] as number, pixels };
  });
  return { id: createHash("sha256").update(png).digest("hex"), images };
}

export async function decodeColour(extension: ExtensionWindows, text: string): Promise<number> {
  const channels = await extension.command("parseColour", text);
  check(channels, "background", 'a CSS colour, such as "#202124"', text);
  return Buffer.from(channels).readUIntBE(0, 3);
}

/** Fills in the defaults of a view's options, and turns their sizes into device pixels. */
export function styleOf(
  options: ViewOptions,
  decoded: Decoded,
  facts: { appName: string; windowClass: string; pageTitle: string; scale: number; theme: ThemeSource },
): WindowStyle {
  const { appName, windowClass, pageTitle, scale, theme } = facts;
  const { frame = true, resizable = true, alwaysOnTop = false, skipTaskbar = false } = options;
  const { closable = true, enabled = true, allWorkspaces = false, attention = false, opacity = 1 } = options;
  const pixels = (size: number | undefined): number | undefined => size && Math.round(size * scale);
  return {
    title: (options.title ?? (pageTitle || appName)).slice(0, LONGEST_TITLE).replace(/\p{Cc}/gu, " "),
    windowClass,
    icon: decoded.icon,
    background: decoded.background ?? (isDark(theme) ? DARK : WHITE),
    theme: theme.current,
    frame,
    resizable,
    minWidth: pixels(options.minWidth),
    minHeight: pixels(options.minHeight),
    maxWidth: pixels(options.maxWidth),
    maxHeight: pixels(options.maxHeight),
    alwaysOnTop,
    skipTaskbar,
    drawsUnseen: options.drawsUnseen ?? true,
    closable,
    enabled,
    allWorkspaces,
    attention,
    opacity,
    aspectRatio: options.aspectRatio,
    scale,
  };
}
