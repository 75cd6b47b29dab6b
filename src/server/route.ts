import type { Form } from "./form.ts";

export interface OutputFile {
  /** Its name in a zip, with an extension. Alone it is sent under this name too, unless the client names another. */
  name: string;
  bytes: Uint8Array;
}

/** One file is sent as it is, and several as a zip. */
export type Result = { files: OutputFile[] } | { json: unknown };

export interface Turn {
  /** Aborts when the client hangs up, the request's time is over or the server stops. */
  signal: AbortSignal;
  /** How many milliseconds are left until the request's time is over. */
  timeLeft: number;
  /** The name, without an extension, for a file that no upload names. It is the client's choice, or else random. */
  stem: string;
  /** The tenant of every job that the request runs. */
  tenant: string | undefined;
  /** Tells the client and the log what may be wrong with the result. */
  warn(message: string): void;
}

/**
 * A route reads its fields at once, so that a bad request is refused without waiting in line. It returns the work, which
 * is run when the request's turn has come, and only if the form had no fault. Files are read in the work.
 */
export type Route = (form: Form) => (turn: Turn) => Promise<Result>;

/** Routes by their path beneath the root, such as "forms/pdfengines/merge". */
export type Routes = Record<string, Route>;
