import type { PagedStyles } from "../../paged-media.ts";
import { arrivalOf, isDamaged } from "../pictures.ts";
import type { Changes } from "./changes.ts";

/** Writes a counter style whose symbols are the texts of the sheets, because a margin box has no other way to vary. */
export function textPerSheet(name: string, texts: string[]): string {
  const symbols = texts.map(
    (text) => `"${text.replace(/["\\\n\r\f]/g, (each) => `\\${each.charCodeAt(0).toString(16)} `)}"`,
  );
  return `@counter-style ${name} { system: fixed; symbols: ${symbols.join(" ")} }`;
}

/** Loads the fonts and pictures of margin boxes, which Chromium asks for only as it prints. Resolves to the warnings. */
export async function loadMarginBoxes(
  boxes: PagedStyles["marginBoxes"],
  generatedText: string,
  changes: Changes,
): Promise<string[]> {
  const warnings: string[] = [];
  const characters = [...new Set(`0123456789${generatedText}`)].join("");
  for (const { font, text, pictures } of boxes) {
    const probe = document.documentElement.appendChild(changes.create("bezel-box", `${font}; display: none`));
    const { fontStyle, fontWeight, fontFamily } = getComputedStyle(probe);
    probe.remove();
    await document.fonts
      .load(`${fontStyle} ${fontWeight} 16px ${fontFamily}`, text + characters)
      .catch(() => warnings.push(`Cannot load the font ${fontFamily} for a margin box.`));
    for (const src of pictures) {
      const picture = Object.assign(new Image(), { src });
      await arrivalOf(picture);
      const name = src.startsWith("data:") ? "with a data URL" : src.split("/").pop();
      if (await isDamaged(picture)) warnings.push(`Cannot show the image ${name} in a margin box.`);
    }
  }
  return warnings;
}
