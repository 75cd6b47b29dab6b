import { elementsOf } from "../dom/events.ts";
import { reportChanges, type Watch } from "../dom/watch.ts";

/** Reports the tooltip, or the address of the link, that is under the pointer. */
export default function watchHover({ settings, report, listen }: Watch<object, "tooltip" | "link">): void {
  let hovered: Element[] = [];
  const tooltip = (): string | null | undefined =>
    hovered.find((element) => element.hasAttribute("title"))?.getAttribute("title");
  const link = (): string | undefined =>
    hovered.find(
      (element): element is HTMLAnchorElement => element instanceof HTMLElement && element.matches(":any-link"),
    )?.href;
  const update = reportChanges(report, () => ({ text: (settings === "link" ? link() : tooltip()) ?? "" }), {
    text: "",
  });
  for (const type of ["mouseover", "mouseout"] as const) {
    listen(type, (event) => {
      if (type === "mouseout" && event.relatedTarget) return;
      hovered = type === "mouseover" ? elementsOf(event) : [];
      update();
    });
  }
}
