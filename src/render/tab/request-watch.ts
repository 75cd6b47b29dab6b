import type { Protocol } from "devtools-protocol";
import { dispose, Scope } from "../../base/scope.ts";
import { NET_ERROR } from "../../cdp/errors.ts";
import type { Session } from "../../cdp/session.ts";
import { type OpenRequest, OpenRequests } from "../../view/export/settle-requests.ts";
import type { FactLog } from "./facts.ts";
import type { Tab } from "./tab.ts";

/** `reason` is the rest of a sentence that begins "Cannot load URL:". */
export interface RequestFailure {
  url: string;
  reason: string;
  status: number | undefined;
  type: string | undefined;
}

export const REFUSED = { code: NET_ERROR.accessDenied, text: "the allow list or the deny list refuses it" };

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
  readonly open: OpenRequests;
  readonly #tab: Tab;
  readonly #facts: FactLog;
  readonly #onFailure: (failure: RequestFailure) => void;
  readonly #scope = new Scope();

  constructor(tab: Tab, facts: FactLog, onFailure: (failure: RequestFailure) => void) {
    this.#tab = tab;
    this.#facts = facts;
    this.#onFailure = onFailure;
    // These listeners come first, so that a request which has failed is still among the open ones.
    this.#scope.add(tab.page.sessions.each((session) => this.#follow(session)));
    this.open = this.#scope.add(new OpenRequests(tab.page));
    // The page is not told when a shared worker's script has come. Its request has the worker's id.
    this.#scope.add(tab.support.workers.each(({ target }) => void this.open.leaveOut(target.targetId)));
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
      session.on("Network.requestWillBeSent", ({ request: { url } }) => {
        if (/^(data|blob):/.test(url)) return;
        this.count++;
        this.metPassword ||= /^https?:\/\/[^/]*@/.test(url);
      }),
      session.on("Network.responseReceived", ({ requestId, type, response: { status, mimeType } }) => {
        const request = this.open.get(requestId);
        this.metPdf ||= type === "Document" && mimeType === "application/pdf";
        this.metPassword ||= status === 401;
        if (request && this.#isPage(request)) this.pageFailure = undefined;
        if (request) this.#note(request, { status });
        if (request && status >= 400) this.#fail(request, `the server answered ${status}`, status);
      }),
      session.on("Network.loadingFailed", (event) => {
        const request = this.open.get(event.requestId);
        const isRefused = request && this.#tab.guard?.admits(request.url) === false;
        if (!request || (event.canceled && !isRefused)) return;
        const { code, text } = isRefused ? REFUSED : this.#tab.support.explain(request.url, event.errorText);
        this.#note(request, { error: code });
        this.#fail(request, whyBlocked(event) ?? text);
      }),
    );
  }

  #isPage({ type, frameId }: OpenRequest): boolean {
    return type === "Document" && frameId === this.#tab.page.frames.main.id;
  }

  #note(request: OpenRequest, end: { status?: number; error?: string }): void {
    const fact = { url: request.url, type: request.type, ...end };
    if (this.#isPage(request)) this.#facts.addPage(fact);
    // A 304 says only that the tab has kept the file from its last job.
    else if (end.status === undefined || (end.status >= 300 && end.status !== 304)) this.#facts.addRequest(fact);
  }

  #fail(request: OpenRequest, reason: string, status?: number): void {
    const failure = { url: request.url, reason, status, type: request.type };
    if (this.#isPage(request)) this.pageFailure = failure;
    else this.#onFailure(failure);
  }
}
