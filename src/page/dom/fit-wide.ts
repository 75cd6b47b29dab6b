import type { Area } from "../paper-fit.ts";
import { childrenOf } from "./flat-tree.ts";
import { isOutOfFlow, isViewport } from "./open-panes.ts";
import type { Restyling } from "./restyling.ts";

/** A change can bring to light that something around it, or inside it, is too wide as well. */
const MAX_ROUNDS = 8;
/** Preformatted text that would have to shrink by more than this is wrapped instead. */
const LEAST_TEXT_ZOOM = 0.7;
/** Text in a window is measured in the screen's pixels, and can come out a little wider on paper. */
const ALLOWANCE_FOR_TEXT = 0.99;
const PICTURE = /^(img|svg|canvas|video|iframe|object|embed|math)$/;
/** Paged.js has made pages of the content, and keeps what it has moved on to the next page out of sight. */
export const PAGINATED = ".pagedjs_pages";

interface Span {
  left: number;
  right: number;
}

/** Where an element may be. */
interface Room {
  /** What crosses these edges is cut off. */
  edges: Span;
  /** What is fitted ends here, which leaves the padding of the boxes around it. */
  inner: Span;
  isRightToLeft: boolean;
  /** A table's cells lie beyond the edge through no fault of their content, unless that is wider than all the room. */
  isInTable: boolean;
}

const UNBOUNDED: Span = { left: -Infinity, right: Infinity };
const pixels = (length: string): number => Number.parseFloat(length) || 0;
const crosses = (box: Span, edges: Span): boolean => box.right > edges.right + 1 || box.left < edges.left - 1;

/** Whether a pane shows one of its slides at a time. */
export const isCarousel = (style: CSSStyleDeclaration): boolean => /^(x|inline|both)/.test(style.scrollSnapType);

function hasOwnWidth(element: Element): boolean {
  const styles = element.computedStyleMap();
  return ["width", "min-width"].some((name) => /^[1-9][\d.]*px$|^(max|min)-content$/.test(String(styles.get(name))));
}

/** Returns the width that the other columns take, in the table that an element is in. */
function besideInTable(element: Element): number {
  const cell = element.parentElement?.closest("td, th");
  const table = cell?.closest("table");
  if (!cell || !table) return Infinity;
  const padding = 2 * pixels(getComputedStyle(cell).paddingLeft);
  return table.getBoundingClientRect().width - cell.getBoundingClientRect().width + padding;
}

/** One round of measuring, whose changes are made after all of it. */
class Round {
  readonly changes: [Element, Record<string, string | number>][] = [];
  readonly #panes: Set<Element>;
  readonly #zoomed: Set<Element>;
  readonly #widened: Map<Element, number>;
  readonly #first: Area | undefined;
  readonly #hasPaperViewport: boolean;

  constructor({ width, panes, widened, first }: Paper, zoomed: Set<Element>) {
    this.#panes = panes;
    this.#widened = widened;
    this.#first = first;
    this.#hasPaperViewport = Math.abs(innerWidth - width) <= 1;
    this.#zoomed = zoomed;
  }

