import { promisify } from "node:util";
import { constants, inflateRaw, inflateRawSync } from "node:zlib";
import { KiB, limitOf } from "../../../base/limits.ts";

/** A message may refer to this many bytes of those before it, whatever smaller window the two ends have agreed on. */
const WINDOW = 32 * KiB;
/** A longer message is inflated on another thread, because it could grow a thousandfold. */
const LONGEST_SYNC = 4 * KiB;

type Callback = (error: unknown, data?: Buffer) => void;

/**
 * Inflates the messages of one direction for the `Receiver` of `ws`. Its own inflater is a zlib stream, which makes
 * three trips to the thread pool for each message. This inflates each message alone, with the latest bytes as a dictionary.
 */
export class Inflater {
  readonly #fragments: Buffer[] = [];
  readonly #history = Buffer.allocUnsafeSlow(2 * WINDOW);
  #end = 0;

  /** The receiver expects the callback only after this has returned. */
  decompress(fragment: Buffer, isLast: boolean, callback: Callback): void {
    this.#fragments.push(Buffer.from(fragment));
    const inflated = isLast
      ? this.#inflate(Buffer.concat(this.#fragments.splice(0)))
      : Promise.resolve(Buffer.alloc(0));
    inflated.then((data) => callback(null, data), callback);
  }

  async #inflate(packed: Buffer): Promise<Buffer> {
    const options = {
      dictionary: this.#history.subarray(Math.max(0, this.#end - WINDOW), this.#end),
      finishFlush: constants.Z_SYNC_FLUSH,
      maxOutputLength: limitOf("socketMessage"),
    };
    const data =
      packed.length <= LONGEST_SYNC
        ? inflateRawSync(packed, { ...options, chunkSize: 2 * KiB })
        : await promisify(inflateRaw)(packed, { ...options, chunkSize: 64 * KiB });
    this.#remember(data.subarray(-WINDOW));
    return data;
  }

  #remember(bytes: Buffer): void {
    if (this.#end + bytes.length > this.#history.length) {
      this.#history.copyWithin(0, this.#end - WINDOW, this.#end);
      this.#end = WINDOW;
    }
    this.#end += bytes.copy(this.#history, this.#end);
  }
}
