import type { View, ViewOptions } from "../api/view.ts";
import { HandlerStack } from "../base/handler-stack.ts";
import { onAbort, Scope } from "../base/scope.ts";
import type { Session } from "../cdp/session.ts";
import { ViewAudio } from "./audio.ts";
import { Bridge } from "./bridge/bridge.ts";
import { evaluate } from "./bridge/evaluate.ts";
import { Closer } from "./close/closer.ts";
import { applyContextSettings } from "./context-settings.ts";
import { watchContextMenus } from "./dialogs/context-menu.ts";
import { watchFileDialogs } from "./dialogs/file-dialogs.ts";
import { watchFileDrops } from "./dialogs/file-drops.ts";
import { watchJsDialogs } from "./dialogs/js-dialogs.ts";
import { watchNotifications } from "./dialogs/page-notifications.ts";
import { watchPermissions } from "./dialogs/permissions.ts";
import { cancelPrintDialogs, watchPrints } from "./export/page-print.ts";
import { hasOwnTime, recordPagePlans } from "./export/settle-frames.ts";
import { watchExternalProtocols } from "./external-protocols.ts";
import { limitFrameTexts } from "./frame-texts.ts";
import { watchKeys } from "./input/shortcuts.ts";
import { Health } from "./load/health.ts";
import { LoadEvents } from "./load/load-events.ts";
import { watchForLostLoads } from "./load/lost-loads.ts";
import { Navigation } from "./load/navigation.ts";
import { Page } from "./page.ts";
import { PageEvents } from "./page-events.ts";
import { watchRequests } from "./requests/requests.ts";
import { watchScripts } from "./script-events.ts";
import type { ViewServices } from "./services.ts";
import { watchRendering } from "./surface/render-events.ts";
import type { Surface } from "./surface/surface.ts";

/** The parts of one view. Only the view's front and its context hold them all: a feature gets the few that it needs. */
export interface ViewParts {
  readonly view: View;
  readonly page: Page;
  readonly handlers: HandlerStack;
  readonly surface: Surface;
  readonly loads: LoadEvents;
  readonly navigation: Navigation;
  readonly events: PageEvents;
  readonly audio: ViewAudio;
  readonly closer: Closer;
  /** What is added to this is disposed when the view closes. */
  readonly scope: Scope;
}

/** Makes a view's parts and starts its features. Each part is made after those that it needs. */
export function assemble(view: View, services: ViewServices, session: Session): ViewParts {
  const { browser, browserContextId, windows, requests, sockets, exposures, isPlain } = services;
  const scope = new Scope();
  const handlers = new HandlerStack(services.handlers, view);
  const page: Page = new Page(session, services.backlog, {
    view,
    async evaluate(frame, script, args) {
      const channels = { sockets, report: handlers.report, isBlocked: bridge.isBlocked };
      return await surface.withTasks(evaluate(await page.realmOf(frame), channels, script, args));
    },
    postMessage: async (frame, name, data) => bridge.postMessage(await page.realmOf(frame), name, data),
  });
  const { sessions, realms, frames } = page;
  const basics = { page, handlers };
  const dialogs = { page, handlers, hasUser: windows.hasUser };

  const bridge = scope.add(new Bridge({ sessions, realms, frames, handlers, exposures, sockets, isPlain }));
  const surface = scope.add(
    windows.createSurface({ view, page, handlers, onCloseButton: () => closer.noteCloseButton() }),
  );
  const loads = scope.add(new LoadEvents(basics, requests.failures));
  const health = scope.add(new Health(basics, browser, loads));
  const closer: Closer = scope.add(new Closer({ ...dialogs, browser, closed: view.closed }));

  scope.add(applyContextSettings(page, services));
  scope.add(watchRequests({ sessions, frames, handlers, ...requests }));
  scope.add(watchScripts(basics));
  scope.add(limitFrameTexts(basics));
  scope.add(watchJsDialogs(dialogs, closer));
  scope.add(watchFileDialogs(dialogs));
  scope.add(watchPermissions(basics, browser, browserContextId));
  if (windows.hasUser) scope.add(watchNotifications(basics, view, services.showNotification));
  scope.add(watchFileDrops(basics));
  scope.add(watchRendering(basics));
  scope.add(surface.replaceDropdowns());

  const audio = scope.add(new ViewAudio(basics, services.controls));
  const events = scope.add(new PageEvents(basics));
  // These features cost something in every document. All the others cost nothing until they have a handler.
  if (!isPlain) {
    scope.add(watchForLostLoads(page, browser));
    scope.add(watchExternalProtocols(basics, services.schemes));
    scope.add(watchKeys(basics, view));
    scope.add(watchContextMenus(dialogs));
    scope.add(events.watchTitle());
    if (!windows.hasUser) scope.add(cancelPrintDialogs(page));
    // A page in a window keeps the browser's own timers until it is first captured.
    if (!windows.hasUser && hasOwnTime(surface)) recordPagePlans(page);
  }
  // This wraps a page's print(), and so must come after the script that replaces it.
  scope.add(watchPrints(basics));
  const navigation = new Navigation({ page, handlers, loads, health, closer, surface, network: requests });
  return { view, page, handlers, surface, loads, navigation, events, audio, closer, scope };
}

/** Gives a view its options. A popup gets them only once `onBeforePopup` has answered. */
export function configure(parts: ViewParts, options: ViewOptions): void {
  parts.surface.configure(options);
  if (options.handlers) parts.handlers.use(options.handlers);
  parts.scope.add(onAbort(options.signal, () => void parts.closer.force()));
}
