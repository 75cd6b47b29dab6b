import type { Writable } from "node:stream";
import { promisify } from "node:util";
import { constants, deflateRaw } from "node:zlib";
import { KiB } from "../../../base/limits.ts";
import { type Fields, itemsOf } from "../../../http/http1/head.ts";
import { writeTo } from "../../../http/http1/wire.ts";
import { encodeFrame, type Frame } from "./frames.ts";

/** A compressed message is sent without the empty block that ends it, which has this many bytes. */
const DEFLATE_TRAILER = 4;
const SMALLEST_COMPRESSED = KiB;
const BATCH_SIZE = 64 * KiB;

interface Compression {
  /** The size of the largest window with which the server can inflate, as a power of two. */
  windowBits: number;
}

/** Returns the compression that the answer to a handshake agrees on, if any. */
export function compressionOf(fields: Fields): Compression | undefined {
  const agreed = itemsOf(fields, "sec-websocket-extensions").find((item) => item.startsWith("permessage-deflate"));
  if (agreed === undefined) return undefined;
  const [, bits = constants.Z_MAX_WINDOWBITS] = /client_max_window_bits\s*=\s*"?(\d+)/.exec(agreed) ?? [];
  return { windowBits: Number(bits) };
}

/** Joins the frames of one turn of the event loop into one write, because a write costs more than a small frame does. */
export class FrameWriter {
  readonly #sink: Writable;
  readonly #isMasked: boolean;
  readonly #compression: Compression | undefined;
  readonly #batch: Buffer[] = [];
  #size = 0;

  constructor(sink: Writable, options: { isMasked: boolean; compression?: Compression | undefined }) {
    this.#sink = sink;
    this.#isMasked = options.isMasked;
    this.#compression = options.compression;
  }

  /** Copies the frame at once, so a filter may use its bytes again. The next frame must wait for any promise. */
  write(frame: Frame): Promise<void> | undefined {
    if (this.#compression && frame.data.length >= SMALLEST_COMPRESSED) return this.#compress(frame, this.#compression);
    return this.#add(encodeFrame(frame, this.#isMasked, false));
  }

  /** Sends the batch, and resolves when the sink wants more. */
  async flush(): Promise<void> {
    if (this.#size > 0) await writeTo(this.#sink, this.#takeBatch());
  }

  /** Sends the batch and a last frame, and ends the sink. */
  end(frame: Frame): void {
    if (this.#sink.writable)
      this.#sink.end(Buffer.concat([this.#takeBatch(), encodeFrame(frame, this.#isMasked, false)]));
  }

  #add(bytes: Buffer): Promise<void> | undefined {
    this.#batch.push(bytes);
    this.#size += bytes.length;
    if (this.#size >= BATCH_SIZE || this.#sink.writableNeedDrain) return this.flush();
    // The batch must not wait for a slow filter that has the next message.
    if (this.#batch.length === 1) process.nextTick(() => this.flush());
    return undefined;
  }

  #takeBatch(): Buffer {
    const batch = this.#batch.splice(0);
    this.#size = 0;
    return batch.length === 1 ? (batch[0] as Buffer) : Buffer.concat(batch);
  }

  /** Each message is compressed on its own, which suits a server whether or not it keeps its window between them. */
  async #compress({ opcode, data }: Frame, { windowBits }: Compression): Promise<void> {
    const packed = await promisify(deflateRaw)(Buffer.from(data), { windowBits, finishFlush: constants.Z_SYNC_FLUSH });
    await this.#add(encodeFrame({ opcode, data: packed.subarray(0, -DEFLATE_TRAILER) }, this.#isMasked, true));
  }
}
