// The tree as it is drawn, in which open shadow trees take the place of their hosts' children.

export function childrenOf(element: Element): Element[] {
  const assigned = element instanceof HTMLSlotElement ? element.assignedElements() : [];
  if (assigned.length > 0) return assigned;
  const parent = element.shadowRoot ?? element;
  // A form's fields hide those of its properties that have their names.
  return [...(parent instanceof HTMLFormElement ? parent.querySelectorAll(":scope > *") : parent.children)];
}

export function parentOf(element: Element): Element | undefined {
  return element.assignedSlot ?? element.parentElement ?? (element.parentNode as ShadowRoot | null)?.host;
}

/** Returns an element's ancestors, the nearest first. */
export function ancestorsOf(element: Element): Element[] {
  const ancestors: Element[] = [];
  for (let each = parentOf(element); each; each = parentOf(each)) ancestors.push(each);
  return ancestors;
}

/** Visits elements in order, and leaves out what is inside one for which `visit` returns false. */
export function walk(visit: (element: Element) => unknown, from: Element | null = document.documentElement): void {
  if (from && visit(from) !== false) for (const child of childrenOf(from)) walk(visit, child);
}
