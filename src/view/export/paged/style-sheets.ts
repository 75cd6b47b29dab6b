import { bytesOfBody } from "../../../cdp/protocol-stream.ts";
import type { SheetSource } from "../../../page/print-survey.ts";
import type { Page } from "../../page.ts";

export interface StyleSheet extends SheetSource {
  text: string;
  /** The addresses of the linked sheets that this one is, or that import it. */
  within: string[];
}

async function read(page: Page, source: SheetSource, importers: string[]): Promise<StyleSheet[]> {
  const { session, frames } = page;
  const { url, conditions } = source;
  let { text } = source;
  const within = text === undefined ? [...importers, url] : importers;
  if (text === undefined) {
    const sheet = await session.send("Page.getResourceContent", { frameId: frames.main.id, url }).catch(session.note);
    text = bytesOfBody({ body: sheet?.content ?? "", base64Encoded: sheet?.base64Encoded }).toString();
  }
  const imports = /@import/i.test(text) ? (await import("./css-rules.ts")).importsOf(text, url) : [];
  const imported = imports
    .filter((each) => !within.includes(each.url))
    .map((each) => read(page, { url: each.url, conditions: [...conditions, ...each.conditions] }, within));
  return [...(await Promise.all(imported)).flat(), { url, conditions, text, within }];
}

/** Resolves to the texts of a document's style sheets and of their imports, in the order of the cascade. */
export async function readStyleSheets(page: Page, sources: SheetSource[]): Promise<StyleSheet[]> {
  return (await Promise.all(sources.map((source) => read(page, source, [])))).flat();
}
