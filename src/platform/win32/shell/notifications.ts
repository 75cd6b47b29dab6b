import { deferred } from "../../../base/async.ts";
import { dispose } from "../../../base/scope.ts";
import type { NotificationContent, NotificationService, ShownNotification } from "../../desktop-services.ts";
import { addIcon } from "./notification-area.ts";
import { assertTaskbar, passes, useService } from "./service.ts";

/** Windows can be set to show a notification for five minutes, and may never report the end of one that it holds back. */
const LONGEST_STAY = 5 * 60_000;

/**
 * Shows a notification as the balloon of an icon, which Windows draws as a toast. Unlike other toasts, that needs no
 * installed app. An icon has only one balloon at a time, so each notification gets an icon of its own.
 */
async function showNotification(content: NotificationContent): Promise<ShownNotification> {
  const { productName, icon: image, title, body, isSilent, onClick } = content;
  const closed = deferred();
  const ended = deferred();
  let isHeard = true;
  const icon = await addIcon(
    {
      images: image ? [image] : [],
      tooltip: `${productName}: ${title}`,
      menu: [],
      isClickable: true,
      balloon: { title, body, isSilent },
    },
    ({ kind }) => {
      if (kind === "clicked" && isHeard) onClick?.();
      withdraw();
    },
  );
  icon.unref();
  const timer = setTimeout(withdraw, LONGEST_STAY).unref();
  void ended.promise.then(() => {
    clearTimeout(timer);
    dispose(icon);
  });

  function stopListening(): void {
    isHeard = false;
    closed.resolve();
  }

  function withdraw(): void {
    ended.resolve();
    stopListening();
  }

  return { closed: closed.promise, withdraw, [Symbol.dispose]: stopListening };
}

export const notifications: NotificationService = {
  isAvailable: () => passes(assertTaskbar),
  show: (content) => useService("notifications", assertTaskbar, () => showNotification(content)),
};
