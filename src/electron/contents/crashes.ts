import { app } from "../app.ts";
import { eventWith } from "../events.ts";
import type { Contents } from "./registry.ts";

/** Chromium's words for how a renderer has ended, where Electron has others. */
const REASONS: Record<string, string> = {
  normal: "clean-exit",
  abnormal: "abnormal-exit",
  "failed to launch": "launch-failed",
  "oom killed": "oom",
};

export function announceCrash(contents: Contents, reason: string, exitCode: number): void {
  const [event, details] = [eventWith({}), { reason: REASONS[reason] ?? reason, exitCode }];
  app.emit("render-process-gone", event, contents, details);
  contents.emit("render-process-gone", event, details);
}
