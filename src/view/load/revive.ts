import { settlesWithin } from "../../base/async.ts";
import { untilRecovered } from "../../cdp/recovery.ts";
import type { Page } from "../page.ts";
import { answerEmpty } from "./load-request.ts";

/** A reload that is stopped is not reported while there is no renderer, so the wait ends after this many milliseconds. */
const LONGEST_WAIT = 10_000;

/**
 * Gives a crashed page a renderer, and waits until that has the set-up which the page missed. A renderer takes commands
 * only once it has a document, whose scripts would not wait for them. So the page is first reloaded as an empty
 * document, which leaves its history as it is and asks no server.
 */
export async function revive(page: Page): Promise<void> {
  const { session } = page;
  const { url } = page.frames.main;
  using _empty = /^https?:/.test(url) ? answerEmpty(page, url) : undefined;
  // A page that has never had a document cannot be reloaded.
  await (url === "about:blank" ? session.send("Page.navigate", { url }) : session.send("Page.reload", {}));
  await settlesWithin(untilRecovered(session), LONGEST_WAIT);
  await page.settled();
}
