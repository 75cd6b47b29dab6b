import { titleWatcher } from "../page/bundled.ts";
import type { ViewCore } from "./core.ts";
import { watchPage } from "./watch-page.ts";

/** Follows the page's title, of which the protocol does not tell. Returns a way to read it. */
export function watchTitle(core: ViewCore): () => string {
  let title = "";
  watchPage<string>(core, titleWatcher, (next) => {
    title = next;
  });
  return () => title;
}
