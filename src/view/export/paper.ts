import type { PdfOptions } from "../../api/view.ts";
import { check, checkKinds } from "../../base/check.ts";
import type { Room } from "../../page/print-overrides.ts";

export const PER_INCH = { in: 1, cm: 2.54, mm: 25.4, pt: 72, px: 96 };
const PAPERS: Record<string, string> = {
  letter: "8.5in 11in",
  legal: "8.5in 14in",
  tabloid: "11in 17in",
  ledger: "17in 11in",
  a0: "841mm 1189mm",
  a1: "594mm 841mm",
  a2: "420mm 594mm",
  a3: "297mm 420mm",
  a4: "210mm 297mm",
  a5: "148mm 210mm",
  a6: "105mm 148mm",
};
export const DEFAULT_MARGIN = "1cm";
/** The least margin at the top and bottom of sheets that have a header or a footer, unless it is given. */
const HEADER_MARGIN = "1.6cm";
/** A margin that has grown is this many CSS pixels larger than it must be. */
const SPARE_ROOM = 6;

function inches(length: string, usualUnit = "px"): number {
  const [, amount, unit = usualUnit] =
    /^(\d+\.?\d*|\.\d+)(in|cm|mm|pt|px)?$/.exec(String(length).trim().toLowerCase()) ?? [];
  return Number(amount) / PER_INCH[unit as keyof typeof PER_INCH];
}

/** Returns the sides in inches. */
export function paperSize(paper: string): [width: number, height: number] {
  const name = String(paper).trim().toLowerCase();
  // The one unit of "210x297mm" holds for both sides.
  const unit = /(in|cm|mm|pt)$/.exec(name)?.[0];
  const sides = (Object.hasOwn(PAPERS, name) ? (PAPERS[name] as string) : name)
    .split(/\s*[x\xd7]\s*(?=\d)(?<!px)|\s+/)
    .map((side) => inches(side, unit));
  check(
    sides.length === 2 && sides.every((side) => side > 0),
    "paper",
    'A0 to A6, Letter, Legal, Tabloid, or a size such as "80mm 200mm"',
    paper,
  );
  return sides as [number, number];
}

/** Returns the margins at the top, right, bottom and left, in inches. */
export function marginsOf(margin: NonNullable<PdfOptions["margin"]>): number[] {
  if (typeof margin === "object")
    checkKinds(margin, { top: "custom", right: "custom", bottom: "custom", left: "custom" }, "A margin has no side");
  const given =
    typeof margin === "object"
      ? [margin.top, margin.right, margin.bottom, margin.left].map((side) => inches(side ?? DEFAULT_MARGIN))
      : String(margin)
          .trim()
          .split(/\s+/)
          .map((side) => inches(side));
  check(
    given.length <= 4 && given.every((side) => side >= 0),
    "margin",
    'lengths in px, pt, in, cm or mm, such as "1cm"',
    margin,
  );
  const [top = 0, right = top, bottom = top, left = right] = given;
  return [top, right, bottom, left];
}

/** Returns the margins of a print as `marginsOf` does. Those that were not given hold the header and the footer. */
export function marginsFor({ margin, header, footer }: PdfOptions, room: Room = {}): number[] {
  const usual = header || footer ? `${HEADER_MARGIN} ${DEFAULT_MARGIN}` : DEFAULT_MARGIN;
  return marginsOf(margin ?? usual).map((length, index) => {
    const edge = index === 0 ? "top" : index === 2 ? "bottom" : undefined;
    const isGiven = edge && (typeof margin === "object" ? margin[edge] : margin) !== undefined;
    const needed = edge && !isGiven ? (room[edge]?.needed ?? 0) : 0;
    return needed > length * PER_INCH.px ? (needed + SPARE_ROOM) / PER_INCH.px : length;
  });
}

/** Returns the size of a sheet in inches, if the page has no `@page` rule. */
export function sheetOf({ paper = "letter", landscape }: PdfOptions): { width: number; height: number } {
  const sides = paperSize(paper);
  const [width = 0, height = 0] = landscape ? sides.reverse() : sides;
  return { width, height };
}

export function scaleOf({ scale = 1 }: PdfOptions): number {
  check(scale >= 0.1 && scale <= 2, "scale", "from 0.1 to 2", scale);
  return scale;
}

/** Whether `pages` names the sheet with this number. Chromium checks how they are written. */
export function isAmong(pages: string | undefined, number: number): boolean {
  const ranges = (pages ?? "").split(",").filter((range) => range.trim());
  return (
    ranges.length === 0 ||
    ranges.some((range) => {
      const [first, last = first] = range.split("-").map((end) => end.trim());
      return number >= Number(first || 1) && number <= Number(last || number);
    })
  );
}
