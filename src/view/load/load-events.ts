import { Backlog, deferred, Queue, settlesWithin } from "../../base/async.ts";
import { ignore } from "../../base/errors.ts";
import type { HandlerStack } from "../../base/handler-stack.ts";
import { Scope } from "../../base/scope.ts";
import { withoutFragment } from "../../base/url-text.ts";
import { need } from "../../cdp/domains.ts";
import type { Session } from "../../cdp/session.ts";
import { ifFramed } from "../../cdp/target-tree.ts";
import type { Failures } from "../../net/gateway/failures.ts";
import type { FeatureParts } from "../feature.ts";
import type { PageFrame } from "../frames/frame.ts";
import type { Page } from "../page.ts";
import { DocumentBodies } from "./document-bodies.ts";
import { historyOf } from "./history.ts";
import { REVIVAL_URL } from "./revive.ts";
import { EMPTY_ERROR_PAGE, statusFromPage } from "./status.ts";

const ABORTED = "net::ERR_ABORTED";

interface Load {
  frameId: string;
  url: string;
  committed?: boolean;
  status?: number;
  error?: string;
  /** The error that the renderer may yet report for a document that has stopped loading. */
  lateError?: Promise<string | undefined> | undefined;
}

/**
 * Fires the four load notifications, in order. It always follows the Page domain, so that a handler which is added in
 * the middle of a load is told of its end. The Network domain gives statuses and errors, and is on only while a handler
 * wants those.
 */
export class LoadEvents implements Disposable {
  /** Whether a navigation of the main frame has begun and has no document yet. */
  isBetweenDocuments = false;
  /** The URL of the main frame's last POST or `loadHtml`, whose document a GET would not give again. */
  unrepeatable: string | undefined;
  readonly bodies = new DocumentBodies();
  readonly #page: Page;
  readonly #handlers: HandlerStack;
  readonly #failures: Failures;
  readonly #scope: Scope;
  /** The loads that are under way, by loader id. */
  readonly #loads = new Map<string, Load>();
  readonly #order = new Queue();
  readonly #undelivered = new Backlog();
  #stopped: ReturnType<typeof deferred<void>> | undefined;
  #hasHadDocument = false;
  #hasReportedLoading = false;

