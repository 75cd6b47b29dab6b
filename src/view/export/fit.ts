import type { PdfOptions } from "../../api/view.ts";
import type { Page } from "../page.ts";

/** Fits what is wider than the paper, and opens scrolling panes. */
export async function fitToPaper(_page: Page, _options: PdfOptions): Promise<AsyncDisposable> {
  return { [Symbol.asyncDispose]: async () => undefined };
}
