import type { Context, Provider } from "../index.ts";
import type { RenderJob } from "./types.ts";

/** A job's files are served at this address. */
export const SITE = "https://job.bezel.invalid/";

export type Files = Record<string, string | Uint8Array>;

/** A job that has been checked. The fields beyond a job's are for the command line, and never come from a queue. */
export interface Task extends RenderJob {
  /** A folder has been read by now. */
  source: { url: string } | { files: Files };
  /** Serves the origin of the source's URL. */
  provider?: Provider | undefined;
  /** Makes the job's context answer from a HAR file, until the result is disposed of. */
  replay?: ((context: Context) => Disposable) | undefined;
  /** Only a full browser can render the page, because it is or holds a PDF, or is printed with an isolated frame. */
  needsViewer?: boolean | undefined;
}

/** What a job has found out besides its result. It is filled as the job runs, so a job that fails has it too. */
export interface Findings {
  warnings: string[];
  /** The paths that the page asked for, and that the job's files lack. */
  missing: string[];
}

/** Runs jobs, in this process or through a queue. */
export interface Engine extends AsyncDisposable {
  run(task: Task, findings: Findings, signal?: AbortSignal): Promise<Uint8Array>;
  close(): Promise<void>;
}

export function filesOf({ source }: Task): Files | undefined {
  return (source as { files?: Files }).files;
}

export function urlOf({ source }: Task): string {
  return (source as { url?: string }).url ?? SITE;
}
