// Each function here does one job in one pass over a row, because V8 compiles that far better than a loop with
// branches.

const OPAQUE = 0xff000000 | 0;

export function makeOpaque(row: Int32Array): void {
  for (let at = 0; at < row.length; at++) row[at] = (row[at] as number) | OPAQUE;
}

export function swapRedAndBlue(row: Int32Array): void {
  for (let at = 0; at < row.length; at++) {
    const pixel = row[at] as number;
    row[at] = (pixel & 0xff00ff00) | ((pixel & 255) << 16) | ((pixel >> 16) & 255);
  }
}

function premultiplied(pixel: number): number {
  const alpha = pixel >>> 24;
  const times = (shift: number): number => Math.round((((pixel >> shift) & 255) * alpha) / 255) << shift;
  return (pixel & OPAQUE) | times(16) | times(8) | times(0);
}

export function premultiply(row: Int32Array): void {
  for (let at = 0; at < row.length; at++) {
    const pixel = row[at] as number;
    if (pixel >> 24 !== -1) row[at] = premultiplied(pixel);
  }
}

/**
 * Turns packed RGB triples into opaque pixels, four from every three words. The last round may write past the end of
 * the row, which a typed array ignores.
 */
export function widen(packed: Int32Array, row: Int32Array): void {
  for (let from = 0, at = 0; at < row.length; from += 3, at += 4) {
    const a = packed[from] as number;
    const b = packed[from + 1] ?? 0;
    const c = packed[from + 2] ?? 0;
    row[at] = a | OPAQUE;
    row[at + 1] = (a >>> 24) | (b << 8) | OPAQUE;
    row[at + 2] = (b >>> 16) | (c << 16) | OPAQUE;
    row[at + 3] = (c >>> 8) | OPAQUE;
  }
}
