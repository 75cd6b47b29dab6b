import type { Protocol } from "devtools-protocol";
import type { Registration } from "../api/common.ts";
import { registration } from "../base/scope.ts";
import type { Session } from "./session.ts";

export type Paused = Protocol.Fetch.RequestPausedEvent;

/** One feature's interest in a session's requests. A callback returns true when it has taken the request over. */
export interface Rule {
  patterns: Protocol.Fetch.RequestPattern[];
  onPaused?(event: Paused): boolean | Promise<boolean>;
  onAuth?(event: Protocol.Fetch.AuthRequiredEvent): boolean | Promise<boolean>;
}

/** A pattern for exactly this URL. Requests carry no fragment. */
export function exactly(url: string): string {
  return url.replace(/#.*/s, "").replace(/[*?\\]/g, "\\$&");
}

/** A session has one Fetch configuration, so features share it through rules. With no rule nothing is paused. */
class Interception {
  readonly #session: Session;
  #rules: readonly Rule[] = [];

  constructor(session: Session) {
    this.#session = session;
    session.on("Fetch.requestPaused", async (event) => {
      if (await this.#offer((rule) => rule.onPaused?.(event))) return;
      await session.send("Fetch.continueRequest", { requestId: event.requestId });
    });
    session.on("Fetch.authRequired", async (event) => {
      if (await this.#offer((rule) => rule.onAuth?.(event))) return;
      await session.send("Fetch.continueWithAuth", {
        requestId: event.requestId,
        authChallengeResponse: { response: "Default" },
      });
    });
  }

  add(rule: Rule): Registration {
    this.#configure([...this.#rules, rule]);
    return registration(() => this.#configure(this.#rules.filter((other) => other !== rule)));
  }

  async #offer(ask: (rule: Rule) => boolean | Promise<boolean> | undefined): Promise<boolean> {
    // With no rule, the pause is one that the program asked for through `cdp`.
    if (this.#rules.length === 0) return true;
    for (const rule of this.#rules) if (await ask(rule)) return true;
    return false;
  }

  #configure(rules: readonly Rule[]): void {
    this.#rules = rules;
    if (rules.length === 0) this.#session.tell("Fetch.disable");
    else
      this.#session.setUp("Fetch.enable", {
        patterns: rules.flatMap((rule) => rule.patterns),
        handleAuthRequests: rules.some((rule) => rule.onAuth),
      });
  }
}

const interceptions = new WeakMap<Session, Interception>();

/** Rules are asked in the order added, and may be shown requests that another rule's pattern paused. */
export function intercept(session: Session, rule: Rule): Registration {
  const interception = interceptions.get(session) ?? new Interception(session);
  interceptions.set(session, interception);
  return interception.add(rule);
}
