import { walk } from "./flat-tree.ts";

/** Changes elements' styles for a while. */
export class Restyling {
  readonly #earlier = new Map<HTMLElement, Map<string, [value: string, priority: string]>>();
  readonly #unstyled = new Set<Element>();

  get isEmpty(): boolean {
    return this.#earlier.size === 0;
  }

  /** The properties must be longhands, and a number means pixels. */
  set(element: Element, properties: Record<string, string | number>): void {
    const { style } = element as HTMLElement;
    if (!style) return;
    if (!element.hasAttribute("style")) this.#unstyled.add(element);
    const earlier = this.#earlier.get(element as HTMLElement) ?? new Map();
    this.#earlier.set(element as HTMLElement, earlier);
    for (const [name, value] of Object.entries({ "transition-property": "none", ...properties })) {
      if (!earlier.has(name)) earlier.set(name, [style.getPropertyValue(name), style.getPropertyPriority(name)]);
      style.setProperty(name, typeof value === "number" ? `${value}px` : value, "important");
    }
  }

  undo(): void {
    if (this.isEmpty) return;
    const restore = (isTransition: boolean): void => {
      for (const [{ style }, earlier] of this.#earlier)
        for (const [name, was] of earlier)
          if ((name === "transition-property") === isTransition) style.setProperty(name, ...was);
    };
    // The old styles must be in force before transitions are back, or the page would glide to them.
    restore(false);
    document.documentElement.getBoundingClientRect();
    restore(true);
    for (const element of this.#unstyled) if (!element.getAttribute("style")) element.removeAttribute("style");
    this.#earlier.clear();
  }
}

/** Returns a function that scrolls the page and all its panes back to where they are now. */
export function rememberScrolling(): () => void {
  const places: [Element, ScrollToOptions][] = [];
  walk((element) => {
    const { scrollLeft: left, scrollTop: top, scrollHeight, clientHeight, scrollWidth, clientWidth } = element;
    if (clientHeight > 0 && (scrollHeight > clientHeight || scrollWidth > clientWidth))
      places.push([element, { left, top, behavior: "instant" }]);
  });
  return () => {
    for (const [element, place] of places) element.scrollTo(place);
  };
}

const state = globalThis as { bezelUndo?: Record<string, (() => void) | undefined> };

/** Keeps a function from one call into the page to a later one, which runs it with `undoKept`. */
export function keepUndo(name: string, undo: () => void): void {
  state.bezelUndo = { ...state.bezelUndo, [name]: undo };
}

export function undoKept(name: string): undefined {
  state.bezelUndo?.[name]?.();
  delete state.bezelUndo?.[name];
}
