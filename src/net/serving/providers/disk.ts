import type { Stats } from "node:fs";
import { open } from "node:fs/promises";
import { resolve } from "node:path";
import { fileURLToPath } from "node:url";
import { check } from "../../../base/check.ts";
import { takeChunk } from "../../../http/chunk-pool.ts";
import { CHUNK_SIZE } from "../../../http/streams.ts";
import type { Source } from "../seekable.ts";

/** Returns the absolute path for a path or a file: URL. A path is never percent-decoded. */
export function toPath(name: string, place: string | URL): string {
  if (place instanceof URL ? place.protocol === "file:" : typeof place === "string" && place.startsWith("file://"))
    return fileURLToPath(place);
  check(typeof place === "string" && place !== "", name, "a path or a file: URL", place);
  return resolve(place);
}

export function diskSource(path: string, stats: Stats): Source {
  return {
    size: stats.size,
    modified: stats.mtime,
    // The change time catches an edit by a tool that puts the modification time back.
    tag: [stats.ino, stats.size, stats.mtimeMs * 1000, stats.ctimeMs * 1000]
      .map((part) => Math.round(part).toString(36))
      .join("-"),
    isPooled: true,
    async *read(start, end) {
      const file = await open(path);
      try {
        for (let position = start; position < end; ) {
          const { buffer, bytesRead } = await file.read(takeChunk(Math.min(CHUNK_SIZE, end - position)), {
            position,
          });
          if (bytesRead === 0) throw new Error(`${path} became shorter while it was read.`);
          position += bytesRead;
          yield buffer.subarray(0, bytesRead);
        }
      } finally {
        await file.close();
      }
    },
  };
}
