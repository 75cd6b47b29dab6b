import { crc32, inflateSync } from "node:zlib";
import {
  PDFArray,
  PDFDict,
  type PDFDocument,
  PDFName,
  PDFNumber,
  type PDFObject,
  PDFRawStream,
  PDFStream,
} from "@cantoo/pdf-lib";
import type Sharp from "sharp";
import { BezelError, ignore } from "../../base/errors.ts";
import { PNG_SIGNATURE } from "../../base/png-signature.ts";
import { FIRST_PNG_PREDICTOR } from "../streams.ts";

/** Smaller pictures are mostly icons and line art, which JPEG would blur for little gain. */
const SMALLEST_BYTES = 30 * 1024;
const name = PDFName.of;

interface Raster {
  width: number;
  height: number;
  channels: 1 | 3;
}

const numberIn = (dict: PDFObject | undefined, key: string): number | undefined =>
  dict instanceof PDFDict ? dict.lookupMaybe(name(key), PDFNumber)?.asNumber() : undefined;

/** A filter and its parameters may each stand alone or in a list. */
const alone = (value: PDFObject | undefined): PDFObject | undefined =>
  value instanceof PDFArray && value.size() === 1 ? value.lookup(0) : value;

function channelsOf(space: PDFObject | undefined): number | undefined {
  if (space === name("DeviceRGB")) return 3;
  if (space === name("DeviceGray")) return 1;
  const profile = space instanceof PDFArray && space.lookup(0) === name("ICCBased") ? space.lookup(1) : undefined;
  return profile instanceof PDFStream ? numberIn(profile.dict, "N") : undefined;
}

/** Describes a stream if it is a large, opaque, lossless picture in grey or RGB. */
function rasterOf({ dict, contents }: PDFRawStream): Raster | undefined {
  const isLossless =
    dict.lookup(name("Subtype")) === name("Image") && alone(dict.lookup(name("Filter"))) === name("FlateDecode");
  if (!isLossless || contents.length < SMALLEST_BYTES || numberIn(dict, "BitsPerComponent") !== 8) return undefined;
  if (dict.has(name("SMask")) || dict.has(name("Mask"))) return undefined;
  const [width, height] = [numberIn(dict, "Width"), numberIn(dict, "Height")];
  const channels = channelsOf(dict.lookup(name("ColorSpace")));
  return width && height && (channels === 1 || channels === 3) ? { width, height, channels } : undefined;
}

function bigEndian(number: number): Buffer {
  const bytes = Buffer.alloc(4);
  bytes.writeUInt32BE(number);
  return bytes;
}

/** A stream with PNG's predictors is exactly the data of a PNG file. */
function pngOf({ width, height, channels }: Raster, data: Uint8Array): Buffer {
  const header = Buffer.concat([bigEndian(width), bigEndian(height), Buffer.of(8, channels === 3 ? 2 : 0, 0, 0, 0)]);
  const chunks = Object.entries({ IHDR: header, IDAT: data, IEND: Buffer.of() }).flatMap(([type, body]) => {
    const typed = Buffer.concat([Buffer.from(type), body]);
    return [bigEndian(body.length), typed, bigEndian(crc32(typed))];
  });
  return Buffer.concat([PNG_SIGNATURE, ...chunks]);
}

async function jpegOf(sharp: typeof Sharp, stream: PDFRawStream, quality: number): Promise<Buffer | undefined> {
  const raw = rasterOf(stream);
  const predictor = raw && (numberIn(alone(stream.dict.lookup(name("DecodeParms"))), "Predictor") ?? 1);
  if (!raw || !predictor || (predictor > 1 && predictor < FIRST_PNG_PREDICTOR)) return undefined;
  const maxOutputLength = raw.width * raw.height * raw.channels;
  const image =
    predictor === 1
      ? sharp(inflateSync(stream.contents, { maxOutputLength }), { raw })
      : sharp(pngOf(raw, stream.contents));
  return await image
    .toColourspace(raw.channels === 1 ? "b-w" : "srgb")
    .jpeg({ quality })
    .toBuffer();
}

/** Stores large lossless pictures as JPEGs with the same pixel count, wherever that makes them smaller. */
export async function optimizeImages({ context }: PDFDocument, quality: number): Promise<void> {
  const { default: sharp } = await import("sharp").catch((cause) => {
    throw new BezelError("unsupported", "optimizeImages needs the sharp package. Run: npm install sharp", { cause });
  });
  const streams = context.enumerateIndirectObjects().filter(([, object]) => object instanceof PDFRawStream);
  const masks = new Set(streams.map(([, stream]) => (stream as PDFRawStream).dict.get(name("SMask"))));
  for (const [ref, object] of streams.filter(([ref]) => !masks.has(ref))) {
    const stream = object as PDFRawStream;
    // A picture that cannot be read stays as it is.
    const jpeg = await jpegOf(sharp, stream, quality).catch(ignore);
    if (!jpeg || jpeg.length >= stream.contents.length) continue;
    stream.dict.set(name("Filter"), name("DCTDecode"));
    stream.dict.delete(name("DecodeParms"));
    context.assign(ref, PDFRawStream.of(stream.dict, jpeg));
  }
}
