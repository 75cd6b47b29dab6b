import { EventEmitter } from "node:events";
import { app } from "../app.ts";
import { isLaunched } from "../browser.ts";
import { eventWith } from "../events.ts";
import { warn } from "../warn.ts";
import { webContents } from "../web-contents-module.ts";
import type { BrowserWindow } from "../windows/browser-window.ts";
import { allWindows, focusedWindow } from "../windows/registry.ts";
import { applicationMenu, menuBars } from "./menu-bar.ts";
import { MenuItem, type MenuItemOptions, submenus } from "./menu-item.ts";
import { popUp } from "./popup.ts";
import { itemsOf, menuChanged } from "./shown-menu.ts";
import { inTemplateOrder } from "./template-order.ts";

interface PopupOptions {
  window?: BrowserWindow;
  x?: number;
  y?: number;
  callback?(): unknown;
}

const DEFAULT_ROLES = ["fileMenu", "editMenu", "viewMenu", "windowMenu"];

/** This is undefined until the app sets a menu, or the default is needed. */
let current: Menu | null | undefined;

export class Menu extends EventEmitter {
  readonly items: MenuItem[] = [];
  readonly #popups = new Map<AbortController, object>();

  static buildFromTemplate(template: (MenuItemOptions | MenuItem)[]): Menu {
    if (!Array.isArray(template)) throw new TypeError("Invalid template for Menu: Menu template must be an array");
    if (
      !template.every(
        (item) => item instanceof Object && ("label" in item || "role" in item || item.type === "separator"),
      )
    )
      throw new TypeError("Invalid template for MenuItem: must have at least one of label, role or type");
    const menu = new Menu();
    for (const item of inTemplateOrder(template)) menu.append(item instanceof MenuItem ? item : new MenuItem(item));
    return menu;
  }

  static getApplicationMenu(): Menu | null {
    if (current === undefined && isLaunched())
      current = Menu.buildFromTemplate(DEFAULT_ROLES.map((role) => ({ role })));
    return current ?? null;
  }

  static setApplicationMenu(menu: Menu | null): void {
    if (menu && !(menu instanceof Menu)) throw new TypeError("Invalid menu");
    current = menu || null;
    for (const bar of menuBars.values()) bar.setMenu(current);
  }

  append(item: MenuItem): void {
    this.insert(this.items.length, item);
  }

  insert(position: number, item: MenuItem): void {
    if (!(item instanceof MenuItem)) throw new TypeError("Invalid item");
    if (position < 0) throw new RangeError(`Position ${position} cannot be less than 0`);
    if (position > this.items.length)
      throw new RangeError(`Position ${position} cannot be greater than the total MenuItem count`);
    if (item.type === "radio") {
      const bounds = ({ type }: MenuItem): boolean => type === "radio" || type === "separator";
      const [above, below] = [this.items.slice(0, position).findLast(bounds), this.items.slice(position).find(bounds)];
      item.groupId = above?.groupId ?? below?.groupId ?? item.commandId;
    }
    item.menu = this;
    this.items.splice(position, 0, item);
    menuChanged.emit(this);
  }

  getMenuItemById(id: string): MenuItem | null {
    let found = this.items.find((item) => item.id === id) ?? null;
    for (const { submenu } of this.items) found ??= (submenu as Menu | null)?.getMenuItemById(id) ?? null;
    return found;
  }

  popup(options: PopupOptions = {}): { browserWindow: object; x: number; y: number } {
    if (typeof options !== "object" || !options) throw new TypeError("Options must be an object");
    const { x = -1, y = -1, callback } = options;
    const window = allWindows().find((each) => each === options.window) ?? focusedWindow() ?? allWindows()[0];
    if (!window) throw new Error("Cannot open Menu without a BaseWindow present");
    this.closePopup(window);
    const closing = new AbortController();
    this.#popups.set(closing, window);
    this.emit("menu-will-show", eventWith({}));
    const finish = (): void => {
      this.#popups.delete(closing);
      this.emit("menu-will-close", eventWith({}));
      if (typeof callback === "function") callback();
    };
    void popUp(window, itemsOf(this, window), x < 0 || y < 0 ? undefined : { x, y }, closing.signal)
      .catch(warn)
      .then(() => queueMicrotask(finish));
    return { browserWindow: window, x, y };
  }

  closePopup(window?: object): void {
    for (const [closing, owner] of this.#popups) if (!window || window === owner) closing.abort();
  }

  /** Checks the first radio item of each group that has none checked. This and the next have Electron's names. */
  _menuWillShow(): void {
    const settled = new Set(this.items.filter(({ checked }) => checked).map(({ groupId }) => groupId));
    for (const item of this.items) {
      if (!item.groupId || settled.has(item.groupId)) continue;
      settled.add(item.groupId);
      item.checked = true;
    }
  }

  _executeCommand(event: object, commandId: number, given?: object): void {
    const window = (given ?? focusedWindow() ?? undefined) as BrowserWindow | undefined;
    const contents = window?.webContents?.isFocused() ? window.webContents : webContents.getFocusedWebContents();
    this.items.find((item) => item.commandId === commandId)?.click(event, window, contents ?? window?.webContents);
  }
}

applicationMenu.get = Menu.getApplicationMenu;
Object.defineProperty(app, "applicationMenu", { get: Menu.getApplicationMenu, set: Menu.setApplicationMenu });
submenus.from = (given) => (given instanceof Menu ? given : Menu.buildFromTemplate(given as MenuItemOptions[]));
