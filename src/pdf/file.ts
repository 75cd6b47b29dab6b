// Opens and saves PDFs. Import this file only when it is needed, because its library is large.

import { PDFDocument, PDFInvalidObject, PDFRef } from "@cantoo/pdf-lib";
import { asBuffer } from "../base/bytes.ts";
import { BezelError, messageOf } from "../base/errors.ts";
import { key, listAt, numberAt } from "./entries.ts";
import { correctParser } from "./parse/corrections.ts";
import { OBJECTS_PER_TURN, writePdf } from "./write.ts";

correctParser();

function refusal(name: string, reason: string, cause?: unknown): BezelError {
  return new BezelError("bad-argument", `Cannot open ${name}: ${reason}.`, { cause });
}

export function damaged(name: string, cause: unknown): BezelError {
  return refusal(name, "it is damaged", cause);
}

/** The library skips what it cannot read. */
function checkWhole(document: PDFDocument): void {
  const { catalog, context } = document;
  const objects = context.enumerateIndirectObjects();
  const known = new Set<unknown>(objects.map(([ref]) => ref));
  for (const { node } of document.getPages())
    for (const drawing of [node.get(key("Contents")), ...listAt(node, "Contents")])
      if (drawing instanceof PDFRef && !known.has(drawing)) throw new Error("A page's content is missing.");
  for (const [ref, object] of objects) {
    if (!(object instanceof PDFInvalidObject)) continue;
    // Some makers write objects with nothing in them.
    if (object.sizeInBytes() > 0) throw new Error(`The object ${ref} cannot be read.`);
    context.delete(ref);
  }
  const count = numberAt(catalog.Pages(), "Count") ?? 0;
  if (document.getPages().length < Math.max(count, 1)) throw new Error("Pages are missing.");
}

/** `name` stands for the file in errors. A file that has only an owner's password opens, and is saved without it. */
export async function openPdf(bytes: Uint8Array, name: string): Promise<PDFDocument> {
  const file = asBuffer(bytes);
  if (file.length === 0) throw refusal(name, "it is empty");
  if (!file.subarray(0, 1024).includes("%PDF-")) throw refusal(name, "it is not a PDF");
  // The library reads what there is of such a file, which would give pages with no fonts or no content.
  if (file.lastIndexOf("startxref") <= file.lastIndexOf("endobj"))
    throw refusal(name, "it is damaged, as its end is missing");
  try {
    const options = { updateMetadata: false, parseSpeed: OBJECTS_PER_TURN, password: "", preserveXFA: true };
    const document = await PDFDocument.load(bytes, options);
    checkWhole(document);
    return document;
  } catch (error) {
    // The library has no class for these errors.
    if (!/password|encryption/i.test(messageOf(error))) throw damaged(name, error);
    throw refusal(name, "it is protected by a password. Remove the password first", error);
  }
}

/** Writes only the objects that the document still uses. */
export async function savePdf(document: PDFDocument): Promise<Uint8Array> {
  await document.flush();
  return await writePdf(document.context);
}
