import type { View } from "../../api/view.ts";

/** The blank page of a new window is in quirks mode, which only a doctype ends. */
const EMPTY_DOCUMENT = '<!doctype html><html lang="en"><meta name="color-scheme" content="light dark"><body>';

/**
 * Runs an entry of `page/entries` in a private view, and resolves to its result. The entry and its arguments go over
 * the pipe to that one document, so there is no URL that another page could load, and no exposed name.
 */
export async function runPrivatePage<T>(view: View, entry: string, ...args: unknown[]): Promise<T> {
  await view.cdp.send("Page.setDocumentContent", { frameId: view.id, html: EMPTY_DOCUMENT });
  const run = (await view.evaluate(entry)) as (...args: unknown[]) => Promise<T>;
  return await run(...args);
}
