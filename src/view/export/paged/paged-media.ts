import type { Protocol } from "devtools-protocol";
import { pagedMedia } from "../../../page/bundled.ts";
import type { Filling, Pagination } from "../../../page/paged-media.ts";
import type { PrintSurvey } from "../../../page/print-survey.ts";
import type { PdfEditor } from "../../../pdf/editor.ts";
import type { Page } from "../../page.ts";
import { callInPage } from "../../watch-page.ts";
import type { StyleSheet } from "./style-sheets.ts";

// A sheet that only seems to match costs the time that it takes to parse.
const RESTART = /counter-(reset|set|increment)\s*:[^;{}]*(?<![\w-])page(?![\w-])/i;
const FUNCTION_OR_BOX = /target-(counters?|text)\(|leader\(|@(top|bottom|left|right)-/i;
/** An element that lies within this many points of the top of the content, as behind its own margin, begins its sheet. */
const TOP_OF_SHEET = 24;

/** Says what the sheets ask for that neither Chromium nor bezel does. */
export function unsupportedIn(sheets: StyleSheet[]): string[] {
  return sheets.some(({ text }) => /position\s*:\s*running\(/i.test(text))
    ? ["Cannot move an element into a margin box with position: running(). Use string-set, or a header or footer."]
    : [];
}

export function mayRestartCount(sheets: StyleSheet[]): boolean {
  return sheets.some(({ text }) => RESTART.test(text));
}

/** Fills in what depends on where a document's sheets end: cross-references, running headers and restarted numbers. */
export class PagedMedia implements AsyncDisposable {
  /** Whether the document must be printed once before it can be filled in. */
  needsPagination = false;
  /** The page number of each sheet, once a print has been filled in. */
  numbers: number[] | undefined;
  warnings: string[] = [];
  readonly #page: Page;
  /** The emulated media from before the print. */
  readonly #emulated: Protocol.Emulation.SetEmulatedMediaRequest;

  /** Resolves to undefined for a document that Chromium prints right by itself. */
  static async start(page: Page, survey: PrintSurvey, all: StyleSheet[]): Promise<PagedMedia | undefined> {
    const sheets = survey.isPaginated ? [] : all;
    const restartsCount = mayRestartCount(sheets);
    if (!restartsCount && !survey.hasIndirectLinks && !sheets.some(({ text }) => FUNCTION_OR_BOX.test(text)))
      return undefined;
    const { translate } = await import("./translate.ts");
    const media = new PagedMedia(page);
    try {
      // The styles that are read must be those that are printed.
      if (!media.#emulated.media)
        await page.session.send("Emulation.setEmulatedMedia", { ...media.#emulated, media: "print" });
      media.needsPagination = await media.#step<boolean>(translate(sheets, restartsCount));
      await media.#fill({ sheetCount: 1, places: [] });
      return media;
    } catch (error) {
      await media[Symbol.asyncDispose]();
      throw error;
    }
  }

  private constructor(page: Page) {
    this.#page = page;
    this.#emulated = page.session.lastSent("Emulation.setEmulatedMedia") ?? {};
  }

  /** Fills the document in from a print of all its sheets, and resolves to whether that has changed it. */
  async fillFrom({ sheets, destinations }: PdfEditor): Promise<boolean> {
    const places: Pagination["places"] = destinations.map(({ name, sheet, top }) => [name, sheet, top <= TOP_OF_SHEET]);
    const { hasChanged, numbers } = await this.#fill({ sheetCount: sheets.length, places });
    this.numbers = numbers;
    return hasChanged;
  }

  async [Symbol.asyncDispose](): Promise<void> {
    const { session } = this.#page;
    await this.#step().catch(session.note);
    if (!this.#emulated.media) await session.send("Emulation.setEmulatedMedia", this.#emulated).catch(session.note);
  }

  async #fill(pagination: Pagination): Promise<Filling> {
    const filling = await this.#step<Filling>(pagination);
    this.warnings = filling.warnings;
    return filling;
  }

  #step<T>(...args: unknown[]): Promise<T> {
    return callInPage(this.#page, this.#page.frames.main, pagedMedia, ...args);
  }
}
