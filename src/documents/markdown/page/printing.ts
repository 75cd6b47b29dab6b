// Prepares the page for paper. A script cannot learn the paper's width, so this only measures, and the style sheet fits.

import { divideLongBoxes } from "./paper/long-boxes.ts";

/** What is narrower than this many rem fits on any paper, and is left to float or be centred as the document asks. */
const NARROW = 16;

/** Returns each element's least width in rem. All are measured in one layout, as each takes a pass over the document. */
function leastWidths(elements: HTMLElement[]): number[] {
  const rem = Number.parseFloat(getComputedStyle(document.documentElement).fontSize);
  const styles = elements.map(({ style }) => style.cssText);
  for (const { style } of elements) style.cssText += ";width:min-content;max-width:none";
  const widths = elements.map(({ offsetWidth }) => offsetWidth / rem);
  for (const [at, { style }] of elements.entries()) style.cssText = styles[at] ?? "";
  return widths;
}

/** Puts an element that may be too wide into a box that knows its least width. */
function box(element: HTMLElement, width: number): void {
  const fitted = Object.assign(document.createElement("div"), { className: "fitted" });
  fitted.style.setProperty("--least", String(width));
  element.replaceWith(fitted);
  fitted.append(element);
}

/** Gives each cell its column's heading, for when the rows have to wrap. */
function labelCells(table: HTMLTableElement): void {
  const headings = [...(table.tHead?.rows[0]?.cells ?? [])].map((cell) => cell.textContent);
  if (table.rows.length < 2 || table.tHead?.rows.length !== 1 || table.querySelector("[colspan], [rowspan]")) return;
  table.classList.add("labelled");
  for (const row of table.rows) for (const cell of row.cells) cell.dataset.label = headings[cell.cellIndex] ?? "";
}

function prepare(): void {
  divideLongBoxes();
  const elements = [...document.querySelectorAll<HTMLElement>(":is(table, .katex-display):not(table *)")];
  for (const [at, width] of leastWidths(elements).entries()) {
    const element = elements[at];
    if (!element || width < NARROW) continue;
    box(element, width);
    if (element instanceof HTMLTableElement) labelCells(element);
  }
}

addEventListener("beforeprint", prepare, { once: true });

// A font loads when it is first used, which for the text of a closed details element is too late for printing.
for (const font of document.fonts) font.load().catch(reportError);
