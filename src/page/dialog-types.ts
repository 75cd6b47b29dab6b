/** What the file dialog and its host tell each other. */
export interface Listing {
  path: string;
  parent: string | undefined;
  /** Folders first. A folder's name ends in the path separator. */
  names: string[];
}

export interface FileFacts {
  modified: Date | undefined;
  length: number | undefined;
  type: string;
  encoding: string;
  /** Each with its extension. */
  types: [type: string, extension: string][];
}

export interface DialogSetUp {
  mode: "open" | "open-multiple" | "folder" | "save";
  folder: string;
  home: string;
  name: string;
  separator: string;
  /** Only a download has them. */
  facts: FileFacts | undefined;
}

export interface Submission {
  folder: string;
  /** The name field, as it was typed. */
  text: string;
  /** The files marked in the list. */
  marked: string[];
  mayReplace: boolean;
  encoding: string;
  undo: boolean;
}

export interface FileDialogApi {
  setUp(): DialogSetUp;
  list(folder: string): Promise<Listing>;
  makeFolder(parent: string, name: string): Promise<string>;
  /** With no reply the dialog is about to close. */
  submit(submission: Submission): Promise<{ browse: string } | { replace: string } | undefined>;
  cancel(): void;
}

export interface Progress {
  name: string;
  state: string;
  received: number;
  total: number | undefined;
  error: string | undefined;
}

export function formatBytes(bytes: number): string {
  const power = Math.min(4, Math.floor(Math.log10(Math.max(1, bytes)) / 3));
  return power === 0 ? `${Math.round(bytes)} bytes` : `${(bytes / 1000 ** power).toFixed(1)} ${"kMGT"[power - 1]}B`;
}

/** What a bar runs against when the length is unknown: it starts small, and doubles each time it is reached. */
export function estimateFor(received: number): number {
  let estimate = 64 * 1024;
  while (estimate <= received) estimate *= 2;
  return estimate;
}
