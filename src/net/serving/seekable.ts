import type { SeekableSource } from "../../api/resources.ts";
import { check, checkFunction } from "../../base/check.ts";
import { markPooled } from "../../http/chunk-pool.ts";
import { type ConditionalRequest, type Selection, select } from "../../http/conditions.ts";
import { PlainHeaders } from "../../http/headers.ts";
import { withCharset } from "../../http/media-type.ts";
import { type Reply, toResponse } from "../../http/response.ts";
import { type Chunks, lazyStream } from "../../http/streams.ts";
import { entityTag } from "./entity-tag.ts";

/** Bytes that can be read from any offset. `tag` changes whenever they do. */
export interface Source {
  size: number;
  modified?: Date | undefined;
  tag?: string | undefined;
  /** All the bytes, if they are in memory. */
  bytes?: Uint8Array;
  /** Whether the bytes were made from a string, and so are UTF-8 whatever they declare. */
  isString?: boolean;
  /** Whether `read` takes its chunks from the pool. */
  isPooled?: boolean;
  /** Whether the bytes are known to be those of a package's file. */
  isSealed?: boolean;
  read(start: number, end: number): Chunks | Iterable<Uint8Array>;
}

function bodyOf(source: Source, bytes: Selection["bytes"]): Reply["body"] {
  if (!bytes || bytes.end === bytes.start) return null;
  if (source.bytes) return source.bytes.subarray(bytes.start, bytes.end);
  const body = lazyStream(() => source.read(bytes.start, bytes.end));
  return source.isPooled ? markPooled(body) : body;
}

export function replyFrom(
  request: ConditionalRequest,
  source: Source,
  type: string,
  overrides: readonly [string, string][] = [],
): Reply {
  const headers = new PlainHeaders()
    .set("content-type", type)
    .set("accept-ranges", "bytes")
    .set("cache-control", "no-cache");
  if (source.modified && !Number.isNaN(source.modified.getTime()))
    headers.set("last-modified", source.modified.toUTCString());
  for (const [name, value] of overrides) headers.set(name, value);
  if (source.tag && !headers.has("etag")) headers.set("etag", entityTag(source.tag, headers));
  headers.set("content-length", String(source.size));
  const { status, bytes } = select(request, headers, source.size);
  return { status, headers, body: request.method === "HEAD" ? null : bodyOf(source, bytes), isSealed: source.isSealed };
}

/**
 * A response that can seek: a Range request reads only its own bytes, and HEAD or a 304 reads none.
 * @example
 * const film = new Blob([new Uint8Array(1000)]);
 * const read = (start: number, end: number) => film.slice(start, end).stream();
 * app.serve("https://app.example/film", (request) => seekable(request, { size: film.size, read }));
 */
export function seekable(request: Request, source: SeekableSource): Response {
  const { size, modified, type = "application/octet-stream" } = source;
  check(Number.isSafeInteger(size) && size >= 0, "size", "a whole number of bytes", size);
  checkFunction("read", source.read);
  check(modified === undefined || modified instanceof Date, "modified", "a Date", modified);
  const tag = modified && `${size}-${modified.getTime()}`;
  return toResponse(
    replyFrom(request, { size, modified, tag, read: (start, end) => source.read(start, end) }, withCharset(type)),
  );
}
