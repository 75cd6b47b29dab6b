/**
 * `document.releaseEvents` returns the document's `Settler` when it is given this. That method is obsolete and does
 * nothing, so no page replaces it, and the page gets no global of bezel's.
 */
export const SETTLER_KEY = "bezel.settler";

/** A timer or a fade-out that waits this many milliseconds or more is taken to undo the page, as a toast's does. */
export const FAR_AHEAD = 5000;

export interface RoundRequest {
  /** The page goes on living after the capture, so its repeating timers must keep their pace. */
  isLive: boolean;
  /** What lies below the fold is captured too. */
  isWhole: boolean;
  /** The browser draws no frames of the page. */
  isStill: boolean;
  /** The document has been changed from outside, and its scripts hear of that only in a real frame. */
  needsFrame: boolean;
}

export interface RoundResult {
  /** A document that is "waiting" cannot be hurried: what it waits for takes real time. Only a still one "needs-frames". */
  state: "resting" | "busy" | "waiting" | "needs-frames";
  /** What was run in this round has added much to the document, as a library that paginates does. */
  hasGrown: boolean;
}

/** Runs what a document's scripts have planned for the next few seconds, without waiting for it. */
export interface Settler {
  round(request: RoundRequest): Promise<RoundResult>;
  /** Sets the document's date right, and lets its clocks show that. */
  showTrueDate(): void;
  /** Leaves the document to real time again. */
  release(): void;
}
