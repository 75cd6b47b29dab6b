import { targetHider } from "../../../page/bundled.ts";
import type { HiddenTargets } from "../../../page/print-survey.ts";
import { bookmarksOf, withDestinations } from "../../../pdf/strings.ts";
import type { Page } from "../../page.ts";
import { callInPage } from "../../watch-page.ts";
import { lettersOf } from "./bookmarks.ts";

/** With fewer headings than this, Chromium spends under half a second on looking for them. */
const MANY_HEADINGS = 1000;

/**
 * Chromium looks for each link's target on each sheet, which takes 20 seconds in a document of 8,000 linked headings. So
 * those are hidden from it, and the links get the places of the headings' bookmarks.
 */
export async function printWithHeadingLinks(
  page: Page,
  headingCount: number,
  print: () => Promise<Uint8Array>,
): Promise<Uint8Array> {
  if (headingCount < MANY_HEADINGS) return await print();
  const call = (...args: unknown[]): Promise<HiddenTargets | undefined> =>
    callInPage(page, page.frames.main, targetHider, ...args);
  const hidden = await call(true);
  if (!hidden) return await print();
  const { headings, links } = hidden;
  const bytes = await print().finally(() => call().catch(page.session.note));
  const bookmarks = bookmarksOf(bytes);
  const areAlike =
    bookmarks.length === headings.length &&
    bookmarks.every(({ title }, index) => lettersOf(title) === lettersOf(headings[index] ?? ""));
  const places = links.map(([fragment, index]) => [fragment, bookmarks[index]?.place ?? ""] as const);
  // A bookmark with other text may be another heading's, or lead to the sheet before. Chromium must then look after all.
  return (areAlike && withDestinations(bytes, places)) || (await print());
}
