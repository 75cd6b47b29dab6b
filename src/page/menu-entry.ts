/** A menu item as plain data, which a page or a tray draws. The program finds the item's action by `id`. */
export type MenuEntry =
  | "separator"
  | {
      id: number;
      label: string;
      enabled: boolean;
      checked?: boolean | undefined;
      /** The names of a chord's modifiers, and then its key. */
      shortcut?: string[] | undefined;
      items?: MenuEntry[] | undefined;
    };
