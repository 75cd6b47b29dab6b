import { usualExtension } from "../../base/media-types.ts";
import { fileNameOf, parametersOf } from "../../http/content-disposition.ts";
import { segmentsOf } from "../../http/urls.ts";

/** File systems take 255 bytes. This leaves room for " (12)". */
const LONGEST_NAME = 240;
const WINDOWS_DEVICE = /^(con|prn|aux|nul|conin\$|conout\$|(com|lpt)[\d\xb9\xb2\xb3])\s*(\.|$)/i;
/** Matches control characters, and those that reverse the text so as to hide an extension. */
const UNSEEN = /[\p{Cc}\p{Cs}\u200e\u200f\u202a-\u202e\u2066-\u2069\u2028\u2029\ufeff]/gu;

function shorten(name: string): string {
  if (Buffer.byteLength(name) <= LONGEST_NAME) return name;
  const extension = /(\.tar)?\.[^.]{1,16}$/u.exec(name)?.[0] ?? "";
  const stem = [...name.slice(0, Math.min(name.length - extension.length, LONGEST_NAME))].filter(
    (character) => !/\p{Cs}/u.test(character),
  );
  while (Buffer.byteLength(stem.join("") + extension) > LONGEST_NAME) stem.pop();
  return stem.join("") + extension;
}

/** Makes a file name that is valid on Windows, macOS and Linux, and is not hidden. It is empty if nothing is left. */
export function safeName(given: string): string {
  const last = given.split(/[/\\]/).at(-1) ?? "";
  const trim = (name: string): string => name.replace(/^[\s.]+|[\s.]+$/g, "");
  const name = trim(
    shorten(
      trim(
        last
          .replace(UNSEEN, "")
          .replace(/[<>:"|?*]/g, "_")
          .normalize("NFC"),
      ),
    ),
  );
  return WINDOWS_DEVICE.test(name) ? `_${name}` : name;
}

/** The name to save a response under: from Content-Disposition, Content-Type's name, or the URL. It is never a path. */
export function suggestName(url: string, headers: Headers): string {
  const parsed = URL.parse(url);
  const type = headers.get("content-type");
  const candidates = [
    fileNameOf(parametersOf(headers.get("content-disposition")), "filename"),
    fileNameOf(parametersOf(type), "name"),
    parsed?.pathname.startsWith("/") ? segmentsOf(parsed).at(-1) : undefined,
  ];
  const extension = usualExtension(type ?? "");
  return candidates.map((name) => safeName(name ?? "")).find(Boolean) ?? (extension ? `index.${extension}` : "index");
}
