const TABLE_LEAF = 13;
/** The sizes of the column types below 12. From there on, the type itself holds the size. */
const FIXED_SIZES = [0, 1, 2, 3, 4, 6, 8, 8, 0, 0, 0, 0];

function rowAt(page: Buffer, start: number): Buffer[] {
  let at = start;
  const varint = (): number => {
    let value = 0;
    while ((page[at] ?? 0) >= 128) value = value * 128 + (page[at++] ?? 0) - 128;
    return value * 128 + (page[at++] ?? 0);
  };
  const size = varint();
  // The row's id comes next, and a row of this size goes on in another page.
  varint();
  if (size > page.length - 35) return [];
  let end = at + varint();
  const headerEnd = Math.min(end, page.length);
  const columns: Buffer[] = [];
  while (at < headerEnd) {
    const type = varint();
    const from = end;
    end += FIXED_SIZES[type] ?? (type - 12) >> 1;
    columns.push(page.subarray(from, end));
  }
  return columns;
}

/**
 * Returns the columns, as bytes, of the rows of all tables in an SQLite file, which Node 20 has no module for. A row
 * that is larger than a page has no columns, and a damaged file gives what can be read.
 */
export function sqliteRows(file: Buffer): Buffer[][] {
  const pageSize = file.length > 100 ? file.readUInt16BE(16) : 0;
  const rows: Buffer[][] = [];
  for (let start = pageSize; pageSize >= 512 && start + pageSize <= file.length; start += pageSize) {
    const page = file.subarray(start, start + pageSize);
    const count = page[0] === TABLE_LEAF ? Math.min(page.readUInt16BE(3), pageSize / 4) : 0;
    for (let cell = 0; cell < count; cell++) rows.push(rowAt(page, page.readUInt16BE(8 + 2 * cell)));
  }
  return rows;
}