  /** Returns whether the element is or holds a table, a picture or the like, which cannot be wrapped. */
  visit(element: Element, given: Room): boolean {
    const style = getComputedStyle(element);
    if (style.display === "none" || element.matches(PAGINATED)) return false;
    if (style.display === "contents") return this.#visitChildren(element, given).length > 0;
    const extra = this.#widened.get(element) ?? 0;
    const widen = ({ left, right }: Span): Span => ({ left, right: right + extra });
    const room = extra ? { ...given, edges: widen(given.edges), inner: widen(given.inner) } : given;
    const box = element.getBoundingClientRect();
    const [isPicture, isTable] = [PICTURE.test(element.localName), /^(inline-)?table$/.test(style.display)];
    const mustFit = (isPicture || isTable) && box.width > room.edges.right - room.edges.left;
    // A drawer or an ornament has been placed over the edge on purpose.
    if (isOutOfFlow(style) && !mustFit && crosses(box, room.edges)) return false;
    // Borders and small text do not shrink in step with the zoom, so what has been zoomed may need a little more.
    const isOver = this.#isOver(box, this.#zoomed.has(element) ? { ...room, edges: room.inner } : room);
    if (isPicture || (isOver && !isTable && this.#isFixedBox(element))) {
      if (isOver) this.#shrink(element, box, room);
      return true;
    }
    if (element.localName === "table" && !isTable && this.#makeTable(element, style)) return true;
    const { length } = this.changes;
    const inside = this.#roomInside(element, style, box, room, isTable);
    const isPreformatted = style.whiteSpace === "pre" && style.display !== "inline";
    const rigid = this.#visitChildren(element, inside, isPreformatted);
    if (/flex|grid/.test(style.display) && this.#squeeze(element, rigid, inside, length)) return true;
    if (this.changes.length > length) return true;
    if (isTable && isOver) this.#shrink(element, box, room);
    else if (!inside.isInTable && style.display !== "inline") this.#fitContent(element, style, box, inside);
    return isTable || isPreformatted || rigid.length > 0;
  }

  /** Returns the children that cannot be wrapped. The parts of preformatted text are fitted together. */
  #visitChildren(element: Element, room: Room, skipsInline = false): Element[] {
    return childrenOf(element).filter(
      (child) => !(skipsInline && getComputedStyle(child).display === "inline") && this.visit(child, room),
    );
  }

  /** Style sheets turn a table into a block so that it can scroll, which leaves no box around its rows to shrink. */
  #makeTable(table: Element, { display }: CSSStyleDeclaration): boolean {
    const rows = table.querySelector("tr");
    const hasRows = display === "block" && rows && getComputedStyle(rows).display === "table-row";
    if (!hasRows || table.scrollWidth <= table.clientWidth + 1 || !this.#panes.delete(table)) return false;
    this.changes.push([table, { display: "table", "overflow-x": "visible", "overflow-y": "visible" }]);
    return true;
  }

  /** In a viewport of another width, a style sheet's widths may come from `vw` or a media query, and differ on paper. */
  #isFixedBox(element: Element): boolean {
    return this.#hasPaperViewport ? hasOwnWidth(element) : /\dpx$/.test((element as HTMLElement).style?.width);
  }

  #isOver(box: DOMRect, { edges, isInTable }: Room): boolean {
    const first = this.#first;
    const isOnFirst = first && box.top + scrollY < first.height - 1 && box.bottom + scrollY <= first.height * 1.1;
    if (isOnFirst && box.width <= first.width + 1) return false;
    return isInTable ? box.width > edges.right - edges.left + 1 : crosses(box, edges);
  }

  #roomInside(element: Element, style: CSSStyleDeclaration, box: DOMRect, room: Room, isTable: boolean): Room {
    const zoom = element.currentCSSZoom;
    const inset = (side: "Left" | "Right"): number =>
      zoom * (pixels(style[`padding${side}`]) + pixels(style[`border${side}Width`]));
    const margin = (side: "Left" | "Right"): number =>
      isTable ? 0 : zoom * Math.max(0, pixels(style[`margin${side}`]));
    const isRightToLeft = style.direction === "rtl";
    const within = (outer: Span): Span => ({
      left: (box.left < outer.left ? outer.left + margin("Left") : box.left) + inset("Left"),
      right: (box.right > outer.right ? outer.right - margin("Right") : box.right) - inset("Right"),
    });
    const isInTable = room.isInTable || isTable;
    if (this.#panes.has(element) && !crosses(box, room.edges))
      return { edges: box, inner: within(box), isRightToLeft, isInTable: isTable };
    if (style.overflowX !== "visible" && !isViewport(element) && !this.#panes.has(element))
      return { edges: UNBOUNDED, inner: UNBOUNDED, isRightToLeft, isInTable };
    const isBlock = style.display !== "inline" && !room.isInTable && room.edges !== UNBOUNDED;
    return { edges: room.edges, inner: isBlock ? within(room.inner) : room.inner, isRightToLeft, isInTable };
  }

  /** A flex or grid item is as wide as its widest table, and pushes its neighbours off the page. It gets its share instead. */
  #squeeze(element: Element, rigid: Element[], room: Room, changesBefore: number): boolean {
    const items = rigid.filter(
      (item) => !this.#panes.has(item) && !PICTURE.test(item.localName) && getComputedStyle(item).minWidth === "auto",
    );
    const isOver = (child: Element): boolean => crosses(child.getBoundingClientRect(), room.edges);
    if (items.length === 0 || room.isInTable || !childrenOf(element).some(isOver)) return false;
    this.changes.length = changesBefore;
    for (const item of items) {
      this.#panes.add(item);
      this.changes.push([item, { "min-width": 0 }]);
    }
    return true;
  }

