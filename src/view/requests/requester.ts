import type { Frame } from "../../api/view.ts";
import type { HandlerStack } from "../../base/handler-stack.ts";
import type { LiveSet } from "../../base/live-set.ts";
import type { Session } from "../../cdp/session.ts";

/** The source of the requests that are watched: a view, or the shared and service workers of a context. */
export interface Requester {
  readonly sessions: LiveSet<Session>;
  readonly handlers: HandlerStack;
  /** Finds a view's frame by its id. Workers have no frames. */
  readonly frames?: { get(id: string | undefined): Frame | undefined; all(): Frame[] };
}
