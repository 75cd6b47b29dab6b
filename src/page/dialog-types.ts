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