  constructor({ page, handlers }: FeatureParts, failures: Failures) {
    this.#page = page;
    this.#handlers = handlers;
    this.#failures = failures;
    this.#scope = new Scope(
      page.sessions.each(ifFramed((session) => this.#follow(session))),
      handlers.while(["onLoadEnd", "onLoadError"], () =>
        page.sessions.each(ifFramed((session) => need(session, "Network"))),
      ),
      page.session.crashed.on(() => this.#stop(page.frames.main.id)),
    );
  }

  /** Resolves when every notification so far has fired. It waits briefly for the end of loading, which usually follows at once. */
  async delivered(): Promise<void> {
    if (this.#stopped) await settlesWithin(this.#stopped.promise, 200);
    await this.#undelivered.settled();
  }

  [Symbol.dispose](): void {
    this.#scope[Symbol.dispose]();
  }

  #follow(session: Session): Disposable {
    const update = (id: string, changes: Partial<Load>): unknown => Object.assign(this.#loads.get(id) ?? {}, changes);
    return new Scope(
      this.bodies.follow(session),
      session.on("Page.frameStartedNavigating", ({ frameId, loaderId, url, navigationType }) => {
        if (/sameDocument/i.test(navigationType) || url === REVIVAL_URL) return;
        this.#loads.set(loaderId, { frameId, url });
        if (frameId === this.#page.frames.main.id) this.#begin();
      }),
      session.on("Page.frameRequestedNavigation", ({ frameId, reason, url }) => {
        if (frameId === this.#page.frames.main.id && reason === "formSubmissionPost")
          this.unrepeatable = withoutFragment(url);
      }),
      session.on("Network.requestWillBeSent", ({ requestId, request }) =>
        update(requestId, { url: request.url + (request.urlFragment ?? "") }),
      ),
      session.on("Network.responseReceived", ({ requestId, response }) =>
        update(requestId, { status: response.status }),
      ),
      session.on("Network.loadingFailed", ({ requestId, errorText }) => {
        update(requestId, { error: errorText });
        // Any other failure commits an error page, and is reported when that has loaded.
        if (errorText === ABORTED) this.#end((_, id) => id === requestId, ABORTED);
      }),
      session.on("Page.frameNavigated", ({ frame }) => this.#commit(frame.id, frame.loaderId, frame.unreachableUrl)),
      session.on("Page.loadEventFired", () =>
        this.#end((load) => load.frameId === session.target.targetId && !!load.committed),
      ),
      session.on("Page.frameStoppedLoading", ({ frameId }) => {
        for (const [id, load] of this.#loads)
          if (load.frameId === frameId && load.committed) load.lateError = this.bodies.lateError(id);
        this.#stop(frameId);
      }),
    );
  }

  #begin(): void {
    this.isBetweenDocuments = true;
    this.#stopped ??= deferred();
    if (!this.#hasReportedLoading) this.#notifyState(true);
  }

  #commit(frameId: string, loaderId: string, unreachableUrl: string | undefined): void {
    const { frames, session } = this.#page;
    const frame = frames.get(frameId);
    if (!frame) return;
    this.#end(
      (other, id) =>
        id !== loaderId && ((other.frameId === frameId && !!other.committed) || !frames.get(other.frameId)),
      ABORTED,
    );
    const load = this.#loads.get(loaderId) ?? { frameId, url: frame.url };
    this.#loads.set(loaderId, Object.assign(load, { committed: true }));
    if (unreachableUrl) load.error ??= "net::ERR_FAILED";
    if (frame === frames.main) {
      this.#begin();
      this.isBetweenDocuments = false;
      // The page's own history.back() must not lead to the blank page that the view began with.
      if (!this.#hasHadDocument)
        this.#undelivered.add(historyOf(session).then(() => session.send("Page.resetNavigationHistory")));
      this.#hasHadDocument = true;
    }
    this.#enqueue(() => this.#handlers.notify("onLoadStart", { frame }));
  }

  #stop(frameId: string): void {
    // An iframe in its parent's process has no load event in the protocol.
    if (frameId !== this.#page.frames.main.id) {
      this.#end((load) => load.frameId === frameId && !!load.committed);
      return;
    }
    this.#end((load) => load.frameId === frameId, ABORTED);
    this.isBetweenDocuments = false;
    if (!this.#stopped) return;
    this.#notifyState(false);
    this.#stopped.resolve();
    this.#stopped = undefined;
  }

  #end(which: (load: Load, id: string) => boolean, otherwise?: string): void {
    for (const [id, load] of this.#loads) {
      if (!which(load, id)) continue;
      this.#loads.delete(id);
      const frame = this.#page.frames.get(load.frameId);
      if (frame) this.#notifyEnd(frame, load, otherwise);
    }
  }

  #notifyEnd(frame: PageFrame, load: Load, otherwise: string | undefined): void {
    const handlers = this.#handlers;
    const { url, status, committed, lateError } = load;
    const failed = (error = load.error ?? otherwise): string | undefined =>
      error && error !== EMPTY_ERROR_PAGE ? this.#failures.explain(url, error).code : undefined;
    const notify = (end: string | number): unknown =>
      typeof end === "string"
        ? handlers.notify("onLoadError", { frame, url, error: end })
        : handlers.notify("onLoadEnd", { frame, status: end });
    if (!committed) this.#enqueue(() => handlers.notify("onLoadStart", { frame }));
    const error = failed();
    if (lateError)
      this.#enqueue(
        notify,
        lateError.then((late) => failed(late) ?? status ?? 200),
      );
    else if (error) this.#enqueue(() => notify(error));
    else if (handlers.has("onLoadEnd"))
      this.#enqueue(notify, Promise.resolve(status ?? statusFromPage(this.#page.realms, frame.id)));
  }

  #notifyState(loading: boolean): void {
    const handlers = this.#handlers;
    this.#hasReportedLoading = loading && handlers.has("onLoadingStateChange");
    if (!handlers.has("onLoadingStateChange")) return;
    const abilities = historyOf(this.#page.session)
      .catch(ignore)
      .then((list) => ({ canGoBack: !!list?.entries[list.index - 1], canGoForward: !!list?.entries[list.index + 1] }));
    this.#enqueue((can) => handlers.notify("onLoadingStateChange", { loading, ...can }), abilities);
  }

  /** Fires notifications in order, although some must first wait for `facts`. It does not wait for the handlers. */
  #enqueue<T>(notify: (facts: T) => unknown, facts?: Promise<T>): void {
    if (!facts && this.#undelivered.empty) notify(undefined as T);
    else this.#undelivered.add(this.#order.run(async () => void notify((await facts) as T)));
  }
}
