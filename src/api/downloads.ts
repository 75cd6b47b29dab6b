import type { Decide, Notify } from "./handlers.ts";

export interface Download {
  readonly url: string;
  /** One safe file name. */
  readonly suggestedName: string;
  /** The media type, with no parameters. */
  readonly type: string | undefined;
  /** The Content-Encoding that it is sent with. */
  readonly encoding: string | undefined;
  readonly modified: Date | undefined;
  /** Unknown while a coding is being undone. */
  readonly total: number | undefined;
  readonly received: number;
  readonly state: "pending" | "running" | "paused" | "complete" | "cancelled" | "failed";
  readonly path: string | undefined;
  /** Why it failed. */
  readonly error: Error | undefined;
  pause(): void;
  resume(): void;
  cancel(): void;
  /** Resolves in every final state. */
  readonly finished: Promise<void>;
}

export interface SaveTarget {
  path: string;
  /** Writes the bytes as they were sent. */
  keepEncoding?: boolean;
  /** The coding to undo, where the server's word for it is wrong. */
  encoding?: string;
  /** If false, a name that is taken becomes "name (1).ext". Default true. */
  overwrite?: boolean;
}

export interface ChooseFilesOptions {
  mode: "open" | "open-multiple" | "folder" | "save";
  /** A name or a path to start with. */
  name?: string;
  /** Extensions and media types to list, as in the `accept` attribute. */
  accept?: string[];
}

export interface DownloadDecisions {
  /** Default: the save dialog in a window, cancel off-screen. "allow" saves to the user's Downloads folder. */
  onBeforeDownload?: Decide<{ download: Download }, SaveTarget>;
}

export interface DownloadNotifications {
  /** Its state has changed, or more bytes have come. It goes on after the view has closed. */
  onDownloadUpdated?: Notify<{ download: Download }>;
}
