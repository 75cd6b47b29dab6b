import { extname } from "node:path/win32";
import { extensionsByType } from "../../../base/media-types.ts";
import type { FileQuestion } from "../../desktop-services.ts";
import type { DialogQuestion } from "./messages.ts";

/** Windows filters by name alone, so a media type stands for its extensions, with the usual one first. */
function extensionsOf(rule: string): string[] {
  // A semicolon would begin another pattern, and a question mark matches it.
  if (!rule.includes("/")) return [rule.replace(/^\*?\.?/, "").replace(/[;\0]/g, "?")];
  const type = rule.toLowerCase();
  if (!type.endsWith("/*")) return [...(extensionsByType().get(type) ?? [])];
  return [...extensionsByType()].flatMap(([each, list]) => (each.startsWith(type.slice(0, -1)) ? list : []));
}

/** Puts a question into the terms of the Windows file dialog. */
export function dialogQuestion({ accept, ...question }: FileQuestion): DialogQuestion {
  const { mode, title, name } = question;
  const rules = mode === "folder" || accept.includes("*/*") ? [] : accept.filter(Boolean);
  const own = extname(name).slice(1);
  const accepted = rules.flatMap(extensionsOf);
  // The dialog ends a typed name with the filter's first extension, which should be the suggested name's.
  const extensions = new Set([...accepted.filter((each) => each === own), ...accepted]);
  const usual = rules.filter((rule) => !rule.endsWith("*")).flatMap(extensionsOf)[0];
  return {
    ...question,
    title: title.replace(/\p{Cc}/gu, " "),
    // The dialog would put a variable's value in the place of %NAME%, and a page chooses the name of its download.
    name: name.replace(/%(?=.*%)|\p{Cc}/gsu, "_"),
    filter:
      extensions.size > 0
        ? { name: rules.join(", "), patterns: [...extensions].map((each) => `*.${each}`).join(";") }
        : undefined,
    extension: mode === "save" ? own || usual : undefined,
  };
}
