import type { View } from "./view.ts";

/**
 * A notification goes to every handler. A decision goes to the view's handlers and then to the context's,
 * newest first, until one returns something.
 */
export interface Handlers extends Decisions, Notifications {}

export type Decisions = Record<never, never>;

export interface Notifications {
  /** A provider or a handler threw. Default: the error is printed to stderr. */
  onError?: (event: { error: unknown; view?: View }) => unknown;
}
