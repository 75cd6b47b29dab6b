import zlib from "node:zlib";
import { Decompress } from "fzstd";
import { isDecodedByChromium } from "../../http/decode/decode.ts";
import type { FinishedExchange } from "./exchange.ts";

/** A few bytes of zstd can stand for 128 KiB, so it is fed in pieces, between which the limit is checked. */
const ZSTD_PIECE = 256;

function undoZstd(bytes: Buffer, most: number): Buffer {
  const chunks: Uint8Array[] = [];
  let size = 0;
  const decoder = new Decompress((chunk) => {
    size += chunk.length;
    if (size > most) throw new RangeError("The body is too large.");
    chunks.push(chunk.slice());
  });
  for (let at = 0; at < bytes.length; at += ZSTD_PIECE)
    decoder.push(bytes.subarray(at, at + ZSTD_PIECE), at + ZSTD_PIECE >= bytes.length);
  return Buffer.concat(chunks);
}

function undo(bytes: Buffer, coding: string, maxOutputLength: number): Buffer {
  if (coding === "zstd") return undoZstd(bytes, maxOutputLength);
  if (coding === "br") return zlib.brotliDecompressSync(bytes, { maxOutputLength });
  // Some servers send deflate without zlib's header, whose first byte names the method 8.
  const isRaw = coding === "deflate" && ((bytes[0] ?? 0) & 0x0f) !== 8;
  return (isRaw ? zlib.inflateRawSync : zlib.unzipSync)(bytes, { maxOutputLength });
}

/**
 * Returns a response's decoded body without waiting, as an exit hook must. It is undefined if that has more than `most`
 * bytes, or is damaged.
 */
export function contentNow({ response, body }: FinishedExchange, most: number): Buffer | undefined {
  const bytes = body.size <= most ? body.readNow() : undefined;
  const codings = response?.headers.get("content-encoding")?.toLowerCase() ?? "";
  if (!bytes?.length || !isDecodedByChromium(codings)) return bytes;
  try {
    return codings.split(",").reduceRight((coded, coding) => undo(coded, coding.trim(), most), bytes);
  } catch {
    return undefined;
  }
}
