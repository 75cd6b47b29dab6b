import { setImmediate } from "node:timers/promises";
import {
  PDFArray,
  type PDFContext,
  PDFDict,
  PDFName,
  PDFNumber,
  type PDFObject,
  PDFRef,
  PDFStream,
} from "@cantoo/pdf-lib";

/** The program gets a turn after this many objects have been read or written. */
export const OBJECTS_PER_TURN = 5000;
const CHUNK_LENGTH = 2 ** 16;

/**
 * Writes the objects that the trailer leads to, numbered afresh. The library's own writer also keeps those that nothing
 * refers to, and takes several times as long.
 */
export async function writePdf(context: PDFContext): Promise<Buffer> {
  const numbers = new Map<PDFObject, number>();
  const textOf = (object: PDFObject): string => {
    if (object instanceof PDFName) return object.asString();
    if (object instanceof PDFRef || object instanceof PDFStream) {
      const target = context.lookup(object);
      if (!target) return "null";
      if (!numbers.has(target)) numbers.set(target, numbers.size + 1);
      return `${numbers.get(target)} 0 R`;
    }
    if (object instanceof PDFArray) return `[${object.asArray().map(textOf).join(" ")}]`;
    // Without its point, such a number would be an integer that overflows.
    if (object instanceof PDFNumber && Math.abs(object.asNumber()) >= 2 ** 63) return `${BigInt(object.asNumber())}.0`;
    if (!(object instanceof PDFDict)) return object.toString();
    let text = "<<\n";
    for (const name of object.keys()) text += `${name.asString()} ${textOf(object.get(name, true) as PDFObject)}\n`;
    return `${text}>>`;
  };

  const chunks: Uint8Array[] = [];
  let written = 0;
  let text = `%PDF-${context.header.getVersionString()}\n%\x81\x81\x81\x81\n`;
  const flush = (...after: Uint8Array[]): void => {
    for (const chunk of [Buffer.from(text, "latin1"), ...after]) {
      chunks.push(chunk);
      written += chunk.length;
    }
    text = "";
  };

  const { Root, Info, Encrypt, ID } = context.trailerInfo;
  const trailer = context.obj({ Root, Info, Encrypt, ID });
  textOf(trailer);
  const table = ["0000000000 65535 f \n"];
  for (const [object, number] of numbers) {
    table.push(`${String(written + text.length).padStart(10, "0")} 00000 n \n`);
    if (object instanceof PDFStream) {
      const contents = context.security?.getEncryptFn(number, 0)(object.getContents()) ?? object.getContents();
      object.updateDict();
      object.dict.set(PDFName.Length, PDFNumber.of(contents.length));
      text += `${number} 0 obj\n${textOf(object.dict)}\nstream\n`;
      flush(contents);
      text = "\nendstream\nendobj\n";
    } else text += `${number} 0 obj\n${textOf(object)}\nendobj\n`;
    if (text.length > CHUNK_LENGTH) flush();
    if (number % OBJECTS_PER_TURN === 0) await setImmediate();
  }
  flush();
  trailer.set(PDFName.of("Size"), PDFNumber.of(table.length));
  text = `xref\n0 ${table.length}\n${table.join("")}trailer\n${textOf(trailer)}\nstartxref\n${written}\n%%EOF\n`;
  flush();
  return Buffer.concat(chunks);
}
