import { BezelError, type ErrorCode } from "./errors.ts";

/** A reason is finer than an error's code. It lets the command line give its own advice in place of the library's. */
export type Reason =
  | "password-missing"
  | "password-wrong"
  | "no-display"
  | "is-download"
  | "needs-viewer"
  | "needs-frames"
  | "still-waiting"
  | "ready-threw"
  | "bad-ready-selector"
  | "no-element"
  | "bad-page-ranges"
  | "too-few-pages"
  | "no-room-on-paper"
  | "printer-stopped"
  | "slow-step"
  | "time-limit"
  | "not-packable"
  | "wrong-charset"
  | "markdown-charset";

export interface Explanation {
  reason: Reason;
  /** The part of the message that says what failed, without the advice. */
  problem: string;
}

/** Explanations are kept beside the errors, because a field of `BezelError` would become public API. */
const explanations = new WeakMap<object, Explanation>();

export function withReason<E extends Error>(error: E, reason: Reason, problem = error.message): E {
  explanations.set(error, { reason, problem });
  return error;
}

/** Makes an error whose message is `problem` followed by `advice`. */
export function errorWithAdvice(
  code: ErrorCode,
  { reason, problem, advice }: Explanation & { advice: string },
  options?: { cause?: unknown },
): BezelError {
  return withReason(new BezelError(code, `${problem} ${advice}`, options), reason, problem);
}

export function explanationOf(error: unknown): Explanation | undefined {
  return error instanceof Error ? explanations.get(error) : undefined;
}
