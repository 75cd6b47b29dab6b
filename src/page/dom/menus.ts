import type { MenuEntry } from "../menu-entry.ts";
import { make, onUser, showOverlay } from "./overlay.ts";

type Item = Exclude<MenuEntry, "separator">;

/** Places a menu's left edge at `x`. If the menu does not fit there, its right edge goes at `otherwiseRight`. */
function place(menu: HTMLElement, x: number, y: number, otherwiseRight: number): void {
  const { width, height } = menu.getBoundingClientRect();
  const left = x + width <= innerWidth ? x : Math.min(otherwiseRight, innerWidth) - width;
  menu.style.left = `${Math.max(0, Math.floor(left))}px`;
  menu.style.top = `${Math.max(0, Math.floor(Math.min(y, innerHeight - height)))}px`;
}

function nextRow(rows: HTMLElement[], current: number, key: string): HTMLElement | undefined {
  if (key === "ArrowDown") return rows[(current + 1) % rows.length];
  if (key === "ArrowUp") return rows.at(Math.max(current, 0) - 1);
  if (key === "Home" || key === "End") return rows.at(key === "Home" ? 0 : -1);
  const rotated = [...rows.slice(current + 1), ...rows.slice(0, current + 1)];
  return key.length === 1
    ? rotated.find((row) => row.textContent?.toLowerCase().startsWith(key.toLowerCase()))
    : undefined;
}

function openMenu(
  dialog: HTMLElement,
  entries: MenuEntry[],
  finish: (id: number | null) => void,
  opener?: HTMLElement,
): HTMLElement {
  const menu = make("div", { role: "menu", tabIndex: -1 });
  const items = new Map<HTMLElement, Item>();
  const closeDeeper = (): void => {
    while (menu.nextSibling) menu.nextSibling.remove();
    for (const [row, item] of items) if (item.items) row.ariaExpanded = "false";
  };
  const expand = (row: HTMLElement): HTMLElement | undefined => {
    closeDeeper();
    const inner = items.get(row)?.items;
    if (!inner) return undefined;
    row.ariaExpanded = "true";
    const submenu = openMenu(dialog, inner, finish, row);
    const { left, right, top } = row.getBoundingClientRect();
    place(submenu, right + 2, top - 6, left - 2);
    return submenu;
  };
  const choose = (row: HTMLElement, item: Item): void =>
    item.items ? expand(row)?.querySelector<HTMLElement>("[tabindex]")?.focus() : finish(item.id);

  for (const entry of entries) {
    if (entry === "separator") {
      menu.append(make("hr"));
      continue;
    }
    const row = make(
      "div",
      { role: entry.checked === undefined ? "menuitem" : "menuitemcheckbox", ariaDisabled: String(!entry.enabled) },
      make("span", {}, entry.label),
    );
    if (entry.shortcut) {
      row.ariaKeyShortcuts = entry.shortcut.join("+");
      row.append(make("kbd", { ariaHidden: "true" }, row.ariaKeyShortcuts.replace("Control", "Ctrl")));
    }
    if (entry.checked !== undefined) row.ariaChecked = String(entry.checked);
    if (entry.items) row.ariaHasPopup = "menu";
    menu.append(row);
    if (!entry.enabled) continue;
    row.tabIndex = -1;
    items.set(row, entry);
    onUser(row, "click", () => choose(row, entry));
    // This listens for mousemove and not mouseenter, so that a menu which opens under a resting pointer leaves the
    // keyboard's focus alone.
    onUser(row, "mousemove", () => {
      if (row.matches(":focus") || row.ariaExpanded === "true") return;
      row.focus();
      expand(row);
    });
  }

  onUser(menu, "keydown", (event) => {
    event.preventDefault();
    const { key } = event;
    const row = event.target as HTMLElement;
    const item = items.get(row);
    const rows = [...items.keys()];
    if (item && (key === "Enter" || key === " " || (key === "ArrowRight" && item.items))) return choose(row, item);
    if (opener && (key === "ArrowLeft" || key === "Escape")) {
      opener.focus();
      opener.ariaExpanded = "false";
      return menu.remove();
    }
    if (key === "Escape" || key === "Tab") return finish(null);
    closeDeeper();
    nextRow(rows, rows.indexOf(row), key)?.focus();
  });
  dialog.append(menu);
  return menu;
}

/** Resolves to the id of the item chosen. `prepare` sees the empty dialog, and may close it later to dismiss the menu. */
export function showMenus(
  entries: MenuEntry[],
  x: number,
  y: number,
  prepare: (dialog: HTMLDialogElement) => void,
): Promise<number | null> {
  return showOverlay<number>((dialog, finish) => {
    prepare(dialog);
    const menu = openMenu(dialog, entries, finish);
    place(menu, x, y, x);
    menu.focus();
    onUser(dialog, "mousedown", (event) => {
      // A press would otherwise clear the selection that the menu is about.
      event.preventDefault();
      if (event.target === dialog) finish(null);
    });
  });
}
