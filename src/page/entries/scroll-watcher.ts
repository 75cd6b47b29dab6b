import { reportChanges, type Watch } from "../dom/watch.ts";

export default function watchScroll({ report, listen }: Watch<object>): void {
  if (window === top)
    listen(
      "scroll",
      reportChanges(report, () => ({ x: scrollX, y: scrollY }), { x: 0, y: 0 }),
    );
}
