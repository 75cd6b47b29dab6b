import type { SeekableSource } from "../api/resources.ts";
import { check, checkFunction } from "../base/check.ts";
import { select } from "./conditions.ts";
import { overrideHeaders } from "./headers.ts";
import { withCharset } from "./media-type.ts";
import { type Chunks, lazyStream } from "./streams.ts";

/** Bytes that can be read from any place. `tag` changes whenever they do. */
export interface Source {
  size: number;
  modified?: Date | undefined;
  tag?: string | undefined;
  read(start: number, end: number): Chunks | Iterable<Uint8Array>;
}

export function respondFrom(request: Request, source: Source, type: string, overrides?: Headers): Response {
  const headers = new Headers({
    "content-type": type,
    "content-length": String(source.size),
    "accept-ranges": "bytes",
    "cache-control": "no-cache",
  });
  if (source.tag) headers.set("etag", `"${source.tag}"`);
  if (source.modified && !Number.isNaN(source.modified.getTime()))
    headers.set("last-modified", source.modified.toUTCString());
  if (overrides) overrideHeaders(headers, overrides);
  const { status, bytes } = select(request, headers, source.size);
  const hasBody = bytes && bytes.end > bytes.start && request.method !== "HEAD";
  return new Response(hasBody ? lazyStream(() => source.read(bytes.start, bytes.end)) : null, { status, headers });
}

/** A response that can seek: a Range request reads only its own bytes, and HEAD or a 304 reads none. */
export function seekable(request: Request, source: SeekableSource): Response {
  const { size, modified, type = "application/octet-stream" } = source;
  check(Number.isSafeInteger(size) && size >= 0, "size", "a whole number of bytes", size);
  checkFunction("read", source.read);
  const tag = modified && `${size}-${modified.getTime()}`;
  return respondFrom(
    request,
    { size, modified, tag, read: (start, end) => source.read(start, end) },
    withCharset(type),
  );
}
