import type { Transform } from "node:stream";
import zlib from "node:zlib";
import type { XXHashAPI } from "xxhash-wasm";
import { checkLimit, KiB } from "../../base/limits.ts";
import { through } from "../node-streams.ts";
import { ByteReader } from "./byte-reader.ts";
import { ZLIB_OPTIONS } from "./zlib.ts";

const MAGIC = 0xfd2fb528;
const SKIPPABLE = 0x184d2a5;
const LARGEST_BLOCK = 128 * KiB;
const REPEAT_BLOCK = 1;

interface Block {
  bytes: Buffer;
  isLast: boolean;
  /** Whether the frame ends with a checksum, which is then the last four bytes of its last block. */
  hasChecksum: boolean;
}

let hashes: Promise<XXHashAPI> | undefined;

/** Reads a frame's header (RFC 8878, section 3.1.1.1), and refuses a window that HTTP does not allow. */
async function readHeader(reader: ByteReader, magic: Buffer): Promise<{ header: Buffer; hasChecksum: boolean }> {
  const flags = await reader.byte();
  const isOneSegment = (flags & 0x20) !== 0;
  const dictionaryBytes = [0, 1, 2, 4][flags & 3] as number;
  const sizeBytes = [isOneSegment ? 1 : 0, 2, 4, 8][flags >> 6] as number;
  const fields = await reader.read((isOneSegment ? 0 : 1) + dictionaryBytes + sizeBytes);
  const descriptor = fields[0] as number;
  const contentSize = fields.subarray(fields.length - sizeBytes).reduceRight((size, byte) => size * 256 + byte, 0);
  checkLimit("zstdWindow", isOneSegment ? contentSize : 2 ** (10 + (descriptor >> 3)) * (1 + (descriptor & 7) / 8));
  return { header: Buffer.concat([magic, Buffer.of(flags), fields]), hasChecksum: (flags & 4) !== 0 };
}

/** Yields one frame a block at a time, so that a few bytes of input never become much output at once. */
async function* blocksOf(reader: ByteReader, magic: Buffer): AsyncGenerator<Block> {
  let { header, hasChecksum } = await readHeader(reader, magic);
  for (let isLast = false; !isLast; header = Buffer.alloc(0)) {
    const head = await reader.read(3);
    const bits = head.readUIntLE(0, 3);
    if (bits >> 3 > LARGEST_BLOCK) throw new Error("a block is too large");
    isLast = (bits & 1) === 1;
    const length = ((bits >> 1) & 3) === REPEAT_BLOCK ? 1 : bits >> 3;
    yield {
      bytes: Buffer.concat([header, head, await reader.read(length + (isLast && hasChecksum ? 4 : 0))]),
      isLast,
      hasChecksum,
    };
  }
}

async function* natively(blocks: ReturnType<typeof blocksOf>, transform: Transform): AsyncGenerator<Uint8Array> {
  async function* input(): AsyncGenerator<Uint8Array> {
    for await (const { bytes } of blocks) yield bytes;
  }
  yield* through(input(), transform);
}

/** Decodes in JavaScript, because Node has no zstd before 22.15. That decoder leaves the checksum to its caller. */
async function* inScript(blocks: ReturnType<typeof blocksOf>): AsyncGenerator<Uint8Array> {
  const { Decompress } = await import("fzstd");
  hashes ??= import("xxhash-wasm").then(({ default: load }) => load());
  const hash = (await hashes).create64();
  const output: Uint8Array[] = [];
  const decoder = new Decompress((bytes) => output.push(bytes));
  for await (const { bytes, isLast, hasChecksum } of blocks) {
    decoder.push(new Uint8Array(bytes), isLast);
    if (hasChecksum) for (const chunk of output) hash.update(chunk);
    if (hasChecksum && isLast && Number(BigInt.asUintN(32, hash.digest())) !== bytes.readUInt32LE(bytes.length - 4))
      throw new Error("its checksum is wrong");
    yield* output.splice(0);
  }
}

export async function* zstd(chunks: AsyncIterable<Uint8Array>): AsyncGenerator<Uint8Array> {
  const { createZstdDecompress } = zlib as { createZstdDecompress?(options: object): Transform };
  const reader = new ByteReader(chunks);
  while (await reader.hasMore()) {
    const magic = await reader.read(4);
    if (magic.readUInt32LE() >>> 4 === SKIPPABLE) {
      for (let left = (await reader.read(4)).readUInt32LE(); left > 0; left -= LARGEST_BLOCK)
        await reader.read(Math.min(left, LARGEST_BLOCK));
      continue;
    }
    if (magic.readUInt32LE() !== MAGIC) throw new Error("it does not begin as a frame does");
    const blocks = blocksOf(reader, magic);
    yield* createZstdDecompress ? natively(blocks, createZstdDecompress(ZLIB_OPTIONS)) : inScript(blocks);
  }
}
