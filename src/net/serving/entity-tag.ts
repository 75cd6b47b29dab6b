import { crc32 } from "node:zlib";
import { copyHeaders, type HeaderView } from "../../http/headers.ts";
import { type Reply, remake } from "../../http/response.ts";

/** Chromium keeps the stored value of these headers, whatever a 304 says. */
const NEVER_UPDATED = /^(content-(type|encoding|location)$|x-(frame-options$|xss-protection$|content-|webkit-))/;
const OWN_TAG = /^"(.*);headers=[0-9a-z]+"$/;

/**
 * Makes the ETag of a body whose bytes are identified by `version`. A 304 can neither remove a header from Chromium's
 * cache nor change certain ones, so the tag also changes whenever one of those would be needed.
 */
export function entityTag(version: string, headers: HeaderView): string {
  const fixed: string[] = [];
  for (const [name, value] of headers)
    if (name !== "etag" && name !== "content-length") fixed.push(NEVER_UPDATED.test(name) ? `${name}:${value}` : name);
  return `"${version};headers=${crc32(fixed.sort().join("\n")).toString(36)}"`;
}

/** Whether a 304 could confirm this response although a filter has changed its headers since. */
export function hasForeignValidator(headers: HeaderView): boolean {
  const tag = headers.get("etag");
  return tag === null ? headers.has("last-modified") : !OWN_TAG.test(tag);
}

/**
 * Brings a tag from `entityTag` up to date with the headers that filters have left. Any other tag stays, because its
 * server may expect it back in an If-Match header.
 */
export function retagged(reply: Reply): Reply {
  const old = reply.headers.get("etag") ?? "";
  const [, version] = OWN_TAG.exec(old) ?? [];
  const tag = version === undefined ? old : entityTag(version, reply.headers);
  if (tag === old) return reply;
  const headers = copyHeaders(reply.headers);
  headers.set("etag", tag);
  return remake(reply, headers);
}
