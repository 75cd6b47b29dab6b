import type { Registration } from "../../api/common.ts";
import { deferred } from "../../base/async.ts";
import { codeOf, ignore } from "../../base/errors.ts";
import { dispose, registration, Scope } from "../../base/scope.ts";
import { need } from "../../cdp/domains.ts";
import type { Failures } from "../../net/gateway/failures.ts";
import type { Page } from "../page.ts";
import type { DocumentBodies } from "./document-bodies.ts";
import { LoadError } from "./load-error.ts";
import { EMPTY_ERROR_PAGE, statusFromPage } from "./status.ts";

interface Parts {
  readonly page: Page;
  readonly bodies: DocumentBodies;
  readonly failures: Failures;
  /** Resolves to whether the view is closing. */
  isClosing(): Promise<boolean>;
}

/** A navigation that has begun. One that has no loader stays in its document. */
export interface Started {
  url: string;
  loaderId?: string | undefined;
  errorText?: string | undefined;
  isDownload?: boolean | undefined;
}

interface Attempt {
  url?: string;
  status?: number;
  error?: string | undefined;
}

/** Follows the main frame from just before a navigation until its document, or one that replaces it, has loaded. */
export class LoadWatch implements Disposable {
  readonly #parts: Parts;
  readonly #scope: Scope;
  /** The attempts to load a document, by loader id. That is also the id of the document's request. */
  readonly #attempts = new Map<string, Attempt>();
  readonly #commits: string[] = [];
  #commitsWhenLoaded = 0;
  #hadLoadEvent = false;
  #scrolled = false;
  #started: Started | undefined;
  #changed = deferred();
  #failure: unknown;

  /** The watch takes over `networkHold`, the caller's hold on the Network domain, and releases it as early as it can. */
  constructor(parts: Parts, networkHold: Registration) {
    this.#parts = parts;
    const { session, frames } = parts.page;
    const isMain = (frameId: string | undefined): boolean => frameId === frames.main.id;
    const loaded = (hadLoadEvent: boolean): void => {
      this.#hadLoadEvent = hadLoadEvent || (this.#hadLoadEvent && this.#commitsWhenLoaded === this.#commits.length);
      this.#commitsWhenLoaded = this.#commits.length;
      this.#changed.resolve();
    };
    // The domain is needed only until the document has arrived. Left on, it slows every request of the page.
    let network: Disposable | undefined = networkHold;
    let askedToLeave = false;
    const release = (): void => {
      dispose(network);
      network = undefined;
    };
    this.#scope = new Scope(
      registration(release),
      session.on("Page.frameRequestedNavigation", ({ frameId }) => {
        if (isMain(frameId)) network ??= need(session, "Network");
      }),
      session.on("Page.frameStartedNavigating", ({ frameId, url, loaderId, navigationType }) => {
        if (isMain(frameId))
          this.#started ??= { url, loaderId: /sameDocument/i.test(navigationType) ? undefined : loaderId };
        this.#changed.resolve();
      }),
      // The page was asked whether to leave, and the answer was no.
      session.on("Page.javascriptDialogClosed", ({ result }) => {
        const loaderId = this.#started?.loaderId;
        if (!result && askedToLeave && loaderId && !this.#commits.includes(loaderId))
          this.#attempt(loaderId).error = "net::ERR_ABORTED";
        this.#changed.resolve();
      }),
      session.on("Page.javascriptDialogOpening", ({ type }) => {
        askedToLeave = type === "beforeunload";
      }),
      session.on("Network.requestWillBeSent", ({ requestId, type, frameId, request }) => {
        if (type === "Document" && isMain(frameId)) this.#attempt(requestId).url = request.url;
      }),
      session.on("Network.responseReceived", ({ requestId, type, frameId, response }) => {
        if (type === "Document" && isMain(frameId)) this.#attempt(requestId).status = response.status;
      }),
      session.on("Network.loadingFinished", ({ requestId }) => this.#attempts.has(requestId) && release()),
      session.on("Network.loadingFailed", ({ requestId, errorText }) => {
        // The event's own type cannot be trusted: a renderer that enabled the domain late does not know the request's type.
        if (!this.#attempts.has(requestId)) return;
        this.#attempt(requestId).error = errorText;
        this.#changed.resolve();
      }),
      session.on("Page.frameNavigated", ({ frame }) => {
        if (!isMain(frame.id)) return;
        this.#commits.push(frame.loaderId);
        if (frame.unreachableUrl) this.#attempt(frame.loaderId).error ??= "net::ERR_FAILED";
      }),
      session.on("Page.navigatedWithinDocument", ({ frameId }) => {
        this.#scrolled ||= isMain(frameId);
        this.#changed.resolve();
      }),
      session.on("Page.loadEventFired", () => loaded(true)),
      // A document that is stopped has no load event.
      session.on("Page.frameStoppedLoading", ({ frameId }) => isMain(frameId) && loaded(false)),
      session.crashed.on(() => this.fail(session.failure("crashed"))),
      session.ended.on(() => this.fail(session.failure("closed"))),
    );
  }

  fail(error: unknown): void {
    this.#failure ??= error;
    this.#changed.resolve();
  }

  /** Resolves to the HTTP status. `errorText` is what Chromium said as it began the navigation. */
  async finish(url: string, loaderId: string, errorText: string | undefined): Promise<number> {
    const { page, bodies, failures, isClosing } = this.#parts;
    const first = this.#attempt(loaderId);
    first.error = errorText ?? first.error;
    // Every other failure commits an error page, which the next call must not run into.
    const neverCommits = (): boolean => first.error === "net::ERR_ABORTED" && !this.#commits.includes(loaderId);
    const hasLoaded = (): boolean =>
      this.#commits.includes(loaderId) && this.#commitsWhenLoaded === this.#commits.length;
    await this.#until(() => neverCommits() || hasLoaded());
    const lastId = neverCommits() ? loaderId : (this.#commits.at(-1) as string);
    const last = this.#attempt(lastId);
    if (!this.#hadLoadEvent) {
      last.error ??= await bodies.lateError(lastId);
      // Chromium reports that a frame has stopped just before it reports a crash. Its next answer comes after both.
      await page.session.send("Page.getNavigationHistory").catch(ignore);
      if (codeOf(this.#failure) === "crashed") throw this.#failure;
    }
    const stoppedAfterCommit = last.error === "net::ERR_ABORTED" && !neverCommits();
    if (!last.error || stoppedAfterCommit || last.error === EMPTY_ERROR_PAGE)
      return last.status ?? (await statusFromPage(page.realms, page.frames.main.id));
    // Closing a view aborts its load first.
    if (neverCommits() && (await isClosing())) throw page.session.failure("closed");
    throw new LoadError(url, failures.explain(last.url ?? url, last.error));
  }

  /** Resolves when a navigation that stays in its document is over. */
  finishWithin(): Promise<void> {
    return this.#until(() => this.#scrolled || this.#commitsWhenLoaded > 0);
  }

  /** Resolves to the navigation that a reload or a step in history began. Chromium's answer to those does not name it. */
  async started(): Promise<Started> {
    await this.#until(() => this.#started !== undefined);
    return this.#started as Started;
  }

  async #until(done: () => boolean): Promise<void> {
    while (!done()) {
      if (this.#failure) throw this.#failure;
      await this.#changed.promise;
      this.#changed = deferred();
    }
  }

  [Symbol.dispose](): void {
    this.#scope[Symbol.dispose]();
  }

  #attempt(id: string): Attempt {
    const attempt = this.#attempts.get(id) ?? {};
    this.#attempts.set(id, attempt);
    return attempt;
  }
}
