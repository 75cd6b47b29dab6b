import { codeOf } from "../base/errors.ts";
import { NetworkError } from "../http/network-error.ts";
import type { Incoming } from "../http/request.ts";
import type { Reply } from "../http/response.ts";
import type { Spool } from "../http/spool.ts";

/** The name in the `creator` of the files that bezel writes. */
export const CREATOR = "bezel";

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

export function failureOf(error: unknown): string {
  if (error instanceof NetworkError) return error.code;
  return codeOf(error) === "bad-encoding" ? "ERR_CONTENT_DECODING_FAILED" : "ERR_FAILED";
}
