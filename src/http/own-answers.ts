import type { NodeHeaders } from "./headers.ts";
import type { Incoming } from "./request.ts";

const answeredByProgram = new WeakSet<Incoming>();

/** Notes that the program itself is the server for a request. */
export function noteOwnAnswer(request: Incoming): void {
  answeredByProgram.add(request);
}

export function isOwnAnswer(request: Incoming): boolean {
  return answeredByProgram.has(request);
}

/** A server dates its responses, so the program's get a Date. Those of a real server are passed on as they came. */
export function addDate(request: Incoming, headers: NodeHeaders): void {
  if (isOwnAnswer(request)) headers.date ??= new Date().toUTCString();
}
