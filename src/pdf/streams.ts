import { constants, inflateSync } from "node:zlib";
import { decodePDFRawStream, type PDFDict, type PDFObject, PDFRawStream, PDFStream } from "@cantoo/pdf-lib";
import { asBuffer } from "../base/bytes.ts";
import { unfilterRow } from "../base/png-filters.ts";
import { dictsAt, numberAt, valuesAt } from "./entries.ts";

const LARGEST_STREAM = 64 * 2 ** 20;
export const FIRST_PNG_PREDICTOR = 10;

/** Undoes PNG's filters, of which the library knows nothing. Each row begins with the number of its own. */
function withoutPredictor(data: Buffer, parameters: PDFDict | undefined): Buffer {
  const read = (name: string, usual: number): number => Math.max(numberAt(parameters, name) ?? usual, 1);
  if (read("Predictor", 1) < FIRST_PNG_PREDICTOR) return data;
  const bytesPerPixel = (read("Colors", 1) * read("BitsPerComponent", 8)) / 8;
  const width = Math.min(Math.ceil(read("Columns", 1) * bytesPerPixel), data.length);
  // The filters take the row above the first to be zeros.
  const rows = Buffer.alloc(width + data.length);
  let end = width;
  for (let at = 0; at < data.length; at += width + 1) {
    const row = rows.subarray(end, end + data.copy(rows, end, at + 1, at + 1 + width));
    unfilterRow(data.readUInt8(at), row, rows.subarray(end - width), Math.ceil(bytesPerPixel));
    end += row.length;
  }
  return rows.subarray(width, end);
}

/** The decoded contents of a stream. Anything else is empty. */
export function contentsOf(stream: PDFObject | undefined): Buffer {
  if (!(stream instanceof PDFStream)) return Buffer.alloc(0);
  const raw = stream instanceof PDFRawStream ? stream : PDFRawStream.of(stream.dict, stream.getContents());
  // Node inflates faster than the library, and can stop a small stream that would fill the memory.
  const data =
    valuesAt(raw.dict, "Filter").join() === "/FlateDecode"
      ? inflateSync(raw.contents, { finishFlush: constants.Z_SYNC_FLUSH, maxOutputLength: LARGEST_STREAM })
      : asBuffer(decodePDFRawStream(raw).decode());
  return withoutPredictor(data, dictsAt(raw.dict, "DecodeParms").at(-1));
}
