import { BezelError } from "../base/errors.ts";
import { relayLastCalls } from "./bridge/last-calls.ts";
import { confirmUnload } from "./close/leave-questions.ts";
import { watchBluetoothRequests } from "./dialogs/bluetooth.ts";
import { watchContextMenus } from "./dialogs/context-menu.ts";
import { watchFileDialogs, watchUnattendedFileDialogs } from "./dialogs/file-dialogs.ts";
import { watchFileDrops } from "./dialogs/file-drops.ts";
import { answerUnattended, watchJsDialogs } from "./dialogs/js-dialogs.ts";
import { showPageBoxes } from "./dialogs/page-boxes.ts";
import { watchNotifications } from "./dialogs/page-notifications.ts";
import { watchPermissions } from "./dialogs/permissions.ts";
import { watchScripts } from "./events/script-events.ts";
import { cancelPrintDialogs, watchPrints } from "./export/page-print.ts";
import { hasOwnTime, recordPagePlans } from "./export/settle-frames.ts";
import { limitFrameTexts } from "./frames/frame-texts.ts";

import { guardInput } from "./input/guard.ts";
import { watchShortcuts } from "./input/shortcuts.ts";

import { showCrashPages } from "./load/crash-page.ts";
import { showErrorPages } from "./load/error-page.ts";

import { watchForLostLoads } from "./load/lost-loads.ts";
import { watchRequests } from "./requests/requests.ts";
import { watchExternalProtocols } from "./schemes/external-protocols.ts";
import type { ViewFeature, ViewKind } from "./services.ts";
import { applyContextSettings } from "./settings/context-settings.ts";
import { followTheme } from "./settings/theme.ts";
import { hideOwnFullscreenNotice } from "./surface/fullscreen-notice.ts";
import { watchRendering } from "./surface/render-events.ts";

/** These features cost nothing until they have a handler, so every view has them. */
const EVERY_VIEW: ViewFeature[] = [
  ({ page }, services) => applyContextSettings(page, services),
  ({ page: { sessions, frames }, handlers }, { requests }) =>
    watchRequests({ sessions, frames, handlers, ...requests }),
  ({ page }, { theme }) => followTheme(page, theme),
  watchScripts,
  limitFrameTexts,
  (parts, { browser, browserContextId }) => watchPermissions(parts, browser, browserContextId),
  watchBluetoothRequests,
  watchFileDrops,
  watchRendering,
  ({ events }) => events.watch(),
];

/** These features cost something in every document. */
const INTERACTIVE: ViewFeature[] = [
  ({ page }, { browser }) => watchForLostLoads(page, browser),
  (parts, { schemes }) => watchExternalProtocols(parts, schemes),
  ({ page }) => guardInput(page),
  (parts) => watchShortcuts(parts, parts.view),
  watchContextMenus,
  ({ events }) => events.watchTitle(),
  showErrorPages,
  (_parts, services) => void relayLastCalls(services),
];

/** These features answer the dialogs that nobody can see. */
const UNATTENDED: ViewFeature[] = [
  (parts) => watchJsDialogs(parts, parts.closer, answerUnattended(parts.closer)),
  watchUnattendedFileDialogs,
];

const refuse = (what: string, instead: string) => (): never => {
  throw new BezelError("unsupported", `An off-screen view cannot show ${what}. Use ${instead}.`);
};

export const DESKTOP_VIEW: ViewKind = {
  features: [
    ...EVERY_VIEW,
    showPageBoxes,
    showCrashPages,
    hideOwnFullscreenNotice,
    watchFileDialogs,
    (parts, { showNotification }) => watchNotifications(parts, parts.view, showNotification),
    ...INTERACTIVE,
    watchPrints,
  ],
  hasLazyBridge: false,
  confirmClose: (view, services) => confirmUnload(view, services, "close"),
  showPrintDialog: async (...given) => (await import("./printing/dialog.ts")).showPrintDialog(...given),
  openDevTools: ({ session }, browser) => browser.send("Target.openDevTools", { targetId: session.target.targetId }),
};

export const OFFSCREEN_VIEW: ViewKind = {
  features: [
    ...EVERY_VIEW,
    ...UNATTENDED,
    ...INTERACTIVE,
    ({ page }) => cancelPrintDialogs(page),
    // A page in a window lacks this, and keeps the browser's own timers until it is first captured.
    ({ page, surface }) => void (hasOwnTime(surface) && recordPagePlans(page)),
    // This wraps a page's print(), and so must come after the script that replaces it.
    watchPrints,
  ],
  hasLazyBridge: false,
  confirmClose: async () => false,
  showPrintDialog: refuse("the print dialog", "print({ silent: true }) or pdf()"),
  openDevTools: refuse("DevTools", "{ debugPort } and chrome://inspect"),
};

export const RENDER_ONLY_VIEW: ViewKind = {
  ...OFFSCREEN_VIEW,
  features: [...EVERY_VIEW, ...UNATTENDED, watchPrints],
  hasLazyBridge: true,
};
