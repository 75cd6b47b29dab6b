import type { Rect } from "../../api/common.ts";
import { showMenus } from "../dom/menus.ts";
import type { MenuEntry } from "../menu-entry.ts";

/** Chromium learns its window's size some time after the window is made. It is waited for this many milliseconds at most. */
const LONGEST_RESIZE = 1000;

function untilSized({ width, height }: Rect): Promise<void> {
  return new Promise((resolve) => {
    const check = (): unknown => Math.abs(innerWidth - width) + Math.abs(innerHeight - height) <= 2 && resolve();
    addEventListener("resize", check);
    setTimeout(resolve, LONGEST_RESIZE);
    check();
  });
}

/** Draws a menu in a window that covers `area`, and reports the parts of that window which are to be seen. */
export default async function showMenuWindow(
  entries: MenuEntry[],
  at: { x: number; y: number },
  area: Rect,
  setShape: (shape: Rect[]) => unknown,
): Promise<number | null> {
  await untilSized(area);
  return await showMenus(entries, at.x, at.y, (dialog) => {
    dialog.className = "window";
    const report = (): unknown =>
      setShape(
        [...dialog.children].map((menu) => {
          const { x, y, width, height } = menu.getBoundingClientRect();
          return { x, y, width, height };
        }),
      );
    new MutationObserver(report).observe(dialog, { childList: true });
  });
}
