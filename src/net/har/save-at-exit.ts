import { onExit } from "signal-exit";
import type { Registration } from "../../api/common.ts";
import { messageOf } from "../../base/errors.ts";
import { printable } from "../../base/printable.ts";
import { registration } from "../../base/scope.ts";
import type { HarRecorder } from "./recorder.ts";

/** A program that handles Ctrl+C itself exits with this code by convention. */
const INTERRUPTED = 130;

/** Saves the recording for `path` if the process ends first. Ctrl+C is a way to end a recording, and not a failure. */
export function saveAtExit(recorder: HarRecorder, path: string): Registration {
  // No handler and no warning of Node's runs any more, so only stderr can tell the user.
  const tell = (message: string): void => console.error(`bezel: ${printable(message)}`);
  return registration(
    onExit((code, signal) => {
      const hasFailed =
        (signal && signal !== "SIGINT") || ![0, INTERRUPTED].includes(Number(code ?? process.exitCode ?? 0));
      try {
        const saved = recorder.closeNow(hasFailed);
        if (saved && saved !== path) tell(`The recording was cut short, and is in ${saved}.`);
      } catch (error) {
        tell(messageOf(error));
        process.exitCode ||= 1;
      }
    }),
  );
}
