import { Scope } from "../../base/scope.ts";
import { need } from "../../cdp/domains.ts";
import { NET_ERROR, netErrorCode } from "../../cdp/errors.ts";
import type { Session } from "../../cdp/session.ts";
import type { Failures } from "../../net/gateway/failures.ts";
import type { Pause } from "./pause.ts";

interface Entry {
  pause: Pause;
  status?: number | undefined;
  bytes: number;
}

/**
 * Tracks requests until they end, and then calls `onResourceLoadComplete`. A whole context shares one instance, because
 * the request for an iframe or a worker begins in one session and ends in another.
 */
export class InFlightRequests {
  readonly #failures: Failures;
  readonly #open = new Map<string, Entry>();

  constructor(failures: Failures) {
    this.#failures = failures;
  }

  begin(pause: Pause): void {
    const { networkId } = pause.event;
    if (networkId) this.#open.set(networkId, { pause, bytes: 0 });
  }

  update(id: string | undefined, changes: Partial<Entry>): void {
    Object.assign(this.#open.get(id ?? "") ?? {}, changes);
  }

  follow(session: Session): Disposable {
    const abandon = (which: (entry: Entry, id: string) => boolean): void => {
      for (const [id, entry] of this.#open) if (which(entry, id)) this.#end(id, NET_ERROR.aborted);
    };
    const scope = new Scope(
      need(session, "Network"),
      session.on("Network.responseReceived", ({ requestId, response }) =>
        this.update(requestId, { status: response.status }),
      ),
      session.on("Network.dataReceived", ({ requestId, dataLength }) =>
        this.update(requestId, { bytes: (this.#open.get(requestId)?.bytes ?? 0) + dataLength }),
      ),
      session.on("Network.loadingFinished", ({ requestId }) => this.#end(requestId, undefined)),
      session.on("Network.loadingFailed", ({ requestId, errorText }) =>
        this.#end(requestId, netErrorCode(errorText) === NET_ERROR.emptyErrorPage ? undefined : errorText),
      ),
      // Chromium sends no more events for the requests of a document that has been replaced.
      session.on("Page.frameNavigated", ({ frame }) =>
        abandon(
          ({ pause }, id) =>
            id !== frame.loaderId &&
            (pause.event.frameId === frame.id || (!frame.parentId && pause.session === session)),
        ),
      ),
      session.crashed.on(() => abandon(({ pause }) => pause.session === session)),
    );
    // An iframe's session also ends when the frame moves to another process. The request for its next document goes on.
    const changesProcess = ({ event, requester }: Pause): boolean =>
      session.target.type === "iframe" && event.resourceType === "Document" && !!requester.frames?.get(event.frameId);
    scope.defer(() => abandon(({ pause }) => pause.session === session && !changesProcess(pause)));
    return scope;
  }

  #end(id: string, errorText: string | undefined): void {
    const entry = this.#open.get(id);
    if (!entry) return;
    this.#open.delete(id);
    const { pause, status, bytes } = entry;
    const error = errorText && this.#failures.explain(pause.event.request.url, errorText).code;
    void pause.requester.handlers.notify("onResourceLoadComplete", () => ({
      request: pause.details(),
      status,
      error,
      bytes,
    }));
  }
}
