import type { LiveSet } from "../base/live-set.ts";
import type { Session } from "./session.ts";

/** Puts a target in `sessions`, and then each iframe and worker beneath it, every one before its first script. */
export function followTargets(session: Session, sessions: LiveSet<Session>): void {
  session.ended.on(sessions.add(session).remove);
  session.childAttached.on((child) => followTargets(child, sessions));
  if (session.hasFrames || session.target.type === "worker") {
    session.tell("Target.setAutoAttach", {
      autoAttach: true,
      waitForDebuggerOnStart: true,
      flatten: true,
      // Service workers belong to the context, which the browser's own session tells of them.
      filter: [{ type: "iframe" }, { type: "worker" }, { type: "worklet" }],
    });
  }
  // The set-up is not awaited: a popup with no opener answers nothing until it has been resumed.
  session.tell("Runtime.runIfWaitingForDebugger");
}
