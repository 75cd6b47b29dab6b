import type { View } from "../../api/view.ts";
import type { HandlerStack } from "../../base/handler-stack.ts";
import type { LiveSet } from "../../base/live-set.ts";
import type { Session } from "../../cdp/session.ts";

/** What downloads need of the view that starts them. */
export interface Downloader {
  readonly view: View;
  readonly handlers: HandlerStack;
  readonly page: { readonly sessions: LiveSet<Session>; readonly frames: { get(id: string): unknown } };
}
