import { randomUUID } from "node:crypto";
import { PDFArray, PDFDict, type PDFDocument, PDFHexString, type PDFObject } from "@cantoo/pdf-lib";
import { encryptAes } from "../aes.ts";
import { isString } from "../entries.ts";
import type { Encryption } from "../finishing.ts";
import { usedObjects } from "../used-objects.ts";

/** Encrypts the strings now, and the streams when the document is saved. Nothing may be added in between. */
export function encrypt(document: PDFDocument, { userPassword, ownerPassword, permissions = {} }: Encryption): void {
  const { context } = document;
  const may = (name: keyof typeof permissions): boolean => permissions[name] !== false;
  // With no owner's password, the user's would stand in for it and lift the restrictions.
  const owner = ownerPassword || (Object.values(permissions).includes(false) ? randomUUID() : userPassword);
  document.encrypt({
    algorithm: "AES-256",
    userPassword: userPassword?.normalize("NFKC"),
    ownerPassword: owner?.normalize("NFKC"),
    permissions: {
      printing: may("print") && "highResolution",
      copying: may("copy"),
      modifying: may("modify"),
      annotating: may("annotate"),
      fillingForms: may("fillForms"),
      documentAssembly: may("assemble"),
      contentAccessibility: true,
    },
  });

  // In AES-256 all objects have one key.
  const security = context.security as unknown as { encryptionKey: Uint8Array; getEncryptFn(): unknown };
  const cipher = (bytes: Uint8Array): Buffer => encryptAes(security.encryptionKey, bytes);
  security.getEncryptFn = () => cipher;

  // The library encrypts only streams, which would leave titles, bookmarks and links readable.
  const encrypted = (value: PDFObject): PDFObject =>
    isString(value) ? PDFHexString.of(cipher(value.asBytes()).toString("hex")) : value;
  const { Encrypt, ID } = context.trailerInfo;
  const inTheClear = [context.lookup(Encrypt), ID];
  for (const object of usedObjects(context)) {
    if (inTheClear.includes(object)) continue;
    if (object instanceof PDFDict) for (const [key, value] of object.entries()) object.set(key, encrypted(value));
    if (object instanceof PDFArray)
      for (const [index, value] of object.asArray().entries()) object.set(index, encrypted(value));
  }
  for (const [ref, object] of context.enumerateIndirectObjects()) context.assign(ref, encrypted(object));
}
