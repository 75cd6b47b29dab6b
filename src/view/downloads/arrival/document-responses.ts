import { BoundedMap } from "../../../base/bounded-map.ts";
import type { HandlerStack } from "../../../base/handler-stack.ts";
import { dispose, registration, Scope } from "../../../base/scope.ts";
import { withoutFragment } from "../../../base/url-text.ts";
import { requestHeaders, toHeaders } from "../../../cdp/headers.ts";
import { intercept, type Paused } from "../../../cdp/interception.ts";
import type { Session } from "../../../cdp/session.ts";
import { ifFramed } from "../../../cdp/target-tree.ts";
import { copyHeaders } from "../../../http/headers.ts";
import { type Incoming, isNavigation } from "../../../http/request.ts";
import type { Reply } from "../../../http/response.ts";
import type { Downloader } from "../downloader.ts";

/** Chromium adds these after the point at which a request is paused. They must not be part of a second request. */
const ADDED_LATE = ["cookie", "accept-encoding", "if-none-match", "if-modified-since"];

/** A response that may turn out to be a download. Its headers are read only if it does. */
export interface DocumentResponse<V extends object> {
  method: string;
  requestHeaders(): Headers;
  headers(): Headers;
  /** Who asked, which the gateway does not know. */
  from?: { frameId: string; source: WeakRef<V>; opener: WeakRef<V> | undefined };
}

/**
 * Chromium decides what is a download, but reports none of its headers. So the latest responses to documents are noted
 * as they pass.
 */
export class DocumentResponses<V extends Downloader> {
  readonly #byUrl = new BoundedMap<string, DocumentResponse<V>>(32);

  get(url: string): DocumentResponse<V> | undefined {
    return this.#byUrl.get(withoutFragment(url));
  }

  noteHosted(request: Incoming, { status, headers }: Reply): void {
    // On an insecure origin, the request of a link with `download` is known only by its lack of Accept.
    if (status !== 200 || (request.headers.has("accept") && !isNavigation(request))) return;
    const { method, headers: sent } = request;
    this.#byUrl.set(request.url, {
      method,
      requestHeaders: () => copyHeaders(sent, ...ADDED_LATE),
      headers: () => copyHeaders(headers),
    });
  }

  /**
   * Pauses each of a view's documents, which is the only way to see those that come through a tunnel. It does not do so
   * while the view is loading a page of an origin for which `isExempt` is true, which is asked again whenever the
   * view's handlers change.
   */
  watch(source: V, openerOf: (source: V) => V | undefined, isExempt?: (origin: string) => boolean): Disposable {
    const onPaused = (paused: Paused): boolean => {
      const { request, responseHeaders, resourceType, frameId } = paused;
      const opener = openerOf(source);
      if (responseHeaders && resourceType === "Document")
        this.#byUrl.set(request.url, {
          method: request.method,
          requestHeaders: () => copyHeaders(requestHeaders(request), "cookie"),
          headers: () => toHeaders(responseHeaders),
          from: { frameId, source: new WeakRef(source), opener: opener && new WeakRef(opener) },
        });
      return false;
    };
    return source.page.sessions.each(
      ifFramed((session) => {
        const patterns = [{ resourceType: "Document", requestStage: "Response" } as const];
        const start = (): Disposable => intercept(session, { patterns, turn: "first", onPaused });
        return isExempt ? exceptWhileLoading(session, source.handlers, isExempt, start) : start();
      }),
    );
  }
}

/**
 * While anything is intercepted, Chromium leads every request of the page through its browser process, which makes a
 * page of many modules take half as long again. This keeps `start` running except from the commit of an exempt page until
 * its DOMContentLoaded.
 */
function exceptWhileLoading(
  session: Session,
  handlers: Pick<HandlerStack, "onChange">,
  isExempt: (origin: string) => boolean,
  start: () => Disposable,
): Disposable {
  let running: Disposable | undefined = start();
  let loading: { id: string; securityOrigin: string } | undefined;
  const suspend = (): void => {
    dispose(running);
    running = undefined;
  };
  const follow = (frame: typeof loading): void => {
    loading = frame;
    if (frame && isExempt(frame.securityOrigin)) suspend();
    else running ??= start();
  };
  return new Scope(
    registration(suspend),
    handlers.onChange(() => follow(loading)),
    session.on("Page.frameNavigated", ({ frame }) => frame.parentId || follow(frame)),
    session.on("Page.domContentEventFired", () => follow(undefined)),
    session.crashed.on(() => follow(undefined)),
    // A document that is stopped has no DOMContentLoaded.
    session.on("Page.frameStoppedLoading", ({ frameId }) => frameId === loading?.id && follow(undefined)),
  );
}
