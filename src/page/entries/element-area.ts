import type { Rect } from "../../api/common.ts";
import { ancestorsOf, childrenOf, walk } from "../dom/flat-tree.ts";
import { isViewport, openPanes } from "../dom/open-panes.ts";
import { keepUndo, Restyling, rememberScrolling, undoKept } from "../dom/restyling.ts";

/** Looks in the document first, and then in each open shadow tree. */
function find(selector: string): Element | null {
  let found = document.querySelector(selector);
  walk(({ shadowRoot }) => {
    found ??= shadowRoot?.querySelector(selector) ?? null;
    return !found;
  });
  return found;
}

/** Returns the ancestors that hide a part of an element. */
function clippersOf(element: Element): Element[] {
  const box = element.getBoundingClientRect();
  let { position } = getComputedStyle(element);
  return ancestorsOf(element).filter((ancestor) => {
    const style = getComputedStyle(ancestor);
    const holds = style.transform !== "none" || (position === "absolute" && style.position !== "static");
    if (/absolute|fixed/.test(position) && !holds) return false;
    position = style.position;
    if (style.overflow === "visible" || /inline$|contents/.test(style.display) || isViewport(ancestor)) return false;
    const outer = ancestor.getBoundingClientRect();
    const [left, top] = [outer.left + ancestor.clientLeft, outer.top + ancestor.clientTop];
    const isInside = box.left >= left - 1 && box.top >= top - 1;
    return !isInside || box.right > left + ancestor.clientWidth + 1 || box.bottom > top + ancestor.clientHeight + 1;
  });
}

/** Hides the bars that stay in place while the element scrolls under them, and what lies beside a pane that it has left. */
function uncover(element: Element, clippers: Element[], restyling: Restyling): void {
  const box = element.getBoundingClientRect();
  const line = new Set([element, ...ancestorsOf(element)]);
  const beside = new Set(clippers.flatMap((clipper) => ancestorsOf(clipper).flatMap(childrenOf)));
  const covers: Element[] = [];
  walk((other) => {
    if (line.has(other)) return other !== element;
    if (!beside.has(other) && !/sticky|fixed/.test(getComputedStyle(other).position)) return true;
    const { left, top, right, bottom } = other.getBoundingClientRect();
    if (left < box.right && right > box.left && top < box.bottom && bottom > box.top) covers.push(other);
    return false;
  });
  for (const cover of covers) restyling.set(cover, { opacity: "0" });
}

/** Scrolls an element's panes to it, and opens those that are too small for it. */
function bringOut(element: Element, restyling: Restyling): void {
  const place = { left: scrollX, top: scrollY, behavior: "instant" } as const;
  element.scrollIntoView({ block: "nearest", inline: "nearest", behavior: "instant" });
  const clippers = clippersOf(element);
  if (clippers.length > 0) {
    const { width, height } = getComputedStyle(element);
    restyling.set(element, { width, height, "flex-shrink": "0" });
    openPanes(clippers, restyling);
    for (const clipper of clippersOf(element))
      restyling.set(clipper, { "overflow-x": "visible", "overflow-y": "visible" });
  }
  scrollTo(place);
  uncover(element, clippers, restyling);
}

interface ElementArea extends Rect {
  isInViewport: boolean;
}

/**
 * Makes all of the first element that a selector matches visible, and returns its place in the document, or else what
 * is wrong. With no argument, it undoes that.
 */
export default function areaOfElement(selector?: string): ElementArea | "invalid" | "absent" | "empty" | undefined {
  if (selector === undefined) return undoKept("element");
  let element: Element | null;
  try {
    element = find(selector);
  } catch {
    return "invalid";
  }
  if (!element) return "absent";
  const { width, height } = element.getBoundingClientRect();
  if (width === 0 || height === 0 || !element.checkVisibility()) return "empty";
  const [restyling, scrollBack] = [new Restyling(), rememberScrolling()];
  keepUndo("element", () => {
    restyling.undo();
    scrollBack();
  });
  // Chromium skips drawing what is far from the viewport, and gives it a guessed size.
  for (const each of [element, ...ancestorsOf(element)])
    if (getComputedStyle(each).contentVisibility === "auto") restyling.set(each, { "content-visibility": "visible" });
  if (clippersOf(element).length > 0) bringOut(element, restyling);
  else if (scrollY > 0) uncover(element, [], restyling);
  const { left, top, right, bottom } = element.getBoundingClientRect();
  const [x, y] = [Math.floor(left + scrollX), Math.floor(top + scrollY)];
  const isInViewport = left >= 0 && top >= 0 && right <= innerWidth && bottom <= innerHeight;
  return { x, y, width: Math.ceil(right + scrollX) - x, height: Math.ceil(bottom + scrollY) - y, isInViewport };
}
