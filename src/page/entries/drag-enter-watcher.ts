import type { Watch } from "../dom/watch.ts";

/** Before a drop the browser shows only the kinds of what is dragged, and not the data. */
export default function watchDragEnter({ report, listen }: Watch<object>): void {
  let startedHere = false;
  listen("dragstart", () => {
    startedHere = true;
  });
  listen("dragend", () => {
    startedHere = false;
  });
  listen("dragenter", ({ relatedTarget, dataTransfer }) => {
    if (relatedTarget || startedHere || !dataTransfer) return;
    const allowed = dataTransfer.effectAllowed.toLowerCase();
    const operations = ["copy", "move", "link"].filter(
      (name) => allowed.includes(name) || allowed === "all" || allowed === "uninitialized",
    );
    report({ items: dataTransfer.types.map((type) => ({ type, data: "" })), files: [], operations });
  });
}
