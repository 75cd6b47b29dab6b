// These tests read a job's files as text. A page that only seems to need more costs more time, and a wrong guess at its
// page rules is put right once it has loaded.

import { asBuffer } from "../../base/bytes.ts";
import type { Files } from "../job.ts";

const PICTURE_OR_FONT = /\.(png|jpe?g|gif|webp|avif|woff2?|[ot]tf)$/i;
const MORE_THAN_FLOW = /@page|media|beforeprint|overflow|textarea|frame\b|dialog|popover/i;
/** These bring in text that is not among the files, or hide it from a search. */
const HAS_MORE_TEXT = /[:="'`(\s]\/\/|data:(?!image|font)|\\/i;

interface StyleHints {
  /** The text of the start page and of the style sheets that it seems to use, where those have an `@page` rule. */
  css: string;
  /** The page can have no `@page` rule, no media query, and nothing that scrolls. */
  onlyFlows: boolean;
}

export function isOnlyFlow(text = ""): boolean {
  return !MORE_THAN_FLOW.test(text) && !HAS_MORE_TEXT.test(text);
}

const asText = (data: string | Uint8Array = ""): string =>
  typeof data === "string" ? data : asBuffer(data).toString("latin1");

/** Whether `test` holds for the text of any file but a picture or a font. */
export function someText(files: Files, test: (text: string) => boolean): boolean {
  return Object.entries(files).some(([name, data]) => !PICTURE_OR_FONT.test(name) && test(asText(data)));
}

export function styleHintsOf(files: Files | undefined): StyleHints {
  if (!files) return { css: "", onlyFlows: false };
  const sheets = Object.keys(files).filter((name) => name.endsWith(".css"));
  const texts = [...sheets, "index.html"].map((name) => asText(files[name]));
  const isNamed = (name = ""): boolean => texts.some((text) => text.includes(name.slice(name.lastIndexOf("/") + 1)));
  return {
    css: texts.filter((text, at) => /@page/i.test(text) && isNamed(sheets[at])).join("\n"),
    onlyFlows: !someText(files, (text) => !isOnlyFlow(text)),
  };
}
