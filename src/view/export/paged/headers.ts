import type { PdfOptions } from "../../../api/view.ts";
import { BezelError } from "../../../base/errors.ts";
import type { Session } from "../../../cdp/session.ts";
import type { Edge, HeaderLayout } from "../../../page/header-sheets.ts";
import type { Room } from "../../../page/print-overrides.ts";
import type { PrintSurvey } from "../../../page/print-survey.ts";
import { underConditions } from "../../../page/print-survey.ts";
import type { SheetSize } from "../../../pdf/editor.ts";
import type { Page } from "../../page.ts";
import { callInPage } from "../../watch-page.ts";
import { marginsOf, PER_INCH } from "../paper.ts";
import type { PrintServices } from "../print-services.ts";
import { shownUrl } from "./addresses.ts";
import { fontFacesOf, parseCss } from "./css-rules.ts";
import { HeaderView } from "./header-view.ts";
import { EDGE_OPTIONS, FROM_CONTENT, FROM_EDGE, insetsFor } from "./plain-headers.ts";
import type { StyleSheet } from "./style-sheets.ts";

// These lengths are in CSS pixels.
/** What a margin keeps for the page's own margin boxes, between a header and the content. */
const BOX_HEIGHT = 28;
const LEAST_CONTENT = 48;

/** The page formats the date, because it has the locale and the time zone. */
const DATE = '(() => new Date().toLocaleString(undefined, { dateStyle: "short", timeStyle: "short" }))';

export interface NumberedSheet extends SheetSize {
  pageNumber: number;
}

export interface Printed {
  page: Page;
  /** The page's address, which is never that of a blank document that stands for another. */
  address: string;
  survey: PrintSurvey;
  styleSheets: StyleSheet[];
}

/** Measures a print's header and footer, and prints them on sheets of their own. */
export class Headers implements AsyncDisposable {
  readonly #view: HeaderView;
  readonly #options: PdfOptions;
  readonly #styleSheets: StyleSheet[];
  readonly #edges: Edge[];
  #heights = { top: 0, bottom: 0 };

  static async open(printed: Printed, options: PdfOptions, services: PrintServices): Promise<Headers> {
    const { page, address, survey, styleSheets } = printed;
    const fontFaces = styleSheets
      .filter(({ text }) => /@font-face/i.test(text))
      .map(({ text, url, conditions }) => underConditions(conditions, fontFacesOf(parseCss(text, url))));
    const date = await callInPage<string>(page, page.frames.main, DATE);
    const source = {
      html: { top: options.header, bottom: options.footer },
      fontFaces: fontFaces.join("\n"),
      baseUrl: survey.baseUrl === survey.url ? address : survey.baseUrl,
      language: survey.language,
      fields: { title: survey.title, url: shownUrl(address), date },
    };
    return new Headers(await HeaderView.open(page, address, source, services), options, styleSheets);
  }

  private constructor(view: HeaderView, options: PdfOptions, styleSheets: StyleSheet[]) {
    this.#view = view;
    this.#options = options;
    this.#styleSheets = styleSheets;
    this.#edges = (["top", "bottom"] as const).filter((edge) => options[EDGE_OPTIONS[edge]]);
  }

  /** What the margins must hold, by the last `layOut`. */
  get room(): Room {
    const room: Room = {};
    for (const edge of this.#edges) {
      const taken = this.#insetAt(edge) + this.#heights[edge];
      const hasBoxes = this.#styleSheets.some(({ text }) => new RegExp(`@${edge}-(left|center|right)`, "i").test(text));
      room[edge] = { taken, needed: taken + (hasBoxes ? BOX_HEIGHT : FROM_CONTENT) };
    }
    return room;
  }

  /** The sentences that say where a margin that was given is too small. */
  get overlaps(): string[] {
    return this.#edges
      .filter((edge) => this.#heights[edge] > this.#givenMargin(edge))
      .map(
        (edge) =>
          `The ${EDGE_OPTIONS[edge]} is ${this.#heights[edge]}px high, which is more than the ${edge} margin. Give a larger margin, or none.`,
      );
  }

  /** Lays the header and the footer out on these sheets, in line with their side margins. Their room never shrinks. */
  async layOut(sheets: NumberedSheet[], totalPages: number, sideMargins: number[]): Promise<void> {
    const pixels = (points: number): number => (points * PER_INCH.px) / PER_INCH.pt;
    const [left, right] = insetsFor(sideMargins);
    const layout: HeaderLayout = {
      sheets: sheets.map(({ width, height, pageNumber }) => ({
        width: pixels(width),
        height: pixels(height),
        pageNumber,
      })),
      totalPages,
      inset: { top: this.#insetAt("top"), bottom: this.#insetAt("bottom"), left, right },
    };
    const [old, now] = [this.#heights, await this.#view.layOut(layout)];
    const taken = now.top + now.bottom + 2 * FROM_EDGE;
    if (this.#options.margin === undefined && layout.sheets.some(({ height }) => height - taken < LEAST_CONTENT))
      throw new BezelError(
        "bad-argument",
        `The header and footer are ${now.top + now.bottom}px high, which leaves no room on the paper. Make them smaller.`,
      );
    this.#heights = { top: Math.max(old.top, now.top), bottom: Math.max(old.bottom, now.bottom) };
  }

  /** Prints the sheets of the last `layOut`, on paper that is larger than any of them. */
  async print(browser: Session, sheets: SheetSize[]): Promise<Uint8Array> {
    const inches = (side: keyof SheetSize): number =>
      Math.ceil(sheets.reduce((most, sheet) => Math.max(most, sheet[side]), 0) / PER_INCH.pt) + 1;
    return await this.#view.print(browser, inches("width"), inches("height"), this.#options.background ?? true);
  }

  [Symbol.asyncDispose](): Promise<void> {
    return this.#view[Symbol.asyncDispose]();
  }

  /** A margin that was not given can grow without end. */
  #givenMargin(edge: Edge): number {
    const { margin } = this.#options;
    if (margin === undefined || (typeof margin === "object" && margin[edge] === undefined)) return Infinity;
    return (marginsOf(margin)[edge === "top" ? 0 : 2] ?? 0) * PER_INCH.px;
  }

  /** A header moves towards the paper's edge if that makes it fit into a margin that was given. */
  #insetAt(edge: Edge): number {
    const spare = this.#givenMargin(edge) - this.#heights[edge];
    return spare < 0 ? FROM_EDGE : Math.min(FROM_EDGE, Math.max(spare - FROM_CONTENT, spare / 2));
  }
}
