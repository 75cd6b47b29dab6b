/** Returns an element's text as it is shown: with a break for each `<br>`, and without what is hidden. */
export function shownText(element: Element): string {
  // biome-ignore lint/performance/useDomNodeTextContent: The text must follow the layout.
  return element instanceof HTMLElement ? element.innerText : (element.textContent ?? "");
}

export const HEADING = "h1, h2, h3, h4, h5, h6, [role=heading]";
