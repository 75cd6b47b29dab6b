import { printOverrides } from "../../page/bundled.ts";
import type { PrintOverrides } from "../../page/print-overrides.ts";
import { underConditions } from "../../page/print-survey.ts";
import type { Page } from "../page.ts";
import { callInPage } from "../watch-page.ts";
import type { StyleSheet } from "./paged/style-sheets.ts";

/** Makes the given options win over the page's own CSS, until it is disposed. */
export class Overrides implements AsyncDisposable {
  readonly #page: Page;
  /** The page rules of each linked sheet and of its imports, because a page may not read those of another origin. */
  readonly #linked: Record<string, string> = {};
  #isApplied = false;

  constructor(page: Page, sheets: StyleSheet[]) {
    this.#page = page;
    for (const { text, within, conditions } of sheets.filter((sheet) => /@page/i.test(sheet.text)))
      for (const url of within) this.#linked[url] = (this.#linked[url] ?? "") + underConditions(conditions, text);
  }

  /** Resolves to the margins at the left and right that the page then has, in CSS pixels. */
  async apply(overrides: PrintOverrides): Promise<number[]> {
    this.#isApplied = true;
    return await callInPage(this.#page, this.#page.frames.main, printOverrides, overrides, this.#linked);
  }

  async [Symbol.asyncDispose](): Promise<void> {
    const page = this.#page;
    if (this.#isApplied) await callInPage(page, page.frames.main, printOverrides).catch(page.session.note);
  }
}
