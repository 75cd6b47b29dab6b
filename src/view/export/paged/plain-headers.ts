import type { PdfOptions } from "../../../api/view.ts";
import type { Room } from "../../../page/print-overrides.ts";
import { marginsFor, PER_INCH, sheetOf } from "../paper.ts";
import { mayRestartCount } from "./paged-media.ts";
import type { StyleSheet } from "./style-sheets.ts";

// These lengths are in CSS pixels.
/** Chromium puts its own header this far from the paper's edge. */
export const FROM_EDGE = 20;
export const FROM_CONTENT = 6;
const FROM_SIDE = PER_INCH.px / PER_INCH.cm;
const USUAL_FONT_SIZE = 9;
const LINE_HEIGHT = 1.2;
/** A line is taken to be this wide when the page may have chosen its own paper. */
const NARROW_LINE = 300;
/** A page number has at most this many digits. */
const DIGITS = 5;

export const EDGE_OPTIONS = { top: "header", bottom: "footer" } as const;

const TAG = /<\/?(?:span|b|i|em|strong|div)\b([^<>]*)>/g;
const NUMBER_CLASS = /\sclass=(["']?)(pageNumber|totalPages)\1/g;
const STYLE = /\sstyle=(["'])([^"']*)\1/g;
const PLAIN_DECLARATION =
  /^\s*((text-align|color|font-weight|font-style):\s*[#\w]+|font-size:\s*[\d.]+px|width:\s*100%)?\s*$/;

/** Returns the insets of a header at the left and right. On a sheet with no margin it keeps clear of the edge. */
export function insetsFor(sideMargins: number[]): [left: number, right: number] {
  return [sideMargins[0] || FROM_SIDE, sideMargins[1] || FROM_SIDE];
}

/** Returns the height of HTML that is certain to be one line of plain text, and undefined for any other. */
function heightOfLine(html: string, width: number): number | undefined {
  const attributes = [...html.matchAll(TAG)].map(([, each]) => each).join("");
  const declarations = [...attributes.matchAll(STYLE)].flatMap(([, , style = ""]) => style.split(";"));
  const text = html.replace(TAG, "").replace(/\s+/g, " ").trim();
  const sizes = declarations.flatMap((each) => /font-size:\s*([\d.]+)/.exec(each)?.[1] ?? []).map(Number);
  const size = Math.max(USUAL_FONT_SIZE, ...sizes);
  const isPlain =
    attributes.replace(NUMBER_CLASS, "").replace(STYLE, "").trim() === "" &&
    declarations.every((each) => PLAIN_DECLARATION.test(each)) &&
    !/<|[^ -\xff]/.test(text) &&
    !/<\/?div/.test(html.replace(/^\s*<div\b(.*)<\/div>\s*$/s, "$1")) &&
    (text.length + DIGITS * (attributes.match(NUMBER_CLASS)?.length ?? 0)) * size <= width;
  return isPlain ? Math.ceil(size * LINE_HEIGHT) : undefined;
}

/**
 * Chromium's own templates load nothing and are not measured, but they need no second view. So they print the commonest
 * header and footer, which are a line of text with page numbers. This returns the room for those, and else undefined.
 */
export function roomForPlainHeaders(options: PdfOptions, styleSheets: StyleSheet[]): Room | undefined {
  const pageRules = styleSheets.filter(({ text }) => /@page/i.test(text));
  // Chromium leaves its templates out where the page has a margin box.
  if (pageRules.some(({ text }) => /@(top|bottom)-/i.test(text))) return undefined;
  if (mayRestartCount(styleSheets) || (options.scale ?? 1) !== 1) return undefined;
  const [top = 0, right = 0, bottom = 0, left = 0] = marginsFor(options).map((side) => side * PER_INCH.px);
  const [leftInset, rightInset] = insetsFor([left, right]);
  const line = sheetOf(options).width * PER_INCH.px - leftInset - rightInset;
  const room: Room = {};
  for (const [edge, margin] of [
    ["top", top],
    ["bottom", bottom],
  ] as const) {
    const html = options[EDGE_OPTIONS[edge]];
    if (!html) continue;
    const height = heightOfLine(html, pageRules.length > 0 ? Math.min(line, NARROW_LINE) : line) ?? Infinity;
    room[edge] = { taken: FROM_EDGE + height, needed: FROM_EDGE + height + FROM_CONTENT };
    if (room[edge].needed > margin) return undefined;
  }
  return room;
}

/**
 * Wraps a plain header or footer, because Chromium replaces an empty template with its own. It names Arial, which is what
 * "sans-serif" means in a page but not in a template.
 */
export function templateFor(html: string | undefined, sideMargins: number[]): string {
  const [left, right] = insetsFor(sideMargins);
  const style = `flex: 1; padding: 0 ${right}px 0 ${left}px; font: ${USUAL_FONT_SIZE}px Arial, sans-serif; print-color-adjust: exact`;
  return `<div style="${style}">${html ?? ""}</div>`;
}
