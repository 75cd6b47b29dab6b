/** Returns a Buffer over the same memory. `Buffer.from(bytes)` would copy it. */
export function asBuffer(bytes: Uint8Array): Buffer {
  return Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);
}
