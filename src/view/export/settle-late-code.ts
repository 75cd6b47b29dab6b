import type { Page } from "../page.ts";
import { callInPage } from "../watch-page.ts";

/** Chromium keeps the timings of this many resources, and drops those that come later. */
const MOST_TIMINGS = 250;
const LACKS_TIMING = `((urls) => performance.getEntriesByType("resource").length < ${MOST_TIMINGS} &&
  urls.some((url) => performance.getEntriesByName(url).length === 0))`;

/**
 * Whether a script or a style sheet is still on its way, as that of an `import()` may be. The Network domain does not
 * report what began before it was enabled, and leaving it on would slow every load down.
 */
export async function awaitsLateCode(page: Page): Promise<boolean> {
  const { frameTree } = await page.session.send("Page.getResourceTree");
  const empty = frameTree.resources.filter(
    ({ type, url, contentSize, failed, canceled }) =>
      (type === "Script" || type === "Stylesheet") && /^https?:/.test(url) && !contentSize && !failed && !canceled,
  );
  if (empty.some(({ mimeType }) => !mimeType)) return true;
  // A file whose body is still to come differs from an empty one only in that it has no timing yet.
  const urls = empty.map(({ url }) => url);
  return urls.length > 0 && (await callInPage<boolean>(page, page.frames.main, LACKS_TIMING, urls));
}
