import type { LiveSet } from "../base/live-set.ts";
import type { Session } from "./session.ts";

/**
 * Adds a target to `sessions`, and later each iframe and worker beneath it. Each is added before its first script runs.
 */
export function followTargets(session: Session, sessions: LiveSet<Session>): void {
  session.ended.on(sessions.add(session).remove);
  session.childAttached.on((child) => {
    if (child.target.type !== "service_worker") return followTargets(child, sessions);
    // The context has its own session with a service worker. This session only paused the request for the worker's
    // script until that one was set up.
    child.tell("Runtime.runIfWaitingForDebugger");
    session.tell("Target.detachFromTarget", { sessionId: child.id });
  });
  if (session.hasFrames || session.target.type === "worker") {
    session.tell("Target.setAutoAttach", {
      autoAttach: true,
      waitForDebuggerOnStart: true,
      flatten: true,
      filter: [{ type: "iframe" }, { type: "worker" }, { type: "worklet" }, { type: "service_worker" }],
    });
  }
  // A service worker keeps its session when it starts again, as after a crash, and then waits to be resumed once more.
  if (session.target.type === "service_worker")
    session.on("Inspector.targetReloadedAfterCrash", () => session.tell("Runtime.runIfWaitingForDebugger"));
  // The set-up is not awaited: a popup with no opener answers nothing until it has been resumed.
  session.tell("Runtime.runIfWaitingForDebugger");
}

/** Wraps a set-up function so that it runs for sessions that show documents, and not for workers. */
export function ifFramed(setUp: (session: Session) => Disposable | undefined): typeof setUp {
  return (session) => (session.hasFrames ? setUp(session) : undefined);
}
