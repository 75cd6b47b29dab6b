/** Changes a document for a print, and undoes every change afterwards. */
export class Changes {
  readonly #undo: (() => void)[] = [];

  setAttribute(element: Element, name: string, value: string): void {
    const old = element.getAttribute(name);
    this.#undo.push(() => (old === null ? element.removeAttribute(name) : element.setAttribute(name, old)));
    element.setAttribute(name, value);
  }

  /** Makes an element that is removed afterwards. Its style is set by a way that no content security policy forbids. */
  create(tag: string, style: string): HTMLElement {
    const element = document.createElementNS("http://www.w3.org/1999/xhtml", tag);
    element.style.cssText = style;
    this.#undo.push(() => element.remove());
    return element;
  }

  addSheet(css: string): CSSStyleSheet {
    const sheet = new CSSStyleSheet();
    sheet.replaceSync(css);
    document.adoptedStyleSheets = [...document.adoptedStyleSheets, sheet];
    this.#undo.push(() => {
      document.adoptedStyleSheets = document.adoptedStyleSheets.filter((other) => other !== sheet);
    });
    return sheet;
  }

  undo(): void {
    for (const undo of this.#undo.splice(0).reverse()) undo();
  }
}
