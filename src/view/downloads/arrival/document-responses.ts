import type { HandlerStack } from "../../../base/handler-stack.ts";
import { dispose, registration, Scope } from "../../../base/scope.ts";
import { requestHeaders, toHeaders } from "../../../cdp/headers.ts";
import { intercept, type Paused } from "../../../cdp/interception.ts";
import type { Session } from "../../../cdp/session.ts";
import { ifFramed } from "../../../cdp/target-tree.ts";
import { copyHeaders } from "../../../http/headers.ts";
import type { DocumentResponse, RequestLog } from "../../../net/gateway/request-log.ts";
import type { Downloader } from "../downloader.ts";

/** Who asked for a document, which the gateway does not know. */
interface Asker<V extends object> {
  readonly frameId: string;
  readonly source: WeakRef<V>;
  readonly opener: WeakRef<V> | undefined;
}

/** The result holds the request's headers, and not its body. */
function documentOf(
  { method, headers }: Paused["request"],
  received: NonNullable<Paused["responseHeaders"]>,
): DocumentResponse {
  return {
    method,
    requestHeaders: () => copyHeaders(requestHeaders({ headers }), "cookie"),
    headers: () => toHeaders(received),
  };
}

/** Notes the responses to views' documents in the log as they pass, since any of them may become a download. */
export class DocumentResponses<V extends Downloader> {
  readonly #log: RequestLog;
  readonly #askers = new WeakMap<DocumentResponse, Asker<V>>();

  constructor(log: RequestLog) {
    this.#log = log;
  }

  askerOf(url: string): Asker<V> | undefined {
    const document = this.#log.find(url)?.document;
    return document && this.#askers.get(document);
  }

  /**
   * Pauses each of a view's documents, which is the only way to see those that come through a tunnel. It does not do so
   * while the view is loading a page of an origin for which `isExempt` is true, which is asked again whenever the
   * view's handlers change.
   */
  watch(source: V, openerOf: (source: V) => V | undefined, isExempt?: (origin: string) => boolean): Disposable {
    const onPaused = (paused: Paused): boolean => {
      if (!paused.responseHeaders || paused.resourceType !== "Document") return false;
      const document = documentOf(paused.request, paused.responseHeaders);
      const opener = openerOf(source);
      this.#log.open(paused.request.url).document = document;
      this.#askers.set(document, {
        frameId: paused.frameId,
        source: new WeakRef(source),
        opener: opener && new WeakRef(opener),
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
