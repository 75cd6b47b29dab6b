import { dispose } from "../../../base/scope.ts";
import type { TrayContent, TrayIcon, TrayService } from "../../desktop-services.ts";
import { itemAt } from "./menu-path.ts";
import type { IconContent } from "./messages.ts";
import { addIcon } from "./notification-area.ts";
import { assertTaskbar, passes, useService } from "./service.ts";

function iconContentOf({ icon, tooltip, menu, onClick }: TrayContent): IconContent {
  return { images: icon, tooltip, menu, isClickable: !!onClick };
}

async function showTray(content: TrayContent, log: (line: string) => void): Promise<TrayIcon> {
  const icon = await addIcon(iconContentOf(content), (report) => {
    if (report.kind === "clicked") content.onClick?.();
    else if (report.kind === "failed") log(`The tray icon has failed: ${report.reason}.`);
    else if (report.kind === "chosen") {
      const item = itemAt(content.menu, report.path);
      if (item) content.onChoose(item.id);
    }
  });
  return {
    update(next) {
      content = next;
      icon.change(iconContentOf(content));
    },
    [Symbol.dispose]: () => dispose(icon),
  };
}

export const tray: TrayService = {
  isAvailable: () => passes(assertTaskbar),
  show: (content, log) => useService("tray", assertTaskbar, () => showTray(content, log)),
};
