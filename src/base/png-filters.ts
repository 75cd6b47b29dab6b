// PNG stores each byte of a row as its difference from a prediction. PDF borrows these filters for its streams.

export const [NONE, SUB, UP, AVERAGE, PAETH] = [0, 1, 2, 3, 4];

function paeth(left: number, above: number, corner: number): number {
  const [toLeft, toAbove, toCorner] = [
    Math.abs(above - corner),
    Math.abs(left - corner),
    Math.abs(left + above - 2 * corner),
  ];
  return toLeft <= toAbove && toLeft <= toCorner ? left : toAbove <= toCorner ? above : corner;
}

/** Undoes a row's filter in place. `above` is the row before, already unfiltered. */
export function unfilterRow(filter: number, row: Uint8Array, above: Uint8Array, bytesPerPixel: number): void {
  if (filter === NONE) return;
  for (let at = 0; at < row.length; at++) {
    const left = at < bytesPerPixel ? 0 : (row[at - bytesPerPixel] as number);
    const up = above[at] as number;
    let prediction = up;
    if (filter === SUB) prediction = left;
    else if (filter === AVERAGE) prediction = (left + up) >> 1;
    else if (filter === PAETH)
      prediction = paeth(left, up, at < bytesPerPixel ? 0 : (above[at - bytesPerPixel] as number));
    row[at] = (row[at] as number) + prediction;
  }
}
