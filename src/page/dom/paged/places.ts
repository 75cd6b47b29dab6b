import type { Pagination } from "../../paged-media.ts";
import type { Changes } from "./changes.ts";

export interface Place {
  sheet: number;
  isAtTop: boolean;
}

function decoded(fragment: string): string {
  try {
    return decodeURIComponent(fragment);
  } catch {
    return fragment;
  }
}

/** Returns the fragment of a link that leads into this document. */
export function fragmentOf(link: string): string | undefined {
  if (link.startsWith("#")) return link.slice(1);
  const own = `${document.URL.replace(/#.*/, "")}#`;
  const url = URL.parse(link, document.baseURI)?.href;
  return url?.startsWith(own) ? url.slice(own.length) : undefined;
}

export function elementNamed(fragment: string): Element | undefined {
  for (const name of [fragment, decoded(fragment)]) {
    const element = document.getElementById(name) ?? document.getElementsByName(name)[0];
    if (element) return element;
  }
  return /^(top)?$/i.test(fragment) ? document.documentElement : undefined;
}

/** An element that has no box is where the next box is, or else where its parent is. */
function boxFor(element: Element): Element {
  if (element.checkVisibility()) return element;
  let next = getComputedStyle(element).display === "contents" ? element.firstElementChild : element.nextElementSibling;
  while (next && !next.checkVisibility()) next = next.nextElementSibling;
  return next ?? (element.parentElement ? boxFor(element.parentElement) : element);
}

/**
 * Finds the sheets on which elements are printed. Only the PDF tells that, and only of the targets of links, so each
 * element is given a hidden link.
 */
export class Places {
  readonly #names = new Map<Element, string>();
  #byName = new Map<string, Place>();

  constructor(elements: Set<Element>, changes: Changes) {
    // All styles are read before the first change, or each change would have them computed again.
    const boxes = [...elements].map((element) => [element, boxFor(element)] as const);
    const links = changes.create("bezel-links", "display: none !important");
    for (const [element, box] of boxes) {
      let name = box.id;
      if (!name || document.getElementById(name) !== box) {
        // An id that an earlier element has too cannot be linked to, and may have styles.
        const target = name ? changes.create("bezel-place", "all: initial; position: absolute") : box;
        name = `place-${this.#names.size}-in-print`;
        changes.setAttribute(target, "id", name);
        if (target !== box) box.prepend(target);
      }
      this.#names.set(element, name);
      const link = links.appendChild(changes.create("a", ""));
      link.setAttribute("href", `#${encodeURIComponent(name.toWellFormed())}`);
    }
    if (boxes.length > 0) (document.head ?? document.documentElement).append(links);
  }

  update({ places }: Pagination): void {
    this.#byName = new Map(places.map(([name, sheet, isAtTop]) => [decoded(name), { sheet, isAtTop }]));
  }

  of(element: Element): Place | undefined {
    return this.#byName.get(this.#names.get(element) ?? "");
  }
}
