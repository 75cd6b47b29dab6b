import { elementsOf, isEditable } from "../dom/events.ts";
import type { Watch } from "../dom/watch.ts";

function isOverText({ clientX: x, clientY: y }: MouseEvent): boolean {
  const node = document.caretPositionFromPoint(x, y)?.offsetNode;
  if (!(node instanceof Text) || getComputedStyle(node.parentElement as Element).userSelect === "none") return false;
  const range = new Range();
  range.selectNodeContents(node);
  return [...range.getClientRects()].some((box) => x >= box.left && x <= box.right && y >= box.top && y <= box.bottom);
}

/** Reports at each move: only the host knows what another frame reported last. */
export default function watchCursor({ report, listen }: Watch<string>): void {
  for (const type of ["mousemove", "mouseover"] as const) {
    listen(type, (event) => {
      const [element] = elementsOf(event);
      if (!element || element instanceof HTMLIFrameElement) return;
      // After any images comes the name to fall back on.
      const named = getComputedStyle(element).cursor.split(",").at(-1)?.trim() ?? "auto";
      report(named !== "auto" ? named : isEditable(element) || isOverText(event) ? "text" : "default");
    });
  }
}
