import { closeSync, openSync } from "node:fs";
import { writeAll } from "../../base/save-file.ts";
import type { AudioChunk } from "../../index.ts";
import type { Sound } from "./camera.ts";

/** A chunk that is within this many milliseconds of the last one's end continues it, because any seam would click. */
const JITTER = 15;

/** Writes sound to a file at the place that its time gives. Where sound was lost, the file is silent. */
export class SoundTrack implements Sound, Disposable {
  readonly path: string;
  readonly sampleRate: number;
  readonly channelCount: number;
  readonly #file: number;
  /** The sample that follows the last chunk. */
  #next = -Infinity;

  /** `sample` gives the format. */
  constructor(path: string, sample: AudioChunk) {
    this.path = path;
    this.sampleRate = sample.sampleRate;
    this.channelCount = sample.channels.length;
    this.#file = openSync(path, "w");
  }

  /** `time` is in milliseconds from the start of the video. What sounded before that is left out. */
  add(time: number, channels: Float32Array[]): void {
    const { sampleRate, channelCount } = this;
    const exact = Math.round((time * sampleRate) / 1000);
    const first = Math.abs(exact - this.#next) < (JITTER * sampleRate) / 1000 ? this.#next : exact;
    const length = channels[0]?.length ?? 0;
    this.#next = first + length;
    const samples = Float32Array.from(
      { length: length * channelCount },
      (_, index) => channels[index % channelCount]?.[Math.floor(index / channelCount)] ?? 0,
    ).subarray(Math.max(0, -first) * channelCount);
    const position = Math.max(0, first) * channelCount * samples.BYTES_PER_ELEMENT;
    writeAll(this.#file, new Uint8Array(samples.buffer, samples.byteOffset, samples.byteLength), position);
  }

  [Symbol.dispose](): void {
    closeSync(this.#file);
  }
}
