import { buffer } from "node:stream/consumers";
import { crc32, createDeflate } from "node:zlib";
import { AVERAGE, NONE, PAETH, SUB, UP } from "../../base/png-filters.ts";
import { PNG_SIGNATURE } from "../../base/png-signature.ts";
import type { Png } from "../paint/png.ts";

function chunk(type: string, data: Buffer): Buffer[] {
  const [length, name, sum] = [Buffer.alloc(4), Buffer.from(type), Buffer.alloc(4)];
  length.writeUInt32BE(data.length);
  sum.writeUInt32BE(data.length > 0 ? crc32(data, crc32(name)) : crc32(name));
  return [length, name, data, sum];
}

/** A strip's first row was filtered against a row of zeros. This makes it independent of the row that will be above it. */
function detachFirstRow({ rows, width, channels }: Png): void {
  if (rows[0] === AVERAGE)
    for (let at = 1 + channels; at <= width * channels; at++)
      rows[at] = (rows[at] as number) + ((rows[at - channels] as number) >> 1);
  if (rows[0] === AVERAGE || rows[0] === UP) rows[0] = NONE;
  else if (rows[0] === PAETH) rows[0] = SUB;
}

/** Adds an opaque alpha channel to filtered rows. Under each filter, only a byte with no neighbour differs from zero. */
function withAlpha({ rows, width, height }: Png): Buffer {
  const wider = Buffer.alloc(height * (1 + width * 4));
  for (let [y, from, to] = [0, 0, 0]; y < height; y++) {
    const filter = rows[from++] as number;
    wider[to++] = filter;
    for (let x = 0; x < width; x++) {
      for (let channel = 0; channel < 3; channel++) wider[to++] = rows[from++] as number;
      const isAlone = filter === NONE || (x === 0 && filter === SUB);
      wider[to++] = isAlone ? 255 : x === 0 && filter === AVERAGE ? 128 : 0;
    }
  }
  return wider;
}

/** Joins strips of one width into one PNG. It has an alpha channel, because any strip may turn out to have one. */
export async function joinStrips(strips: AsyncIterable<Png>): Promise<Buffer> {
  const deflate = createDeflate({ level: 3, chunkSize: 1 << 18 });
  const deflated = buffer(deflate);
  const head = Buffer.from([0, 0, 0, 0, 0, 0, 0, 0, 8, 6, 0, 0, 0]);
  try {
    for await (const strip of strips) {
      detachFirstRow(strip);
      head.writeUInt32BE(strip.width, 0);
      head.writeUInt32BE(head.readUInt32BE(4) + strip.height, 4);
      await new Promise((resolve) => deflate.write(strip.channels === 3 ? withAlpha(strip) : strip.rows, resolve));
    }
  } finally {
    deflate.end();
  }
  const chunks = [chunk("IHDR", head), chunk("IDAT", await deflated), chunk("IEND", Buffer.alloc(0))];
  return Buffer.concat([PNG_SIGNATURE, ...chunks.flat()]);
}
