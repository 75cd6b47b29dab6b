import { printOverrides } from "../../page/bundled.ts";
import type { PrintOverrides } from "../../page/print-overrides.ts";
import type { Page } from "../page.ts";
import { callInPage } from "../watch-page.ts";

/** Resolves to the texts of those of the page's style sheets that have page rules, by their URLs. */
async function pagedSheets({ session, frames }: Page, urls: string[]): Promise<[string, string][]> {
  const read = async (url: string): Promise<[string, string]> => {
    const sheet = await session.send("Page.getResourceContent", { frameId: frames.main.id, url }).catch(session.note);
    return [url, Buffer.from(sheet?.content ?? "", sheet?.base64Encoded ? "base64" : "utf8").toString()];
  };
  return (await Promise.all(urls.map(read))).filter(([, text]) => /@page/i.test(text));
}

/** Makes the given options win over the page's own CSS, for as long as `print` runs. */
export async function withOverrides<T>(page: Page, overrides: PrintOverrides, print: () => Promise<T>): Promise<T> {
  const { paper, landscape, margins, templates, noBackground } = overrides;
  if (!paper && landscape === undefined && !margins && templates.length === 0 && !noBackground) return print();
  const unread = await callInPage<string[]>(page, page.frames.main, printOverrides, overrides);
  try {
    const foreign = await pagedSheets(page, unread);
    if (foreign.length > 0)
      await callInPage(page, page.frames.main, printOverrides, overrides, Object.fromEntries(foreign));
    return await print();
  } finally {
    await callInPage(page, page.frames.main, printOverrides).catch(page.session.note);
  }
}
