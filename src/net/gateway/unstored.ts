import { MiB } from "../../base/limits.ts";
import { contentLength, copyHeaders } from "../../http/headers.ts";
import { isOwnAnswer } from "../../http/own-answers.ts";
import { type Incoming, isNavigation } from "../../http/request.ts";
import { type Reply, remake } from "../../http/response.ts";
import { readReady } from "./body-size.ts";

/** A cache that is in memory never stores a larger body, so no page can count on finding one. */
const LARGEST_STORED = 8 * MiB;
const CACHING_HEADERS = ["cache-control", "expires", "etag", "last-modified"];

/**
 * Whether the program answers a script's request with something that HTTP gives Chromium no way to use again. Chromium
 * does use a document again whatever its headers say, and also what was prefetched.
 */
export function isUsedOnce(request: Incoming, { status, headers }: Reply): boolean {
  return (
    request.headers.get("sec-fetch-dest") === "empty" &&
    request.method === "GET" &&
    status === 200 &&
    isOwnAnswer(request) &&
    !isNavigation(request) &&
    !request.headers.has("sec-purpose") &&
    !CACHING_HEADERS.some((name) => headers.has(name))
  );
}

/** Keeps a large body out of Chromium's cache, where it would push others out. Storing it takes half of its time. */
export async function unstoredIfLarge(given: Reply): Promise<Reply> {
  const length = given.body instanceof Uint8Array ? given.body.length : given.body ? contentLength(given.headers) : 0;
  const { reply, size } = length === undefined ? await readReady(given) : { reply: given, size: length };
  if (size <= LARGEST_STORED) return reply;
  const headers = copyHeaders(reply.headers);
  headers.set("cache-control", "no-store");
  return remake(reply, headers);
}
