import { extname } from "node:path/posix";
import { typeOfExtension } from "../base/media-types.ts";

/**
 * This many bytes are searched for a charset declaration. The standard says 1 KiB, but a long licence comment may come
 * first.
 */
export const DECLARATION_LENGTH = 8192;

export function typeByExtension(path: string): string {
  return typeOfExtension(extname(path).slice(1)) ?? "application/octet-stream";
}

export function isText(type: string): boolean {
  return /^text\/|^application\/(json|javascript|xml)\b|\+(json|xml)\b/i.test(type);
}

export function charsetOf(type: string | null): string | undefined {
  return /;\s*charset\s*=\s*"?([^";\s]+)/i.exec(type ?? "")?.[1]?.toLowerCase();
}

/** Returns the charset that a file names: by a byte order mark, or as HTML, CSS and XML can. */
export function declaredCharset(type: string, head: Uint8Array): string | undefined {
  const [a, b, c] = head;
  if (a === 0xef && b === 0xbb && c === 0xbf) return "utf-8";
  if (a === 0xff && b === 0xfe) return "utf-16le";
  if (a === 0xfe && b === 0xff) return "utf-16be";
  const declaration = /^text\/html/i.test(type)
    ? /<meta\s[^>]*?charset\s*=\s*["']?\s*([\w.:-]+)/i
    : /^text\/css/i.test(type)
      ? /^@charset "([\w.:-]+)";/
      : /xml/i.test(type)
        ? /^<\?xml[^>]*?encoding\s*=\s*["']([\w.:-]+)/
        : undefined;
  if (!declaration) return undefined;
  const text = Buffer.from(head.subarray(0, DECLARATION_LENGTH))
    .toString("latin1")
    .replace(/<!--.*?-->|<body\b.*/gis, "");
  const declared = declaration.exec(text)?.[1]?.toLowerCase();
  // A declaration that could be read one byte at a time is not in UTF-16, whatever it says.
  return declared?.startsWith("utf-16") ? "utf-8" : declared;
}

export function needsCharset(type: string): boolean {
  return isText(type) && !charsetOf(type);
}

/** Gives a text type that has no charset the charset UTF-8. */
export function withCharset(type: string): string {
  return needsCharset(type) ? `${type}; charset=utf-8` : type;
}
