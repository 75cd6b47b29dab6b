import { showMenus } from "../dom/menus.ts";
import type { MenuEntry } from "../menu-entry.ts";

/** Draws a menu over the page, and resolves to the id of the item chosen. */
export default function showMenu(entries: MenuEntry[], x: number, y: number): Promise<number | null> {
  const done = new AbortController();
  const { signal } = done;
  return showMenus(entries, x, y, (dialog) => {
    const [width, height] = [innerWidth, innerHeight];
    // Chromium sends "resize" with its next frame, which may be after a menu has been laid out at the new size.
    addEventListener("resize", () => (innerWidth !== width || innerHeight !== height) && dialog.close(), { signal });
    addEventListener("blur", () => dialog.close(), { signal });
  }).finally(() => done.abort());
}
