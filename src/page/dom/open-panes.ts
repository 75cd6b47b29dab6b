import { ancestorsOf, childrenOf, parentOf } from "./flat-tree.ts";
import type { Restyling } from "./restyling.ts";

type Properties = Record<string, string | number>;

/** Positioned boxes inside each other are given room from the inside out, one level in each round. */
const MAX_ROUNDS = 6;

export const scrolls = (overflow: string): boolean => overflow === "auto" || overflow === "scroll";
export const isOutOfFlow = ({ position }: CSSStyleDeclaration): boolean => /absolute|fixed/.test(position);

/** The root's overflow, and the body's if the root has none, is that of the viewport. */
export function isViewport(element: Element): boolean {
  const root = document.documentElement;
  return element === root || (element === document.body && getComputedStyle(root).overflow === "visible");
}

/** Returns the height of what a text area or a frame of the same origin holds, since those never grow with it. */
export function innerHeightOf(element: Element): number | undefined {
  if (element instanceof HTMLTextAreaElement) return element.scrollHeight;
  if (!(element instanceof HTMLIFrameElement) || element.getAttribute("scrolling") === "no") return undefined;
  const { documentElement, body, scrollingElement } = element.contentDocument ?? {};
  const isClipped = [documentElement, body].some(
    (each) => each && /hidden|clip/.test(getComputedStyle(each).overflowY),
  );
  return isClipped ? undefined : scrollingElement?.scrollHeight;
}

/** Returns the styles with which a box grows with its content, and is no smaller than it is now. */
function growing(element: Element): Properties {
  const style = getComputedStyle(element);
  const outer = getComputedStyle(parentOf(element) ?? element);
  const inner = innerHeightOf(element);
  const isSized = String(element.computedStyleMap().get("height")) !== "auto";
  const isFlexed = /flex/.test(outer.display) && /column/.test(outer.flexDirection);
  const clips = style.overflowY !== "visible" && !isViewport(element);
  return {
    height: inner === undefined ? "auto" : Number.parseFloat(style.height) + inner - element.clientHeight,
    "max-height": "none",
    "content-visibility": "visible",
    ...((isSized || isFlexed || isOutOfFlow(style)) && { "min-height": style.height }),
    ...(isFlexed && { "flex-basis": "auto", "flex-shrink": "0" }),
    ...(/grid/.test(style.display) && {
      "grid-template-rows": style.gridTemplateRows.replace(/[\d.]+px/g, "minmax($&, max-content)"),
    }),
    ...(/size|strict/.test(style.contain) && { contain: "layout" }),
    ...(style.containerType === "size" && { "container-type": "inline-size" }),
    // A dialog that is centred by a shift of half its height would grow beyond the top of the page.
    ...(isOutOfFlow(style) && { transform: style.transform }),
    ...(isOutOfFlow(style) && { position: "absolute", top: style.top, bottom: "auto" }),
    // Chromium does not break a box that scrolls across pages, but slices it, through its lines.
    ...(clips &&
      inner === undefined && {
        "overflow-x": scrolls(style.overflowX) ? "visible" : "clip",
        "overflow-y": "visible",
        ...(style.minWidth === "auto" && { "min-width": 0 }),
        ...(style.display === "block" && { display: "flow-root" }),
      }),
  };
}

/** Returns the styles that keep a box as it is while its parent grows. */
function staying(element: Element, parent: CSSStyleDeclaration, isInApp: boolean): Properties | undefined {
  const style = getComputedStyle(element);
  // A fixed bar would be repeated on each page, over the content that it has left room for only once.
  if (style.position === "fixed") return isInApp ? { position: "absolute" } : undefined;
  if (String(element.computedStyleMap().get("height")).includes("%")) return { height: style.height };
  const isFlexed = /flex/.test(parent.display) && /column/.test(parent.flexDirection) && style.flexGrow !== "0";
  return isFlexed ? { "flex-basis": style.height } : undefined;
}

function holderOf(element: Element): Element {
  const holds = ({ position, transform }: CSSStyleDeclaration): boolean =>
    position !== "static" || transform !== "none";
  return ancestorsOf(element).find((each) => holds(getComputedStyle(each))) ?? document.documentElement;
}

/** A positioned box takes no room, so the box that holds it is made as much taller as it has become. */
function makeRoom(gaps: Map<Element, number>, restyling: Restyling): void {
  const holders = [...gaps].map(([element, gap]) => ({ element, gap, holder: holderOf(element) }));
  if (holders.some(({ holder }) => holder === document.documentElement))
    restyling.set(document.documentElement, { position: "relative" });
  for (let round = 0; round < MAX_ROUNDS; round++) {
    const heights = new Map<Element, number>();
    for (const { element, gap, holder } of holders) {
      const lack = element.getBoundingClientRect().bottom + gap - holder.getBoundingClientRect().bottom;
      const height = Number.parseFloat(getComputedStyle(holder).height) + lack;
      if (lack > 1 && height > (heights.get(holder) ?? 0)) heights.set(holder, height);
    }
    if (heights.size === 0) return;
    for (const [holder, height] of heights) restyling.set(holder, { "min-height": height });
  }
}

/**
 * Makes panes as tall as their content, along with the boxes around them. All reading comes before all writing, so that
 * the page is laid out only a few times.
 */
export function openPanes(panes: Element[], restyling: Restyling): void {
  const plan = new Map<Element, Properties>();
  for (const pane of panes)
    for (let each: Element | undefined = pane; each && !plan.has(each); each = parentOf(each))
      plan.set(each, growing(each));
  const gaps = new Map<Element, number>();
  const { scrollHeight = 0, clientHeight = 0 } = document.scrollingElement ?? {};
  const isInApp = scrollHeight <= clientHeight + 1;
  for (const [element, properties] of [...plan]) {
    const style = getComputedStyle(element);
    if (properties.position) gaps.set(element, Math.max(0, Number.parseFloat(style.bottom) || 0));
    for (const child of childrenOf(element)) {
      const kept = plan.has(child) ? undefined : staying(child, style, isInApp);
      if (kept) plan.set(child, kept);
    }
  }
  for (const [element, properties] of plan) restyling.set(element, properties);
  makeRoom(gaps, restyling);
}
