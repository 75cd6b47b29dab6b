// Corrects how the library decrypts a file.

import { decryptAes } from "../aes.ts";
import { dictAt, nameAt } from "../entries.ts";
import type { Ciphers } from "./parser.ts";

export function correctCiphers(ciphers: Ciphers): void {
  // The library would decrypt the streams as it does the strings, and so turn the pages into noise.
  if (ciphers.stmf !== ciphers.strf) throw new Error("Its streams and its strings differ in their encryption.");
  const build = ciphers.buildCipherConstructor.bind(ciphers);
  ciphers.buildCipherConstructor = (filters, name, number, generation, fileKey) => {
    const own = build(filters, name, number, generation, fileKey);
    const method = nameAt(dictAt(filters, name.decodeText()), "CFM");
    if (method !== "AESV2" && method !== "AESV3") return own;
    return () => {
      const objectKey = method === "AESV2" ? ciphers.buildObjectKey(number, generation, fileKey, true) : fileKey;
      return { decryptBlock: (data) => decryptAes(objectKey, data) };
    };
  };
}
