import { explanationOf, type Reason } from "../base/error-reasons.ts";
import { isGone, messageOf } from "../base/errors.ts";
import { printable } from "../base/printable.ts";

/** The library's advice names its options, which a user of the command line cannot pass. */
const ADVICE: Partial<Record<Reason, string>> = {
  "password-missing": "Pass --password.",
  "password-wrong": "Check --password.",
  "slow-step": "Raise --timeout.",
  "time-limit": "Raise --time-limit.",
  "not-packable": "Leave out --queue.",
  "markdown-charset": "Save the file as UTF-8, or name its encoding, as in --encoding windows-1252 or utf-16le.",
};

export function warn(message: string): void {
  console.error(`bezel: ${printable(message)}`);
}

/** An error's message, with advice that suits the command line. */
export function describeFailure(error: unknown): string {
  const explanation = explanationOf(error);
  const advice = explanation && ADVICE[explanation.reason];
  return advice ? `${explanation.problem} ${advice}` : messageOf(error);
}

const reported = new Set<unknown>();

/** Reports an error, and makes the command end with a failure. */
export function fail(error: unknown): void {
  // That a page has closed is only the consequence of a failure that was named before.
  if (!reported.has(error) && !(reported.size > 0 && isGone(error))) warn(describeFailure(error));
  reported.add(error);
  process.exitCode = 1;
}

/** Throws the first failure that has been reported, so that what came of it does not replace an earlier file. */
export function throwIfFailed(): void {
  for (const error of reported) throw error;
}
