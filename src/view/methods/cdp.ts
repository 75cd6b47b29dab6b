import type { Cdp } from "../../api/view.ts";
import { dispose } from "../../base/scope.ts";
import { isCounted, need } from "../../cdp/domains.ts";
import type { FeatureParts } from "../feature.ts";

/** Makes `view.cdp`. The program shares the session with bezel, so neither may disable a domain that the other needs. */
export function createCdp({ page: { session }, handlers }: FeatureParts): Cdp {
  const held = new Map<string, Disposable>();
  return {
    async send(method, ...params) {
      const [domain = "", action] = String(method).split(".");
      if (isCounted(domain) && action === "disable") {
        session.assertOpen();
        dispose(held.get(domain));
        held.delete(domain);
        return {} as never;
      }
      const enables = isCounted(domain) && action === "enable";
      if (enables && !held.has(domain)) held.set(domain, need(session, domain));
      return await session.send(method, ...params);
    },
    on: (event, listener) =>
      session.on(event, async (...params) => {
        try {
          await listener(...params);
        } catch (error) {
          handlers.report(error);
        }
      }),
  };
}
