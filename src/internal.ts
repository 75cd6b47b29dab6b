// What the layers above need of the browser core beyond its public entry.
import type { App, Context, LaunchOptions } from "./api/context.ts";
import type { View } from "./api/view.ts";
import type { LiveSet } from "./base/live-set.ts";
import type { Reach } from "./base/url-rules.ts";
import { BrowserApp } from "./browser/app.ts";
import { type BrowserContext, contextParts } from "./browser/context.ts";
import type { ContextSetUp } from "./browser/product/context-set-up.ts";
import type { Session } from "./cdp/session.ts";
import type { Interceptor } from "./net/serving/interceptors.ts";
import type { Exporter } from "./view/export/prepare.ts";
import type { Page } from "./view/page.ts";
import { PageView } from "./view/view.ts";

export { contextParts } from "./browser/context.ts";
export { MainWindow } from "./browser/product/main-window.ts";
export { openLinksOutside } from "./browser/product/outside-links.ts";
export { attachAgain } from "./cdp/attach-again.ts";
export { need } from "./cdp/domains.ts";
export { requestHeaders, toBinaryHeaders, toHeaders } from "./cdp/headers.ts";
export { intercept, type Paused } from "./cdp/interception.ts";
export type { Realm } from "./cdp/realms.ts";
export type { Session } from "./cdp/session.ts";
export { conflictsWith, readPolicies } from "./chromium/policy-guards.ts";
export { HandedOver, lockProfile, type SecondInstance } from "./chromium/profile-lock.ts";
export { ProfileWatch } from "./chromium/profile-watch.ts";
export { authorityOf } from "./http/urls.ts";
export { logInToServer } from "./net/gateway/logins/server-login.ts";
export { isPrivate } from "./net/gateway/private-address.ts";
export { addressesOf } from "./net/gateway/resolver.ts";
export { sealedDirectory } from "./net/serving/providers/sealed.ts";
export type { ViewParts } from "./view/assemble.ts";
export { NODE_AS_OBJECT } from "./view/bridge/evaluate.ts";
export { EDITOR_CONTEXT_MENU } from "./view/dialogs/context-menu.ts";
export { trustedToNotify } from "./view/dialogs/page-notifications.ts";
export { printToPdf } from "./view/export/print-to-pdf.ts";
export type { PageFrame } from "./view/frames/frame.ts";
export { chordNameOf, chordPresses, keyEvent } from "./view/input/keys.ts";
export { BLANK_ERROR_PAGES } from "./view/load/error-page.ts";
export { historyOf } from "./view/load/history.ts";
export { LoadError } from "./view/load/load-error.ts";
export { REVIVAL_URL } from "./view/load/revive.ts";
export { runEditingCommand } from "./view/menus/roles.ts";
export { type PreloadScripts, type Preloads, preloadsOf } from "./view/preloads.ts";
export { idOf as requestIdOf } from "./view/requests/details.ts";
export { askAboutExternal } from "./view/schemes/ask-external.ts";
export { callInPage, watchPage } from "./view/watch-page.ts";
export type { ContextSetUp, Interceptor, Page };

/** Returns what is behind a view's public face. */
export const partsOf = (view: View): ReturnType<typeof PageView.partsOf> => PageView.partsOf(view);

/** A view, with the parts of it and of its context that a render job works on. */
export interface RenderView {
  readonly view: View;
  readonly page: Page;
  readonly exporter: Exporter;
  /** The sessions of the context's shared workers and service workers. */
  readonly workers: LiveSet<Session>;
  /** Turns the error that Chromium reports for a request into its real cause. */
  explain(url: string, error: string): { code: string; text: string };
  /** Decides which addresses each "host:port" may have in the view's context, in place of `localNetwork`. */
  setReach(reachOf: (authority: string) => Reach): void;
  /** Logs in to the gateway through this view's blank page, unless that is done. The first request would open a page for it. */
  logIn(): Promise<void>;
}

/** Launches an app that the user knows by `productName`. Its `name` has to suit a file and a window class. */
export function launchProduct(options: LaunchOptions, productName: string, setUpContext: ContextSetUp): Promise<App> {
  return BrowserApp.launch(options, { productName, setUpContext });
}

/** Resolves when an app begins to open its first window, shows a tray icon or calls `keepAlive`. */
export function firstHoldOf(app: App): Promise<void> {
  return (app as BrowserApp).shared.keepAlive.firstHold;
}

/** Fetches by a context's proxy and authorities, with none of its cookies, providers or filters. */
export function fetchFromNetwork(context: Context, url: URL, init: RequestInit): Promise<Response> {
  return (context as BrowserContext).fetchFromNetwork(url, init);
}

export function fetchThrough(
  context: Context,
  ...given: Parameters<BrowserContext["fetchThrough"]>
): Promise<Response> {
  return (context as BrowserContext).fetchThrough(...given);
}

/**
 * Starts a headless shell for rendering. Its views run none of bezel's scripts unless they need them, and its contexts
 * log in to their gateways at the first request. That is safe only in the shell, which has no policies that could
 * override the proxy, and which neither starts other programs nor opens dialogs.
 */
export function launchRenderOnly(options: LaunchOptions): Promise<App> {
  return BrowserApp.launch(options, { isRenderOnly: true });
}

/** Opens a blank view. A still view draws no frames, if the browser can do without them. */
export async function openRenderView(context: Context, { isStill }: { isStill: boolean }): Promise<RenderView> {
  const { views, network, openView } = contextParts(context);
  const { view, page, exporter } = await openView(undefined, {}, isStill);
  return {
    view,
    page,
    exporter,
    workers: views.workers,
    explain: (url, error) => network.requests.failures.explain(url, error),
    setReach: (reachOf) => network.setReach(reachOf),
    logIn: () => network.logInWith({ borrow: (use) => use(page.session) }),
  };
}

/** Works as `context.replayHar` does, with a file that has been read before, so that many jobs can share it. */
export function replayIn(context: Context, replay: Interceptor): Disposable {
  return contextParts(context).network.pipeline.replays.add(replay);
}
export { matchesMedia, showNotification, typedClipboardOf } from "./browser/desktop-internals.ts";
export { addDocumentScript } from "./cdp/scripts.ts";
