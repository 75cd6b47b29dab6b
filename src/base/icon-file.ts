import { readFileSync, statSync } from "node:fs";
import { check } from "./check.ts";
import { BezelError, messageOf } from "./errors.ts";
import { checkLimit } from "./limits.ts";

/** Every PNG begins with these bytes, which are followed by its width and height. */
const PNG_START = Buffer.from("\x89PNG\r\n\x1a\n\0\0\0\rIHDR", "latin1");

function readIconFile(path: string): Buffer {
  try {
    const stats = statSync(path);
    if (!stats.isFile()) throw new Error("it is not a file");
    checkLimit("icon", stats.size);
    return readFileSync(path);
  } catch (cause) {
    if (cause instanceof BezelError) throw cause;
    throw new BezelError("bad-argument", `Cannot read the icon ${path}: ${messageOf(cause)}.`, { cause });
  }
}

/** Returns the bytes of an `icon` option, and refuses what is not a PNG. */
export function readIcon(icon: string | Uint8Array): Buffer {
  check(typeof icon === "string" || icon instanceof Uint8Array, "icon", "a PNG's bytes or its path", icon);
  if (typeof icon !== "string") checkLimit("icon", icon.length);
  const png = typeof icon === "string" ? readIconFile(icon) : Buffer.from(icon);
  if (png.length < PNG_START.length + 8 || !PNG_START.equals(png.subarray(0, PNG_START.length)))
    throw new BezelError(
      "bad-argument",
      `The icon${typeof icon === "string" ? ` ${icon}` : ""} is not a PNG. Convert it to one.`,
    );
  checkLimit("iconSide", Math.max(png.readUInt32BE(PNG_START.length), png.readUInt32BE(PNG_START.length + 4)));
  return png;
}
