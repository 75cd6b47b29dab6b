import css from "./overlay.css";
import theme from "./theme.css";

const XHTML = "http://www.w3.org/1999/xhtml";
const SVG = "http://www.w3.org/2000/svg";
const KEPT_FROM_PAGE = [
  "keydown",
  "keyup",
  "keypress",
  "mousedown",
  "mouseup",
  "click",
  "pointerdown",
  "pointerup",
  "focusin",
  "contextmenu",
  "wheel",
];

export function make<K extends keyof HTMLElementTagNameMap>(
  tag: K,
  properties: Partial<HTMLElementTagNameMap[K]> = {},
  ...children: (Node | string)[]
): HTMLElementTagNameMap[K] {
  const element = Object.assign(document.createElementNS(XHTML, tag), properties) as HTMLElementTagNameMap[K];
  element.append(...children);
  return element;
}

/** A sheet that is made in script passes any CSP. */
export function applyStyle(root: DocumentOrShadowRoot, rules: string): void {
  const sheet = new CSSStyleSheet();
  sheet.replaceSync(theme + rules);
  root.adoptedStyleSheets = [sheet];
}

/** Listens for what a person did. The page can send events too, but not trusted ones. */
export function onUser<K extends keyof HTMLElementEventMap>(
  element: HTMLElement,
  type: K,
  listener: (event: HTMLElementEventMap[K]) => unknown,
): void {
  element.addEventListener(type, (event) => event.isTrusted && listener(event));
}

/** Shows a modal dialog over the page, in a shadow root that the page cannot look into. Resolves to null if it is dismissed. */
export function showOverlay<T>(
  fill: (dialog: HTMLDialogElement, finish: (result: T | null) => void) => void,
): Promise<T | null> {
  return new Promise((resolve) => {
    const [shell, dialog] = [make("div"), make("dialog")];
    const root = shell.attachShadow({ mode: "closed" });
    // An SVG document draws HTML only inside a foreignObject.
    const isSvg = document.documentElement instanceof SVGElement;
    const host = isSvg ? document.createElementNS(SVG, "foreignObject") : shell;
    if (isSvg) host.append(shell);
    applyStyle(root, css);
    root.append(dialog);
    const removal = new MutationObserver(() => host.isConnected || finish(null));
    const finish = (result: T | null): void => {
      resolve(result);
      removal.disconnect();
      dialog.close();
      host.remove();
    };
    for (const type of KEPT_FROM_PAGE) dialog.addEventListener(type, (event) => event.stopPropagation());
    dialog.addEventListener("contextmenu", (event) => event.preventDefault());
    dialog.addEventListener("close", () => finish(null));
    document.documentElement.append(host);
    removal.observe(document, { childList: true, subtree: true });
    dialog.showModal();
    fill(dialog, finish);
  });
}
