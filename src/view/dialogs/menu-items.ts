import type { MenuItem } from "../../api/view-handlers.ts";
import { check, checkKinds } from "../../base/check.ts";
import { checkLimit } from "../../base/limits.ts";
import type { MenuEntry } from "../../page/menu-entry.ts";
import { chordLabels, parseChord } from "../input/keys.ts";

export type MenuAction = Exclude<MenuItem, "separator">;

const LONGEST_LABEL = 1024;

function checkItem(item: MenuAction): void {
  check(typeof item?.label === "string", "A menu item", '"separator", or an object with a label', item);
}

/** Checks every field of a menu's items, and the size of the whole. The limits also stop a menu that holds itself. */
export function checkMenu(menu: MenuItem[]): void {
  let count = 0;
  const checkLevel = (items: MenuItem[], depth: number): void => {
    check(Array.isArray(items), "A menu", "a list of items", items);
    checkLimit("menuDepth", depth);
    count += items.length;
    checkLimit("menuItems", count);
    for (const item of items) {
      if (item === "separator") continue;
      checkItem(item);
      checkKinds(
        item,
        { enabled: "boolean", checked: "boolean", run: "function", shortcut: "custom", items: "custom" },
        "A menu item has no field",
      );
      if (item.shortcut !== undefined) parseChord(item.shortcut);
      if (item.items !== undefined) checkLevel(item.items, depth + 1);
    }
  };
  checkLevel(menu, 1);
}

/** Turns items into plain data. Each entry's id is the index at which its item is added to `actions`. */
export function toEntries(items: MenuItem[], actions: MenuAction[]): MenuEntry[] {
  check(Array.isArray(items), "A menu", "a list of items", items);
  return items.map((item) => {
    if (item === "separator") return item;
    checkItem(item);
    return {
      id: actions.push(item) - 1,
      label: item.label.slice(0, LONGEST_LABEL),
      enabled: item.enabled !== false,
      checked: item.checked,
      shortcut: typeof item.shortcut === "string" ? chordLabels(item.shortcut) : undefined,
      items: item.items && toEntries(item.items, actions),
    };
  });
}
