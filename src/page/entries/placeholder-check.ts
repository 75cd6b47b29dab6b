import { walk } from "../dom/flat-tree.ts";

const LOADING = /^\s*loading( .{0,30}(…|\.{3})|…|\.*)\s*$/i;

/** Whether a document shows that its content is still to come: it has no text, says "Loading…", or is marked as busy. */
export default function showsPlaceholder(): boolean {
  let [hasContent, saysSo] = [false, false];
  walk((element) => {
    const { display, visibility, opacity } = getComputedStyle(element);
    if (display === "none" || visibility === "hidden" || opacity === "0") return false;
    const texts = [...(element.shadowRoot ?? element).childNodes].filter((node) => node instanceof Text);
    hasContent ||= element.localName === "iframe" || texts.some(({ data }) => data.trim());
    saysSo ||= element.ariaBusy === "true" || texts.some(({ data }) => LOADING.test(data));
    return true;
  });
  return saysSo || !hasContent;
}
