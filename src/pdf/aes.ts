// AES as PDF uses it: the initialisation vector, and then the padded data in CBC mode. The library's own cipher is
// written in JavaScript, and takes over a minute for a gigabyte.

import { createCipheriv, createDecipheriv, randomBytes } from "node:crypto";

const BLOCK = 16;

const cipherName = (key: Uint8Array): string => `aes-${key.length * 8}-cbc`;

export function encryptAes(key: Uint8Array, plain: Uint8Array): Buffer {
  const vector = randomBytes(BLOCK);
  const cipher = createCipheriv(cipherName(key), key, vector);
  return Buffer.concat([vector, cipher.update(plain), cipher.final()]);
}

/** Like a viewer, it ignores a last block that is cut short, and takes wrong padding for data. */
export function decryptAes(key: Uint8Array, data: Uint8Array): Buffer {
  if (data.length < 2 * BLOCK) return Buffer.alloc(0);
  const cipher = createDecipheriv(cipherName(key), key, data.subarray(0, BLOCK)).setAutoPadding(false);
  const plain = cipher.update(data.subarray(BLOCK));
  const padding = plain.readUInt8(plain.length - 1);
  const end = plain.length - padding;
  return padding <= BLOCK && plain.subarray(end).every((byte) => byte === padding) ? plain.subarray(0, end) : plain;
}
