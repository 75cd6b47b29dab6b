import { setTimeout as sleep } from "node:timers/promises";
import { ignore, messageOf } from "../../../base/errors.ts";
import type { TrayContent, TrayIcon, TrayService } from "../../desktop-services.ts";
import { answers, argbBytes, busText, useService } from "./service.ts";
import type { Remote, SessionBus } from "./session-bus.ts";
import { MENU_PATH, TrayMenu } from "./tray-menu.ts";

const WATCHER: Remote = {
  destination: "org.kde.StatusNotifierWatcher",
  path: "/StatusNotifierWatcher",
  interface: "org.kde.StatusNotifierWatcher",
};
/** A panel that is starting takes its name before it can answer, so it is asked again after each of these pauses. */
const PAUSES = [0, 100, 500, 2000];

async function assertPanel(bus: SessionBus): Promise<void> {
  if (!(await bus.property<boolean>(WATCHER, "IsStatusNotifierHostRegistered")))
    throw new Error("no panel shows tray icons");
}

/** A tray icon, which the panel reads over the org.kde.StatusNotifierItem interface. */
class StatusNotifierItem implements TrayIcon {
  readonly #bus: SessionBus;
  readonly #menu: TrayMenu;
  readonly #signal: (name: string) => void;
  #content: TrayContent;
  #isDisposed = false;

  constructor(bus: SessionBus, content: TrayContent) {
    this.#bus = bus;
    this.#content = content;
    this.#menu = new TrayMenu(bus);
    this.#menu.update(content);
    const pixmaps = (): unknown => this.#content.icon.map(({ side, pixels }) => [side, side, argbBytes(pixels)]);
    this.#signal = bus.offer("/StatusNotifierItem", "org.kde.StatusNotifierItem", {
      properties: {
        Category: ["s", () => "ApplicationStatus"],
        Id: ["s", () => this.#content.appName],
        Title: ["s", () => busText(this.#content.productName)],
        Status: ["s", () => "Active"],
        IconName: ["s", () => ""],
        IconPixmap: ["a(iiay)", pixmaps],
        ToolTip: ["(sa(iiay)ss)", () => ["", [], busText(this.#content.tooltip), ""]],
        ItemIsMenu: ["b", () => !this.#content.onClick],
        Menu: ["o", () => MENU_PATH],
      },
      methods: {
        Activate: ["ii", "", () => void this.#content.onClick?.()],
        SecondaryActivate: ["ii", "", ignore],
        ContextMenu: ["ii", "", ignore],
        Scroll: ["is", "", ignore],
      },
      signals: { NewIcon: "", NewToolTip: "" },
    });
  }

  /** Puts the icon into the tray, now and whenever the panel restarts. */
  async show(log: (line: string) => void): Promise<void> {
    const logLoss = (error: unknown): void => {
      if (!this.#isDisposed) log(`The tray icon is no longer shown: ${messageOf(error)}.`);
    };
    await this.#bus.watchService(WATCHER.destination, ({ hasOwner }) => {
      if (hasOwner) this.#registerAgain().catch(logLoss);
    });
    await this.#register();
    void this.#bus.ended.then(logLoss);
  }

  update(content: TrayContent): void {
    const before = this.#content;
    this.#content = content;
    if (content.icon !== before.icon) this.#signal("NewIcon");
    // `ItemIsMenu` has no signal of its own, but panels read every property again at this one.
    if (content.tooltip !== before.tooltip || !content.onClick !== !before.onClick) this.#signal("NewToolTip");
    if (content.menu !== before.menu) this.#menu.update(content);
  }

  [Symbol.dispose](): void {
    this.#isDisposed = true;
    this.#bus[Symbol.dispose]();
  }

  async #register(): Promise<void> {
    await this.#bus.call(WATCHER, "RegisterStatusNotifierItem", "s", this.#bus.name);
  }

  async #registerAgain(): Promise<void> {
    let failure: unknown;
    for (const pause of PAUSES) {
      await sleep(pause, undefined, { ref: false });
      try {
        return await this.#register();
      } catch (error) {
        failure = error;
      }
    }
    throw failure;
  }
}

export const tray: TrayService = {
  isAvailable: () => answers(assertPanel),
  show: (content, log) =>
    useService("tray", async (bus) => {
      await assertPanel(bus);
      const item = new StatusNotifierItem(bus, content);
      await item.show(log);
      return item;
    }),
};
