import type { ServiceRegistry } from "../../desktop-services.ts";

/** The services that a free desktop offers on the session bus. */
export const busServices: ServiceRegistry = {
  tray: async () => (await import("./tray.ts")).tray,
  notifications: async () => (await import("./notifications.ts")).notifications,
  "native-dialogs": async () => (await import("./file-chooser.ts")).fileChooser,
};
