import type { DocumentReport } from "../document-report.ts";

/** A list that has one of these always finds a font. Times is what a page gets that names none. */
const HAS_FALLBACK =
  /(^|, )(serif|sans-serif|monospace|cursive|fantasy|math|emoji|system-ui|ui-[\w-]+)(,|$)|^("Times New Roman"|Times)$/;
/** Matches a character that the usual Latin fonts may lack. */
const UNCOMMON = /[^\t-\u017f\u2010-\u2026\u20ac]/gu;
/** The characters that are not drawn. This is no literal, because merely parsing it takes milliseconds. */
const UNDRAWN = "[\\p{Cc}\\p{Cf}\\p{M}\\p{Z}\\p{Default_Ignorable_Code_Point}]";
/** Unicode promises never to assign this code point, so every font draws its box for it. */
const NO_CHARACTER = "\u{10ffff}";
const MOST_DRAWN = 300;
const SIDE = 24;

function* textsIn(roots: Node[]): Generator<Node> {
  for (const root of roots) {
    const walker = document.createTreeWalker(root, NodeFilter.SHOW_TEXT);
    for (let node = walker.nextNode(); node; node = walker.nextNode()) yield node;
  }
}

/** `fonts.ready` would also wait for the load event, which a document that is still being written never has. */
export function arrivalOfFonts(): Promise<unknown> {
  return Promise.allSettled([...document.fonts].flatMap((font) => (font.status === "loading" ? font.loaded : [])));
}

/** Finds the text that will not look as its author meant, because a font is damaged or this machine lacks it. */
export function checkFonts(roots: Node[]): Pick<DocumentReport, "brokenFonts" | "absentFonts" | "absentCharacters"> {
  const charactersByFamily = new Map<string, Set<string>>();
  for (const { parentNode, nodeValue } of textsIn(roots)) {
    const parentElement = parentNode instanceof ShadowRoot ? parentNode.host : (parentNode as Element | null);
    if (!nodeValue?.trim() || !parentElement?.checkVisibility()) continue;
    const { fontFamily } = getComputedStyle(parentElement);
    const characters = charactersByFamily.get(fontFamily) ?? new Set();
    charactersByFamily.set(fontFamily, characters);
    for (const character of nodeValue.match(UNCOMMON) ?? []) characters.add(character);
  }

  // Most documents need no canvas, which is slow to make.
  let canvas: OffscreenCanvasRenderingContext2D | null | undefined;
  const canvasWith = (family: string): OffscreenCanvasRenderingContext2D => {
    canvas ??= new OffscreenCanvas(SIDE, SIDE).getContext("2d", { willReadFrequently: true });
    return Object.assign(canvas as OffscreenCanvasRenderingContext2D, { font: `16px ${family}` });
  };
  const widthIn = (family: string): number => canvasWith(family).measureText("Wmil 0").width;
  const picture = (family: string, character: string): string => {
    const context = canvasWith(family);
    context.clearRect(0, 0, SIDE, SIDE);
    context.fillText(character, 2, 18);
    return new Uint32Array(context.getImageData(0, 0, SIDE, SIDE).data.buffer).join();
  };

  const webFonts = [...document.fonts].map(({ family }) => family.replaceAll('"', ""));
  const absentFonts = [...charactersByFamily.keys()].filter(
    (family) =>
      !HAS_FALLBACK.test(family) &&
      !family.split(", ").some((name) => webFonts.includes(name.replaceAll('"', ""))) &&
      ["monospace", "serif"].every((fallback) => widthIn(`${family}, ${fallback}`) === widthIn(fallback)),
  );
  const absentCharacters = new Set<string>();
  for (const [family, characters] of charactersByFamily) {
    if (characters.size === 0) continue;
    const undrawn = new RegExp(UNDRAWN, "u");
    const box = picture(family, NO_CHARACTER);
    // A font that is missing takes a whole script with it, so an even sample of a long text finds that.
    const step = Math.ceil(characters.size / MOST_DRAWN);
    for (const character of [...characters].sort().filter((_, index) => index % step === 0))
      if (!undrawn.test(character) && picture(family, character) === box) absentCharacters.add(character);
  }
  const brokenFonts = [...document.fonts].filter(({ status }) => status === "error").map(({ family }) => family);
  return { brokenFonts, absentFonts, absentCharacters: [...absentCharacters] };
}
