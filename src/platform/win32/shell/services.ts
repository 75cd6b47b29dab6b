import type { ServiceRegistry } from "../../desktop-services.ts";

/** The services of the Windows shell. */
export const shellServices: ServiceRegistry = {
  tray: async () => (await import("./tray.ts")).tray,
  notifications: async () => (await import("./notifications.ts")).notifications,
  "native-dialogs": async () => (await import("./file-dialogs.ts")).fileDialogs,
};
