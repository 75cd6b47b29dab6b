import { indirectLinks } from "../dom/indirect-links.ts";
import { HEADING, shownText } from "../dom/shown-text.ts";
import type { PrintSurvey, SheetSource } from "../print-survey.ts";

function sourceOf(sheet: CSSStyleSheet): SheetSource {
  const conditions = sheet.media.length > 0 ? [`@media ${sheet.media.mediaText}`] : [];
  if (sheet.href) return { url: sheet.href, conditions };
  // The rules lack what Chromium does not know, but they are all that a sheet made by a script has.
  const text = sheet.ownerNode?.textContent?.trim() || [...sheet.cssRules].map((rule) => rule.cssText).join("\n");
  return { url: document.baseURI, text, conditions };
}

/** Writes the style attributes that have to do with pages as a sheet. */
function attributeSheet(): SheetSource {
  const styled = document.querySelectorAll('[style*="string-set"], [style*="counter-"][style*="page"]');
  const styles = new Set([...styled].map((element) => element.getAttribute("style") ?? ""));
  const text = [...styles].map((style) => `[style="${CSS.escape(style)}"] { ${style} }`).join("\n");
  return { url: document.baseURI, text, conditions: [] };
}

export default function surveyForPrint(wantsHeadings: boolean): PrintSurvey {
  const headings = wantsHeadings ? document.querySelectorAll(HEADING) : [];
  const sheets = [...document.styleSheets, ...document.adoptedStyleSheets].filter((sheet) => !sheet.disabled);
  return {
    url: document.URL,
    baseUrl: document.baseURI,
    title: document.title,
    language: document.documentElement?.lang ?? "",
    headings: [...headings].map(shownText),
    sheets: [...sheets.map(sourceOf), attributeSheet()],
    isPaginated: !!document.querySelector(".pagedjs_pages"),
    hasIndirectLinks: indirectLinks().length > 0,
  };
}
