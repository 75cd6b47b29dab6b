import type { Protocol } from "devtools-protocol";
import { deferred, settlesWithin } from "../../base/async.ts";
import { dispose, Scope } from "../../base/scope.ts";
import type { Session } from "../../cdp/session.ts";
import type { Tab } from "./tab.ts";

/** A job that does not say what to wait for gives its scripts this many milliseconds to fetch their data. */
const LONGEST_DATA_WAIT = 2000;
/** A script gets this many milliseconds to use an answer, or to ask for more. */
const TIME_TO_USE_DATA = 30;

const BROWSERS_OWN = /^(chrome|chrome-extension|edge):/;

const isData = (type: string | undefined): boolean => type === "Fetch" || type === "XHR" || type === "Script";

interface OpenRequest {
  url: string;
  type: string | undefined;
  frameId: string | undefined;
  loaderId: string;
}

/** `reason` is the rest of a sentence that begins "Cannot load URL:". */
export interface RequestFailure {
  url: string;
  reason: string;
  status: number | undefined;
  type: string | undefined;
}

function whyBlocked({ blockedReason, corsErrorStatus }: Protocol.Network.LoadingFailedEvent): string | undefined {
  if (corsErrorStatus) return `the server does not allow it to be read from this origin (${corsErrorStatus.corsError})`;
  return blockedReason && blockedReason !== "inspector" ? `the browser blocks it (${blockedReason})` : undefined;
}

/** Follows the requests of one job, in all its frames and dedicated workers. */
export class RequestWatch implements Disposable {
  /** Why the main frame's present document is not the page that was asked for. */
  pageFailure: RequestFailure | undefined;
  /** The number of requests, leaving out data and blob URLs. */
  count = 0;
  metPdf = false;
  metPassword = false;
  readonly #tab: Tab;
  readonly #onFailure: (failure: RequestFailure) => void;
  readonly #open = new Map<string, OpenRequest>();
  readonly #workerIds = new Set<string>();
  readonly #scope: Disposable;
  #hasFetched = false;
  #changed = deferred();
  #changedAt = performance.now();

  constructor(tab: Tab, onFailure: (failure: RequestFailure) => void) {
    this.#tab = tab;
    this.#onFailure = onFailure;
    this.#scope = new Scope(
      tab.page.sessions.each((session) => this.#follow(session)),
      // The page is not told when a shared worker's script has come. Its request has the worker's id.
      tab.support.workers.each(({ target }) => {
        this.#workerIds.add(target.targetId);
        this.#end((_, id) => id === target.targetId);
        return undefined;
      }),
    );
  }

  /** The URL of the oldest request that is under way. */
  get pending(): string | undefined {
    return this.#open.values().next().value?.url;
  }

  /** The URL of a script, or of a script's request, that is under way. */
  get pendingData(): string | undefined {
    return [...this.#open.values()].find(({ type }) => isData(type))?.url;
  }

  /** The same, leaving out the scripts of Chromium's PDF viewer, which the job's author can do nothing about. */
  get pendingDataOfPage(): string | undefined {
    return [...this.#open.values()].find(({ type, url }) => isData(type) && !BROWSERS_OWN.test(url))?.url;
  }

  /** Waits a short while for what scripts have asked for. */
  async waitForData(): Promise<void> {
    const end = performance.now() + LONGEST_DATA_WAIT;
    while (this.#hasFetched || this.pendingData) {
      const left = Math.min(end, this.pendingData ? end : this.#changedAt + TIME_TO_USE_DATA) - performance.now();
      if (left <= 0) return;
      await settlesWithin(this.#changed.promise, left);
    }
  }

  /** Resolves once no request has been under way for the given time. */
  async idleFor(milliseconds: number): Promise<void> {
    for (;;) {
      this.#tab.page.session.assertOpen();
      const left = this.#open.size > 0 ? 1000 : this.#changedAt + milliseconds - performance.now();
      if (left <= 0) return;
      await settlesWithin(this.#changed.promise, Math.min(left, 1000));
    }
  }

  [Symbol.dispose](): void {
    dispose(this.#scope);
  }

  #follow(session: Session): Disposable {
    const sockets = new Map<string, string>();
    return new Scope(
      session.on("Network.webSocketCreated", ({ requestId, url }) => sockets.set(requestId, url)),
      session.on("Network.webSocketClosed", ({ requestId }) => sockets.delete(requestId)),
      session.on("Network.webSocketFrameError", ({ requestId, errorMessage: reason }) =>
        this.#onFailure({ url: sockets.get(requestId) ?? "a WebSocket", reason, status: undefined, type: "WebSocket" }),
      ),
      session.on("Network.requestWillBeSent", ({ requestId, request: { url }, type, frameId, loaderId }) => {
        if (/^(data|blob):/.test(url)) return;
        this.count++;
        this.#hasFetched ||= type === "Fetch" || type === "XHR";
        this.metPassword ||= /^https?:\/\/[^/]*@/.test(url);
        // The browser asks for the icon by itself, and no capture shows it.
        if (type === "Other" && /\/favicon\.ico$/.test(url)) return;
        if (this.#workerIds.has(requestId)) return;
        this.#open.set(requestId, { url, type, frameId, loaderId });
        this.#noteChange();
      }),
      session.on("Network.responseReceived", ({ requestId, type, response: { status, mimeType } }) => {
        const request = this.#open.get(requestId);
        this.metPdf ||= type === "Document" && mimeType === "application/pdf";
        this.metPassword ||= status === 401;
        if (request && this.#isPage(request)) this.pageFailure = undefined;
        if (status >= 400) this.#fail(requestId, `the server answered ${status}`, status);
        // An event stream is not meant to end.
        else if (type === "EventSource") this.#end((_, id) => id === requestId);
      }),
      session.on("Network.loadingFinished", ({ requestId }) => this.#open.delete(requestId) && this.#noteChange()),
      session.on("Network.loadingFailed", (event) => {
        const { requestId, canceled, errorText } = event;
        const url = this.#open.get(requestId)?.url ?? "";
        if (!canceled) this.#fail(requestId, whyBlocked(event) ?? this.#tab.support.explain(url, errorText));
        else if (this.#open.delete(requestId)) this.#noteChange();
      }),
      // Chromium sends no more events for the requests of a document that is gone.
      session.on("Page.frameNavigated", ({ frame }) =>
        this.#end(
          ({ frameId, loaderId }) =>
            loaderId !== frame.loaderId && (frameId === frame.id || frame.parentId === undefined),
        ),
      ),
      session.on(
        "Page.frameDetached",
        ({ frameId, reason }) => reason === "remove" && this.#end((request) => request.frameId === frameId),
      ),
    );
  }

  #isPage({ type, frameId }: OpenRequest): boolean {
    return type === "Document" && frameId === this.#tab.page.frames.main.id;
  }

  #fail(id: string, reason: string, status?: number): void {
    const request = this.#open.get(id);
    if (!request) return;
    this.#open.delete(id);
    this.#noteChange();
    const failure = { url: request.url, reason, status, type: request.type };
    if (this.#isPage(request)) this.pageFailure = failure;
    else this.#onFailure(failure);
  }

  #end(which: (request: OpenRequest, id: string) => boolean): void {
    for (const [id, request] of this.#open) if (which(request, id)) this.#open.delete(id);
    this.#noteChange();
  }

  #noteChange(): void {
    this.#changedAt = performance.now();
    this.#changed.resolve();
    this.#changed = deferred();
  }
}
