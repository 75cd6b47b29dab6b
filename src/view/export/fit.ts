import type { PdfOptions } from "../../api/view.ts";
import { paperFitter } from "../../page/bundled.ts";
import type { DocumentReport } from "../../page/document-report.ts";
import type { PageRules } from "../../page/paper-fit.ts";
import type { Page } from "../page.ts";
import { callInPage } from "../watch-page.ts";
import { pictureIsolatedFrames } from "./frame-pictures.ts";
import { areasOf, cssOf } from "./paper-areas.ts";
import { onlyFlows } from "./paper-layout.ts";

/** A script may change the page rules between two calls. */
const MAX_TRIES = 4;

/**
 * Fits what is wider than the paper, opens scrolling panes, and sees to frames that would print blank. A page with no
 * `@page` rule takes one round trip.
 */
export async function fitToPaper(page: Page, options: PdfOptions, reports: DocumentReport[]): Promise<AsyncDisposable> {
  const call = (...args: unknown[]): Promise<boolean | PageRules> =>
    callInPage(page, page.frames.main, paperFitter, ...args);
  const fits = onlyFlows(page) && reports[0]?.overflows === false;
  let answer: boolean | PageRules = !fits && { texts: [], unread: [] };
  for (let tries = 0; typeof answer === "object" && tries < MAX_TRIES; tries++)
    answer = await call(areasOf(await cssOf(page, answer), options), answer);
  const unfit = async (): Promise<unknown> => answer === true && (await call().catch(page.session.note));
  const restoreFrames = await pictureIsolatedFrames(page).catch((error) => unfit().then(() => Promise.reject(error)));
  return {
    async [Symbol.asyncDispose]() {
      await restoreFrames().catch(page.session.note);
      await unfit();
    },
  };
}
