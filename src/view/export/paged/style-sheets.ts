import { withoutFragment } from "../../../base/url-text.ts";
import { intercept, isIntercepting, type Paused } from "../../../cdp/interception.ts";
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

/**
 * Before Chromium gives out a sheet's text, it looks for each document in its cache, and requests each sheet that is not
 * there. The page makes none of these requests, so this keeps the documents and the responses from the other rules.
 */
function hideRereads({ session, frames }: Page): Disposable {
  const documents = frames.all().map(({ url }) => withoutFragment(url));
  function onPaused({ requestId, request, resourceType, networkId, responseStatusCode }: Paused): boolean {
    if (networkId !== undefined) return false;
    if (resourceType === "Other" && documents.includes(request.url))
      session.tell("Fetch.failRequest", { requestId, errorReason: "Aborted" });
    else if (resourceType === "Stylesheet" && responseStatusCode !== undefined)
      session.tell("Fetch.continueRequest", { requestId });
    else return false;
    return true;
  }
  return intercept(session, { patterns: [], turn: "before-all", onPaused });
}

/** Resolves to the texts of a document's style sheets and of their imports, in the order of the cascade. */
export async function readStyleSheets(page: Page, sources: SheetSource[]): Promise<StyleSheet[]> {
  const hasLinked = sources.some(({ text }) => text === undefined || /@import/i.test(text));
  using _rereads = hasLinked && isIntercepting(page.session) ? hideRereads(page) : undefined;
  return (await Promise.all(sources.map((source) => read(page, source, [])))).flat();
}
