import { fitWide, isCarousel, PAGINATED, type Paper } from "../dom/fit-wide.ts";
import { ancestorsOf, walk } from "../dom/flat-tree.ts";
import { innerHeightOf, isViewport, openPanes, scrolls } from "../dom/open-panes.ts";
import { keptByPrintStyles, readPageRules } from "../dom/print-rules.ts";
import { keepUndo, Restyling, rememberScrolling, undoKept } from "../dom/restyling.ts";
import type { Areas, PageRules } from "../paper-fit.ts";

/** Whether a pane is out of sight on purpose, as in a closed drawer or on another slide. */
function isPutAway(pane: Element): boolean {
  const box = pane.getBoundingClientRect();
  const isOutside = (outer: Pick<DOMRect, "left" | "right">): boolean =>
    box.left >= outer.right - 1 || box.right <= outer.left + 1;
  if (!pane.checkVisibility({ opacityProperty: true, visibilityProperty: true }) || pane.clientHeight === 0)
    return true;
  if (isOutside({ left: -scrollX, right: innerWidth - scrollX })) return true;
  return ancestorsOf(pane).some((ancestor) => {
    if (!/hidden|clip/.test(getComputedStyle(ancestor).overflowY) || isViewport(ancestor)) return false;
    const outer = ancestor.getBoundingClientRect();
    // An app's shell fills the window, and may well be shorter than its pane.
    return isOutside(outer) || (box.bottom > outer.bottom + 1 && outer.height < innerHeight - 1);
  });
}

/** Finds the panes that scroll down, and adds to `paper` those that scroll across and the named pages. */
function survey(paper: Paper, { special }: Areas): { tall: Element[]; isWide: boolean } {
  const tall: Element[] = [];
  const isKept = keptByPrintStyles();
  const hasNames = Object.keys(special).length > 0;
  let isWide = false;
  walk((element) => {
    const style = getComputedStyle(element);
    if (style.display === "none" || element.matches(PAGINATED)) return false;
    const named = hasNames && Object.hasOwn(special, style.page) ? special[style.page] : undefined;
    if (named && !ancestorsOf(element).some((each) => paper.widened.has(each)))
      paper.widened.set(element, named.width - paper.width);
    const inner = innerHeightOf(element);
    if (inner === undefined && (style.overflow === "visible" || isViewport(element))) return true;
    const isTall = (inner ?? (scrolls(style.overflowY) ? element.scrollHeight : 0)) > element.clientHeight + 1;
    const isPane = inner === undefined && scrolls(style.overflowX) && !isCarousel(style);
    if ((!isTall && !isPane) || element.localName === "select" || isKept(element)) return true;
    if (isPane) paper.panes.add(element);
    isWide ||= isPane && element.scrollWidth > element.clientWidth + 1;
    if (isTall && !isPutAway(element)) tall.push(element);
    return element.localName !== "svg";
  });
  return { tall, isWide };
}

/** Returns whether the document has had to be changed. */
function fit(areas: Areas): boolean {
  const root = document.documentElement;
  const { width } = areas.usual;
  const first = areas.special[":first"];
  const paper: Paper = {
    width,
    panes: new Set(),
    widened: new Map(),
    first: first && first.width > width ? first : undefined,
  };
  // These styles last only while the page is measured, so none of its scripts sees another width.
  const measuring = new Restyling();
  const restyling = new Restyling();
  const isOtherWidth = Math.abs(innerWidth - width) > 1;
  if (isOtherWidth) measuring.set(root, { "margin-inline-end": innerWidth - width });
  const { tall, isWide } = survey(paper, areas);
  const overflows = Math.max(root.scrollWidth, document.body?.scrollWidth ?? 0) > innerWidth + 1;
  const needsFitting = isWide || overflows || isOtherWidth || paper.widened.size > 0;
  if (tall.length === 0 && !needsFitting) return false;

  const scrollBack = rememberScrolling();
  for (const pane of paper.panes) pane.scrollTo({ left: 0, behavior: "instant" });
  for (const [element, extra] of paper.widened) measuring.set(element, { "margin-right": -extra });
  if (needsFitting) fitWide(paper, restyling);
  // Lines that have been wrapped can make a pane scroll that did not.
  openPanes(restyling.isEmpty ? tall : survey(paper, areas).tall, restyling);
  measuring.undo();
  keepUndo("fit", () => {
    restyling.undo();
    scrollBack();
  });
  return true;
}

/** A page may prepare itself in `beforeprint`. Its listeners see it unfitted, and what they leave is fitted. */
function refitBeforePrint(areas: Areas): void {
  const listening = new AbortController();
  const { signal } = listening;
  addEventListener("beforeprint", () => undoKept("fit"), { signal, capture: true });
  addEventListener("beforeprint", () => fit(areas), { signal });
  keepUndo("refit", () => listening.abort());
}

/**
 * Fits the document to the paper, and returns whether there is anything to undo. If its page rules are not the ones that
 * the areas were worked out from, it returns those instead. With no argument, it undoes the changes.
 */
export default function fitDocument(areas?: Areas, assumed?: PageRules): boolean | PageRules {
  undoKept("refit");
  undoKept("fit");
  if (!areas || !(document.documentElement instanceof HTMLElement)) return false;
  const rules = readPageRules();
  if (JSON.stringify(rules) !== JSON.stringify(assumed)) return rules;
  const hasScripts = document.querySelector("script, [onbeforeprint]") !== null;
  if (hasScripts) refitBeforePrint(areas);
  return fit(areas) || hasScripts;
}
