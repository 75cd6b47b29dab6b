import { deferred } from "../base/async.ts";
import { Scope } from "../base/scope.ts";
import type { Session } from "./session.ts";

/** Resolves when a crashed target has a renderer again, or has closed. */
export async function untilRecovered(session: Session): Promise<void> {
  if (session.state !== "crashed") return;
  const changed = deferred();
  using _listeners = new Scope(
    session.on("Inspector.targetReloadedAfterCrash", () => changed.resolve()),
    session.ended.on(() => changed.resolve()),
  );
  await changed.promise;
}
