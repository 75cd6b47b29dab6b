import { reportChanges, type Watch } from "../dom/watch.ts";

const SETTLE_TIME = 50;

function regions(): object[] {
  const modeOf = (element: Element | null): string =>
    element ? getComputedStyle(element).getPropertyValue("app-region") : "none";
  return [...document.querySelectorAll("*")].flatMap((element) => {
    const mode = modeOf(element);
    if (mode === "none" || mode === "" || mode === modeOf(element.parentElement)) return [];
    const { x, y, width, height } = element.getBoundingClientRect();
    return width > 0 && height > 0 ? [{ x, y, width, height, draggable: mode === "drag" }] : [];
  });
}

export default function watchRegions({ report, listen, signal }: Watch<object>): void {
  if (window !== top) return;
  const update = reportChanges(report, () => ({ regions: regions() }), { regions: [] });
  let timer: number | undefined;
  const soon = (): void => {
    if (timer !== undefined) return;
    timer = setTimeout(() => {
      timer = undefined;
      update();
    }, SETTLE_TIME);
  };
  const observer = new MutationObserver(soon);
  observer.observe(document, { subtree: true, childList: true, attributes: true });
  signal.addEventListener("abort", () => observer.disconnect());
  for (const type of ["resize", "load", "scroll", "transitionend"] as const) listen(type, soon);
  soon();
}
