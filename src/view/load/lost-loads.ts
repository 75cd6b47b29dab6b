import { registration, Scope } from "../../base/scope.ts";
import { isIntercepting } from "../../cdp/interception.ts";
import { networkService } from "../../cdp/network-service.ts";
import type { Session } from "../../cdp/session.ts";
import type { Page } from "../page.ts";

const CHECK_INTERVAL = 2000;

/**
 * Chromium asks its network service for a request's cookies before it pauses it. If the service dies just then, the
 * request is neither paused nor failed. No event reports that death, so during a long load the service's process id
 * is polled, and the load is stopped if it has changed.
 */
export function watchForLostLoads({ session, frames }: Page, browser: Session): Disposable {
  let timer: NodeJS.Timeout | undefined;
  const stopChecking = (): void => {
    clearInterval(timer);
    timer = undefined;
  };
  return new Scope(
    registration(stopChecking),
    session.on("Page.frameStoppedLoading", ({ frameId }) => frameId === frames.main.id && stopChecking()),
    session.on("Page.frameStartedNavigating", ({ frameId, navigationType }) => {
      if (frameId !== frames.main.id || /sameDocument/i.test(navigationType)) return;
      stopChecking();
      if (!isIntercepting(session)) return;
      const atStart = networkService(browser);
      const own = setInterval(async () => {
        const [before, now] = await Promise.all([atStart, networkService(browser)]);
        if (timer !== own || before === undefined || now === before) return;
        stopChecking();
        session.tell("Page.stopLoading");
      }, CHECK_INTERVAL).unref();
      timer = own;
    }),
  );
}
