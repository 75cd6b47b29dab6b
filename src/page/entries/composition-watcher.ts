import type { Rect } from "../../api/common.ts";
import type { Watch } from "../dom/watch.ts";

function boundsOf(target: Element, length: number): DOMRect[] {
  const { focusNode: node, focusOffset: end = 0 } = getSelection() ?? {};
  // A script cannot measure the text inside a form field.
  if (!(node instanceof Text) || end < length) return [target.getBoundingClientRect()];
  return Array.from({ length }, (_, index) => {
    const range = new Range();
    range.setStart(node, end - length + index);
    range.setEnd(node, end - length + index + 1);
    return range.getBoundingClientRect();
  });
}

export default function watchComposition({ report, listen }: Watch<Rect[]>): void {
  listen("input", (event) => {
    const { isComposing, data, target } = event as InputEvent;
    if (isComposing && data)
      report(boundsOf(target as Element, data.length).map(({ x, y, width, height }) => ({ x, y, width, height })));
  });
  listen("compositionend", () => report([]));
}
