import type { ErrorCode } from "../../base/errors.ts";
import type { Edits } from "../edits/edits.ts";
import type { Drawing, NamedFile } from "../edits/mark.ts";

export type Task = { pdfs: NamedFile[]; edits: Edits } | { pdfs: NamedFile[]; read: "metadata" | "bookmarks" };

/** What was read is listed by the name of each file. */
export type Outcome = { files: NamedFile[] } | { json: Record<string, unknown> };

export type ToWorker = { task: Task; memoryLimit: number } | { printed: Uint8Array };

export type FromWorker =
  | { print: Drawing }
  | { outcome: Outcome; memory: number }
  | { failure: { code: ErrorCode; message: string; cause: string }; memory: number };

/** The process writes this to its standard output before it ends itself for taking too much memory. */
export const OVER_LIMIT = "over the limit of memory";
