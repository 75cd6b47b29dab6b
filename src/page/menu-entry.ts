/** A menu item as the page is told of it. `id` leads the host back to what it does. */
export type MenuEntry =
  | "separator"
  | { id: number; label: string; enabled: boolean; checked?: boolean | undefined; items?: MenuEntry[] | undefined };
