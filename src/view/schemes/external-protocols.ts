import { Scope } from "../../base/scope.ts";
import { aliasOf, BROWSER_SCHEMES, isExternal } from "../../http/urls.ts";
import { externalLinks } from "../../page/bundled.ts";
import type { FeatureParts } from "../feature.ts";
import { watchPage } from "../watch-page.ts";
import { askAboutExternal } from "./ask-external.ts";
import type { CustomSchemes } from "./custom-schemes.ts";

/**
 * Routes links such as `mailto:` to `onExternalProtocol`. Chromium must not start a program by itself, so a preference
 * blocks every scheme that is not its own, which shows an error page. The watcher cancels most such navigations before
 * they get that far, so that the page stays.
 */
export function watchExternalProtocols({ page, handlers }: FeatureParts, schemes: CustomSchemes): Disposable {
  const { frames, sessions } = page;
  const route = (url: string, userGesture: boolean, frameId: string): void => {
    const frame = frames.get(frameId);
    if (!frame || !isExternal(url)) return;
    if (schemes.has(url)) frames.sessionOf(frame).tell("Page.navigate", { frameId, url: aliasOf(url) });
    else void askAboutExternal(handlers, url, userGesture, frame);
  };
  return new Scope(
    watchPage<{ url: string; userGesture: boolean }>(
      page,
      externalLinks,
      ({ url, userGesture }, frame) => route(url, userGesture, frame.id),
      BROWSER_SCHEMES,
    ),
    sessions.each((session) =>
      session.on("Page.frameStartedNavigating", ({ url, frameId }) => route(url, false, frameId)),
    ),
  );
}
