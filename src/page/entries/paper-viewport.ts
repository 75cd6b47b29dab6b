import { walk } from "../dom/flat-tree.ts";
import { readPageRules } from "../dom/print-rules.ts";
import { keepUndo, Restyling, rememberScrolling, undoKept } from "../dom/restyling.ts";
import type { Viewport } from "../paper-fit.ts";

/** A chart learns of its new size in one frame, and draws in the next. */
const FRAMES_TO_FOLLOW = 3;

/** The steps in the page of laying it out for paper, and of bringing it back. */
const STEPS = {
  read: (): Viewport => ({ width: innerWidth, height: innerHeight, ratio: devicePixelRatio, rules: readPageRules() }),

  /** Print styles may hide the element that has the focus, and another width moves what is scrolled to. */
  remember(): void {
    const scrollBack = rememberScrolling();
    let focused = document.activeElement;
    while (focused?.shadowRoot?.activeElement) focused = focused.shadowRoot.activeElement;
    keepUndo("viewport", () => {
      if (focused !== document.body) (focused as HTMLElement | null)?.focus({ preventScroll: true });
      scrollBack();
    });
  },

  /** A canvas holds its grid cell open at its old width, so a chart that follows that cell would never get narrower. */
  loosen(): void {
    const restyling = new Restyling();
    walk((element) => {
      if (element instanceof HTMLCanvasElement && element.style.width) restyling.set(element, { "max-width": "100%" });
    });
    keepUndo("canvases", () => restyling.undo());
  },

  async follow(): Promise<void> {
    if (!document.querySelector("script")) return;
    // Chromium's own event may come before the new pixel ratio, which a chart then never learns of.
    dispatchEvent(new Event("resize"));
    for (let count = 0; count < FRAMES_TO_FOLLOW; count++) await new Promise(requestAnimationFrame);
  },

  tighten: (): void => undoKept("canvases"),
  restore: (): void => undoKept("viewport"),
};

export default function takeSteps(...names: (keyof typeof STEPS)[]): unknown {
  return names.map((name) => STEPS[name]()).at(-1);
}
