import type { UrlMatch } from "./resources.ts";

export interface RecordHarOptions {
  /** Records only the URLs that match this, or any in a list. Default: all. */
  match?: UrlMatch | readonly UrlMatch[];
  /** Keeps passwords, tokens and session cookies as they were sent. By default each is replaced by "REDACTED". */
  keepSecrets?: boolean;
}

export interface HarRecording extends AsyncDisposable {
  /** Ends the recording, and resolves once the file is whole and has its name. Closing the context does the same. */
  close(): Promise<void>;
  /**
   * Ends the recording after a failure, so that it replaces no earlier file: it is then saved beside that. Resolves to
   * its path, or to undefined if no request was answered.
   */
  abort(): Promise<string | undefined>;
}

export interface ReplayHarOptions {
  /** Sends a request that the file lacks to the real network. By default it gets a network error. */
  fallThrough?: boolean;
}
