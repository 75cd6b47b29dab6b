import type { Registration } from "../api/common.ts";
import { registration } from "../base/scope.ts";
import type { Session } from "./session.ts";

const switches = {
  Page: (session: Session) => session.setUp("Page.enable"),
  Runtime: (session: Session) => session.setUp("Runtime.enable"),
  // No body is kept for later. It is not waited for: a load must be able to leave a page that hangs.
  Network: (session: Session) =>
    session.tell("Network.enable", { maxTotalBufferSize: 1, maxResourceBufferSize: 1, maxPostDataSize: 1 }),
};

export type Domain = keyof typeof switches;

const users = new WeakMap<Session, Map<Domain, number>>();

export function isCounted(domain: string): domain is Domain {
  return Object.hasOwn(switches, domain);
}

/** Keeps a DevTools domain enabled while anything holds it. */
export function need(session: Session, domain: Domain): Registration {
  const counts = users.get(session) ?? new Map<Domain, number>();
  users.set(session, counts);
  const change = (by: number): number => {
    const count = (counts.get(domain) ?? 0) + by;
    counts.set(domain, count);
    return count;
  };
  if (change(1) === 1) switches[domain](session);
  return registration(() => {
    if (change(-1) === 0) session.tell(`${domain}.disable`);
  });
}