  /** Fits what sticks out of a box and is no single element: lines of text, or a row of boxes. */
  #fitContent(element: Element, style: CSSStyleDeclaration, box: DOMRect, room: Room): void {
    const { scrollWidth, clientWidth, currentCSSZoom } = element;
    const excess = (scrollWidth - clientWidth) * currentCSSZoom;
    const content = room.isRightToLeft
      ? { left: box.left - excess, right: box.right }
      : { left: box.left, right: box.right + excess };
    if (excess <= 1 || !crosses(content, room.edges) || isViewport(element)) return;
    const zoom = clientWidth / (scrollWidth + pixels(style.paddingInlineEnd) + 1);
    const children = childrenOf(element);
    const isRow = /flex|grid/.test(style.display) || style.whiteSpace === "nowrap";
    if (style.whiteSpace === "pre" && (zoom < LEAST_TEXT_ZOOM || this.#zoomed.has(element)))
      for (const each of [element, ...element.querySelectorAll("*")])
        this.changes.push([each, { "text-wrap-mode": "wrap", "overflow-wrap": "anywhere" }]);
    else if (style.whiteSpace !== "pre" && !isRow) {
      const hasText = [...element.childNodes].some((node) =>
        node instanceof Element
          ? getComputedStyle(node).display === "inline"
          : node instanceof Text && node.data.trim(),
      );
      if (hasText && style.overflowWrap === "normal") this.changes.push([element, { "overflow-wrap": "break-word" }]);
    } else if (
      !children.some((child) => isOutOfFlow(getComputedStyle(child)) || getComputedStyle(child).transform !== "none")
    )
      this.#zoom(element, zoom, hasOwnWidth(element) ? { width: pixels(style.width) / zoom } : {});
  }

  #shrink(element: Element, box: DOMRect, { inner, isRightToLeft, isInTable }: Room): void {
    const all = inner.right - inner.left;
    const rest = isRightToLeft ? box.right - inner.left : inner.right - box.left;
    const factor =
      (Math.min(all, isInTable ? Math.max(all / 2, all - besideInTable(element)) : rest) - 0.5) / box.width;
    // What begins at or beyond the edge has been put there, or is one of a row, which is fitted as a whole.
    if (factor >= 1 || factor <= 0 || (rest < all / 2 && !isInTable && box.width <= all)) return;
    const isPicture = PICTURE.test(element.localName);
    const { width, height } = getComputedStyle(element);
    // A size that is a share of the room would not follow the zoom.
    const size = { width, "max-width": "none", ...(isPicture && { height }) };
    this.#zoom(element, isPicture ? factor : factor * ALLOWANCE_FOR_TEXT, size);
  }

  #zoom(element: Element, factor: number, more: Record<string, string | number>): void {
    this.#zoomed.add(element);
    this.changes.push([element, { zoom: String(pixels(getComputedStyle(element).zoom) * factor), ...more }]);
  }
}

export interface Paper {
  width: number;
  /** The boxes whose content must stay inside them. */
  panes: Set<Element>;
  /** The elements that are on a named page, with how much wider that is. */
  widened: Map<Element, number>;
  /** The area of the first page, if it is wider than the rest. */
  first: Area | undefined;
}

/** Shrinks or wraps whatever is wider than the paper or than its pane. Each round lays the page out once. */
export function fitWide(paper: Paper, restyling: Restyling): void {
  const root = document.documentElement;
  const zoomed = new Set<Element>();
  for (let count = 0; count < MAX_ROUNDS; count++) {
    const isRightToLeft = getComputedStyle(document.body ?? root).direction === "rtl";
    const left = (isRightToLeft ? innerWidth - paper.width : 0) - scrollX;
    const edges = { left, right: left + paper.width };
    const round = new Round(paper, zoomed);
    round.visit(root, { edges, inner: edges, isRightToLeft, isInTable: false });
    if (round.changes.length === 0) return;
    for (const [element, properties] of round.changes) restyling.set(element, properties);
  }
}
