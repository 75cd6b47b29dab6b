import type { LiveSet } from "../base/live-set.ts";
import { Scope } from "../base/scope.ts";
import { need } from "../cdp/domains.ts";
import { addDocumentScript } from "../cdp/scripts.ts";
import type { Session } from "../cdp/session.ts";

const REFUSE_REGISTRATION = `if (globalThis.ServiceWorkerContainer)
  ServiceWorkerContainer.prototype.register = new Proxy(ServiceWorkerContainer.prototype.register, {
    apply: async () => { throw new DOMException("Service workers are blocked.", "SecurityError") },
  })`;

const blocked = new WeakSet<Session>();

/**
 * Keeps service workers from these sessions' requests. The script only tells a page so. It is Chromium that passes over
 * any worker, even one that is stored in the profile.
 */
export function blockServiceWorkers(sessions: LiveSet<Session>): Disposable {
  return sessions.each((session) => {
    if (session.target.type === "worklet") return undefined;
    const network = need(session, "Network");
    // A crashed page would not answer this, so a load waits only for the script that follows it.
    session.tell("Network.setBypassServiceWorker", { bypass: true });
    blocked.add(session);
    return new Scope(network, addDocumentScript(session, REFUSE_REGISTRATION, { now: true }));
  });
}

/** Keeps service workers from a session's requests for a while. The browser process needs no renderer to do so. */
export function bypassServiceWorkers(session: Session): Disposable | undefined {
  if (blocked.has(session)) return undefined;
  const scope = new Scope(need(session, "Network"));
  session.tell("Network.setBypassServiceWorker", { bypass: true });
  scope.defer(() => session.tell("Network.setBypassServiceWorker", { bypass: false }));
  return scope;
}
