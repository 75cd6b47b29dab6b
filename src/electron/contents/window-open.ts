import { schemeAndHostOf } from "../../base/url-text.ts";
import { refererFor } from "../../http/referrer.ts";
import type { View } from "../../index.ts";
import type { PopupAnswer, PopupRequest } from "../host/contents/popups.ts";
import { refuseNodeInPages } from "../members/node-in-pages.ts";
import { shownUrl } from "../session/schemes.ts";
import { popupWindows } from "../windows/registry.ts";
import { fromHost } from "./listeners.ts";
import { type Contents, type ContentsFrame, frameOf, preferencesOf, type WebPreferences } from "./registry.ts";

interface WindowOptions {
  webPreferences?: WebPreferences;
  [name: string]: unknown;
}

export type WindowOpenHandler = (details: object) => {
  action: "allow" | "deny";
  overrideBrowserWindowOptions?: WindowOptions;
  outlivesOpener?: boolean;
  createWindow?(options: WindowOptions): unknown;
};

type Adopt = (view: View, preferences: WebPreferences, opener: ContentsFrame | undefined) => Contents;

const PLACES = { left: "x", top: "y", width: "width", height: "height" };

function boundsIn(features: string[]): WindowOptions {
  const given = new Map(features.map((feature) => feature.split("=") as [string, string]));
  const named = Object.entries(PLACES).filter(([feature]) => given.has(feature));
  return Object.fromEntries(named.map(([feature, option]) => [option, Number(given.get(feature))]));
}

/** A popup is in its opener's session, and is as restricted. It gets no preload script unless the handler gives one. */
function preferencesFor(opener: Contents, given: WebPreferences | undefined): WebPreferences {
  const { session, partition, javascript, sandbox } = preferencesOf(opener);
  return { javascript, sandbox, ...given, session, partition };
}

function closeWith(opener: Contents, popup: Contents): void {
  const close = (): void => popup.destroy();
  opener.setMaxListeners(opener.getMaxListeners() + 1).once("destroyed", close);
  popup.once("destroyed", () => opener.off("destroyed", close));
}

/** Asks the app about a window that a page opens. `adopt` makes the WebContents for its view. */
export function answerPopup(
  opener: Contents,
  handler: WindowOpenHandler | undefined,
  request: PopupRequest,
  adopt: Adopt,
): PopupAnswer | undefined {
  const frame = frameOf(opener, request.frameId);
  const [url, target] = [shownUrl(request.url), URL.parse(request.url)];
  const referrer = { url: (target && refererFor(frame?.url, target)) ?? "", policy: "strict-origin-when-cross-origin" };
  const disposition = request.disposition === "tab" ? "foreground-tab" : "new-window";
  const details = { url, frameName: request.name, disposition, referrer };
  // Chromium lists the bars of a tab too, which the page has not asked for.
  const features = request.disposition === "tab" ? "" : request.features.join();
  const response = handler ? handler({ ...details, features }) : ({ action: "allow" } as ReturnType<WindowOpenHandler>);
  if (response?.action !== "allow") {
    if (response?.action !== "deny") console.error('A window open handler must return { action: "allow" or "deny" }.');
    return undefined;
  }
  const given = response.overrideBrowserWindowOptions;
  const webPreferences = preferencesFor(opener, given?.webPreferences);
  refuseNodeInPages(webPreferences);
  const options = { show: true, width: 800, height: 600, ...boundsIn(request.features), ...given, webPreferences };

  const open = fromHost(opener, (view: View, canReachOpener: boolean) => {
    const webContents = adopt(view, webPreferences, canReachOpener ? frame : undefined);
    if (url === "about:blank") Object.assign(webContents.mainFrame, { url });
    if (!response.outlivesOpener) closeWith(opener, webContents);
    if (!response.createWindow)
      opener.emit("did-create-window", popupWindows.wrap(webContents, options), { ...details, options });
    else if (response.createWindow({ ...options, webContents }) !== webContents)
      throw new Error("createWindow must return the webContents that it was given in its options.");
  });
  return {
    needsEarlyPreload: !!webPreferences.preload && schemeAndHostOf(url) === schemeAndHostOf(frame?.url ?? ""),
    options: popupWindows.viewOptionsFor(options),
    adopt: (view, canReachOpener) => (opener.isDestroyed() ? view.close({ force: true }) : open(view, canReachOpener)),
  };
}
