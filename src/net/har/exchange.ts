import { codeOf } from "../../base/errors.ts";
import { NetworkError } from "../../http/network-error.ts";
import type { Incoming } from "../../http/request.ts";
import type { Reply } from "../../http/response.ts";
import type { Spool } from "../../http/spool.ts";
import type { Chunks } from "../../http/streams.ts";

/** The name in the `creator` of the files that bezel writes. */
export const CREATOR = "bezel";

/**
 * The creator's version is that of what bezel adds to HAR 1.2. Version 1 has `_error`, `_failureText` and an upload's
 * `encoding`. In version 2, secrets may be redacted.
 */
export const FORMAT_VERSION = 2;

/** The failure of a request that the page gave up, or that was still under way when the recording ended. */
export const ABORTED = "ERR_ABORTED";

/** One request and as much of its response as has come. */
export interface Exchange {
  readonly request: Pick<Incoming, "url" | "method" | "headers">;
  readonly upload: Spool;
  /** Whether the request has no body, or its body was read to the end. */
  isUploadWhole: boolean;
  response?: Pick<Reply, "status" | "statusText" | "headers">;
  /** The response's body, still in its content encoding. */
  readonly body: Spool;
  /** The times are in milliseconds since 1970. */
  readonly startedAt: number;
  answeredAt?: number;
  endedAt?: number;
  /** A Chromium error name. */
  failure?: string | undefined;
}

export interface Bytes {
  readonly size: number;
  read(): Chunks;
  readNow(): Buffer | undefined;
}

/** An exchange that has ended, whose bodies are only read. */
export interface FinishedExchange extends Omit<Exchange, "upload" | "body"> {
  readonly upload: Bytes;
  readonly body: Bytes;
}

export function bytesOf(bytes: Buffer): Bytes {
  return { size: bytes.length, read: () => ReadableStream.from<Uint8Array>([bytes]), readNow: () => bytes };
}

export function failureOf(error: unknown): string {
  if (error instanceof NetworkError) return error.code;
  return codeOf(error) === "bad-encoding" ? "ERR_CONTENT_DECODING_FAILED" : "ERR_FAILED";
}
