import { promisify } from "node:util";
import { inflate } from "node:zlib";
import { NONE, UP, unfilterRow } from "../../base/png-filters.ts";
import type { Picture } from "./picture.ts";
import { premultiply, swapRedAndBlue, widen } from "./pixels.ts";

type Alpha = "premultiplied" | "straight";

const CHANNELS: Record<number, number> = { 2: 3, 6: 4 };

export interface Png {
  width: number;
  height: number;
  channels: number;
  /** Each row is a filter's number and then the filtered bytes. */
  rows: Buffer;
}

/** Reads the 8-bit RGB and RGBA files that Chromium writes. */
export async function readPng(base64: string): Promise<Png> {
  const file = Buffer.from(base64, "base64");
  const [width, height, channels] = [file.readUInt32BE(16), file.readUInt32BE(20), CHANNELS[file[25] as number]];
  if (!channels || file[24] !== 8 || file[28] !== 0)
    throw new Error("Chromium sent a kind of PNG that bezel does not read.");
  const parts: Buffer[] = [];
  for (let at = 8; at < file.length; at += 12 + file.readUInt32BE(at)) {
    if (file.toString("latin1", at + 4, at + 8) === "IDAT")
      parts.push(file.subarray(at + 8, at + 8 + file.readUInt32BE(at)));
  }
  return {
    width,
    height,
    channels,
    rows: await promisify(inflate)(Buffer.concat(parts), { chunkSize: (width * channels + 1) * height + 64 }),
  };
}

/**
 * Undoes the Up filter, which Chromium uses for nearly every row. It adds four bytes at a time, with no carry between
 * them.
 */
function addRows(row: Int32Array, all: Int32Array, above: number): void {
  for (let at = 0; at < row.length; at++) {
    const a = row[at] as number;
    const b = all[above + at] as number;
    row[at] = ((a & 0x7f7f7f7f) + (b & 0x7f7f7f7f)) ^ ((a ^ b) & 0x80808080);
  }
}

/** Draws a series of PNGs into a picture. A row is skipped if its filtered bytes and the row above are as they were last time. */
export class PngDrawer {
  readonly #picture: Picture;
  readonly #alpha: Alpha;
  #last: Png | undefined;
  /** The unfiltered rows. A row of zeros comes first, because the filters treat the row above the image as zeros. */
  #unfiltered = new Int32Array();

  constructor(picture: Picture, alpha: Alpha) {
    this.#picture = picture;
    this.#alpha = alpha;
  }

  /** A PNG that is larger than the picture is cropped. */
  draw(png: Png): void {
    const { width, height, channels, rows } = png;
    const length = width * channels;
    const stride = Math.ceil(length / 4);
    const last = this.#last?.rows.length === rows.length && this.#last.width === width ? this.#last.rows : undefined;
    if (!last) this.#unfiltered = new Int32Array(stride * (height + 1));
    this.#last = png;
    const unfiltered = Buffer.from(this.#unfiltered.buffer);
    const [row, wide] = [new Int32Array(stride), new Int32Array(width)];
    const [bytes, zeros] = [Buffer.from(row.buffer), Buffer.alloc(length)];
    const { shape } = this.#picture;
    const shown = wide.subarray(0, shape.width);
    let aboveChanged = false;
    for (let y = 0; y < Math.min(height, shape.height); y++) {
      const [start, place] = [y * (length + 1), (y + 1) * stride * 4];
      if (last && !aboveChanged && rows.compare(last, start, start + length + 1, start, start + length + 1) === 0)
        continue;
      const filter = rows[start] as number;
      // A background is a run of equal rows. The row above has just been converted, so its pixels are used again.
      const repeats: boolean =
        aboveChanged && filter === UP && zeros.compare(rows, start + 1, start + 1 + length) === 0;
      if (!repeats) {
        rows.copy(bytes, 0, start + 1, start + 1 + length);
        if (filter === UP) addRows(row, this.#unfiltered, y * stride);
        else if (filter !== NONE) unfilterRow(filter, bytes, unfiltered.subarray(place - stride * 4), channels);
      }
      aboveChanged = !last || bytes.compare(unfiltered, place, place + length, 0, length) !== 0;
      if (!aboveChanged) continue;
      bytes.copy(unfiltered, place);
      if (!repeats) this.#convert(row, channels, wide);
      this.#picture.write(0, y, shown);
    }
  }

  #convert(row: Int32Array, channels: number, pixels: Int32Array): void {
    if (channels === 3) widen(row, pixels);
    else pixels.set(row);
    if (channels === 4 && this.#alpha === "straight") premultiply(pixels);
    if (this.#picture.shape.format === "bgra") swapRedAndBlue(pixels);
  }
}
