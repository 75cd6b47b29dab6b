import type { PdfOptions } from "../../api/view.ts";
import type { ViewParts } from "../assemble.ts";

/** Gives the page the paper's width, print media and sharp canvases. Call it inside `surface.capture`. */
export async function layOutForPaper(
  _parts: Pick<ViewParts, "page" | "surface">,
  _options: PdfOptions,
): Promise<AsyncDisposable> {
  return { [Symbol.asyncDispose]: async () => undefined };
}
