import { createHash } from "node:crypto";
import { toBytes } from "../../../http/streams.ts";
import type { Source } from "../seekable.ts";

export function isData(value: unknown): value is string | Uint8Array {
  return typeof value === "string" || value instanceof Uint8Array;
}

export function memorySource(data: string | Uint8Array, modified = new Date()): Source {
  const bytes = toBytes(data);
  let tag: string | undefined;
  return {
    bytes,
    size: bytes.length,
    modified,
    isString: typeof data === "string",
    get tag() {
      tag ??= createHash("sha1").update(bytes).digest("base64url");
      return tag;
    },
    read: (start, end) => [bytes.subarray(start, end)],
  };
}
