import type { Registration } from "../api/common.ts";
import { settlesWithin } from "../base/async.ts";
import { registration } from "../base/scope.ts";
import type { Session } from "./session.ts";

/**
 * How many milliseconds a load waits for the Network domain. A hung page never answers, and a load must still leave it.
 */
const LONGEST_WAIT = 250;

const networkEnabled = new WeakMap<Session, Promise<unknown>>();

const enablers = {
  Page: (session: Session) => session.setUp("Page.enable"),
  Runtime: (session: Session) => session.setUp("Runtime.enable"),
  // These tiny limits stop Chromium from keeping bodies for later, which bezel never asks for.
  Network: (session: Session) =>
    networkEnabled.set(
      session,
      session
        .send("Network.enable", { maxTotalBufferSize: 1, maxResourceBufferSize: 1, maxPostDataSize: 1 })
        .catch(session.note),
    ),
};

export type Domain = keyof typeof enablers;

const useCounts = new WeakMap<Session, Map<Domain, number>>();

/** Whether `need` manages this domain. Disabling such a domain directly would take it from its other users. */
export function isCounted(domain: string): domain is Domain {
  return Object.hasOwn(enablers, domain);
}

/** Enables a DevTools domain, and keeps it enabled until the last registration for it is removed. */
export function need(session: Session, domain: Domain): Registration {
  const counts = useCounts.get(session) ?? new Map<Domain, number>();
  useCounts.set(session, counts);
  const change = (by: number): number => {
    const count = (counts.get(domain) ?? 0) + by;
    counts.set(domain, count);
    return count;
  };
  if (change(1) === 1) enablers[domain](session);
  return registration(() => {
    if (change(-1) === 0) session.tearDown(`${domain}.disable`);
  });
}

/**
 * Waits until Chromium has answered `Network.enable`. If a navigation starts before that, Chromium sends the command
 * again to the next document's renderer, and the event that ends that document's load may be missed in between.
 */
export async function networkIsOn(session: Session): Promise<void> {
  await settlesWithin(networkEnabled.get(session) ?? Promise.resolve(), LONGEST_WAIT);
}
