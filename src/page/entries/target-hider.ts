import { Changes } from "../dom/paged/changes.ts";
import { elementNamed, fragmentOf } from "../dom/paged/places.ts";
import { keepUndo, undoKept } from "../dom/restyling.ts";
import { HEADING, shownText } from "../dom/shown-text.ts";
import type { HiddenTargets } from "../print-survey.ts";

/** Hiding fewer targets than this saves too little to risk a second print. */
const MANY_TARGETS = 500;

/** Whether a heading's bookmark has just the heading's own text. */
function isPlain(heading: Element): boolean {
  const hasContent = (pseudo: string): boolean => getComputedStyle(heading, pseudo).content !== "none";
  return !heading.querySelector("img, svg, math") && !["::before", "::after"].some(hasContent);
}

/**
 * Keeps Chromium from looking for the headings that links lead to: while it prints, a hidden element with the same id
 * comes first. With no argument, this ends that.
 */
export default function hideTargets(isOn?: true): HiddenTargets | undefined {
  undoKept("targets");
  if (!isOn || !document.head) return undefined;
  const headings = [...document.querySelectorAll(HEADING)].filter(
    (each) => each.checkVisibility() && shownText(each).trim(),
  );
  if (!headings.every(isPlain)) return undefined;
  const indexes = new Map<Element | undefined, number>(headings.map((heading, index) => [heading, index]));
  const labels = [...document.querySelectorAll("[aria-labelledby]")].flatMap(
    (each) => each.ariaLabelledByElements ?? [],
  );
  for (const label of labels) indexes.delete(label);
  const fragments = new Set([...document.links].flatMap(({ href }) => fragmentOf(href) || []));
  const linked = [...fragments]
    .map((fragment) => ({ fragment, element: elementNamed(fragment) as Element }))
    .filter(({ element }) => indexes.has(element) && element.id);
  if (linked.length < MANY_TARGETS) return undefined;

  const changes = new Changes();
  const listening = new AbortController();
  function hide(): void {
    const holder = changes.create("bezel-targets", "display: none !important");
    // The first target stays, so that the PDF has a list of destinations to add to.
    for (const { element } of linked.slice(1)) holder.appendChild(changes.create("a", "")).id = element.id;
    document.head.prepend(holder);
  }
  // The page's own listeners come before the one and after the other, so they find their elements.
  addEventListener("beforeprint", hide, { signal: listening.signal });
  addEventListener("afterprint", () => changes.undo(), { signal: listening.signal, capture: true });
  keepUndo("targets", () => {
    listening.abort();
    changes.undo();
  });
  return {
    headings: headings.map(shownText),
    links: linked.slice(1).map(({ fragment, element }) => [fragment, indexes.get(element) as number]),
  };
}
