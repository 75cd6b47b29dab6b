import type { Reason } from "../base/error-reasons.ts";
import type { Target } from "../documents/target.ts";
import type { RenderJob } from "./types.ts";

/** A job's files are served at this address. */
export const SITE = "https://job.bezel.invalid/";

export type Files = Record<string, string | Uint8Array>;

/** A page at a URL, or a document that this process serves at the URL's origin. Every `Target` is one. */
export type Address = Pick<Target, "url" | "provider" | "isPdf">;

/** A job that has been checked. It differs from a `RenderJob` only in that a path in its source has been opened. */
export interface CheckedJob extends RenderJob {
  source: Address | { files: Files };
}

/** How a request has ended. */
export interface RequestFact {
  url: string;
  /** Chromium's name for the kind of resource, such as "Stylesheet". */
  type: string | undefined;
  status?: number | undefined;
  /** Chromium's name for a failure, such as "ERR_CONNECTION_REFUSED". */
  error?: string | undefined;
}

/** What has happened in a job's page, as data for a program to decide on. */
export interface PageFacts {
  /** The request for the last document of the main frame. */
  page?: RequestFact;
  /** The other requests that have failed, or whose status is 300 or more and not 304. */
  requests: RequestFact[];
  /** The page's uncaught errors. */
  exceptions: string[];
  /** Why the job has failed, if its error has a reason. */
  reason?: Reason | undefined;
}

/** What a job has found out besides its result. It is filled as the job runs, so a job that fails has it too. */
export interface Findings {
  warnings: string[];
  /** The paths that the page asked for, and that the job's files lack. */
  missing: string[];
  facts?: PageFacts | undefined;
}

export interface Health {
  /** Whether a job that came now could be begun. */
  isUp(): Promise<boolean>;
  /** How many times this process has had to replace a browser. */
  readonly restarts: number;
}

/** Runs jobs, in this process or through a queue. */
export interface Engine extends Health, AsyncDisposable {
  run(job: CheckedJob, findings: Findings, signal?: AbortSignal): Promise<Uint8Array>;
  close(): Promise<void>;
}

export function filesOf({ source }: CheckedJob): Files | undefined {
  return "files" in source ? source.files : undefined;
}

export function addressOf({ source }: CheckedJob): Address {
  return "files" in source ? { url: SITE } : source;
}
