import type { LiveSet } from "../../base/live-set.ts";
import { registration, Scope } from "../../base/scope.ts";
import { need } from "../../cdp/domains.ts";
import { addDocumentScript } from "../../cdp/scripts.ts";
import type { Session } from "../../cdp/session.ts";

const REFUSE_REGISTRATION = `if (globalThis.ServiceWorkerContainer)
  ServiceWorkerContainer.prototype.register = new Proxy(ServiceWorkerContainer.prototype.register, {
    apply: async () => { throw new DOMException("Service workers are blocked.", "SecurityError") },
  })`;

const bypassCounts = new WeakMap<Session, number>();

/** Keeps service workers from a session's requests until the last hold is disposed. It needs no renderer to do so. */
export function bypassServiceWorkers(session: Session): Disposable {
  const hold = (by: 1 | -1): void => {
    const count = (bypassCounts.get(session) ?? 0) + by;
    bypassCounts.set(session, count);
    // A crashed page would not answer this, so nothing waits for it.
    session.tell("Network.setBypassServiceWorker", { bypass: count > 0 });
  };
  const network = need(session, "Network");
  hold(1);
  return new Scope(
    network,
    registration(() => hold(-1)),
  );
}

/**
 * Keeps service workers from these sessions' requests. The script only tells a page so. It is Chromium that passes over
 * any worker, even one that is stored in the profile.
 */
export function blockServiceWorkers(sessions: LiveSet<Session>): Disposable {
  return sessions.each((session) =>
    session.target.type === "worklet"
      ? undefined
      : new Scope(bypassServiceWorkers(session), addDocumentScript(session, REFUSE_REGISTRATION, { now: true })),
  );
}
