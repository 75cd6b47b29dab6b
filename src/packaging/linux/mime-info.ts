import type { FileType } from "../../desktop/description.ts";

const escaped = (text: string): string => text.replace(/[&<>"\n]/g, (character) => `&#${character.charCodeAt(0)};`);

/** The file that teaches the shared MIME database which extensions these types have. */
export function mimeInfo(types: FileType[]): string {
  const lines = types.flatMap(({ mimeType, extensions, description }) => [
    `  <mime-type type="${escaped(mimeType)}">`,
    // The database copies a comment into files of its own, whose readers expect one line.
    ...(description ? [`    <comment>${escaped(description.replace(/\s+/g, " "))}</comment>`] : []),
    ...extensions.map((extension) => `    <glob pattern="*.${escaped(extension)}"/>`),
    "  </mime-type>",
  ]);
  return `<?xml version="1.0" encoding="UTF-8"?>
<mime-info xmlns="http://www.freedesktop.org/standards/shared-mime-info">
${lines.join("\n")}
</mime-info>
`;
}
