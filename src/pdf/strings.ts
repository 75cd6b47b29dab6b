// Reads and blanks the few strings that every print is checked for. Chromium writes them uncompressed and in one way
// only, so an ordinary document need not be parsed.

const TITLE = "<</Title ";
/** Chromium escapes every bracket in a string, and writes any text that is not ASCII as UTF-16 in hexadecimal. */
const STRING = /^(?:\(((?:[^\\()]|\\.)*)\)|<FEFF((?:[\dA-F]{4})*)>)/s;
/** The document's own title is in its first object. */
const INFO_START = "\n1 0 obj\n";

interface Title {
  text: string;
  /** Where the entry's key begins and its value ends. */
  start: number;
  end: number;
}

export function asBuffer(bytes: Uint8Array): Buffer {
  return Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);
}

function titleAt(pdf: Buffer, at: number): Title | undefined {
  const from = at + TITLE.length;
  const [written, ascii = "", hex] = STRING.exec(pdf.toString("latin1", from, pdf.indexOf("\n", from))) ?? [];
  if (written === undefined) return undefined;
  const text = hex
    ? Buffer.from(hex, "hex").swap16().toString("utf16le")
    : ascii.replace(/\\([0-7]{3}|.)/g, (_, code) => (code[1] ? String.fromCharCode(Number.parseInt(code, 8)) : code));
  return { text, start: at + "<<".length, end: from + written.length };
}

function afterInfoStart(pdf: Buffer): number {
  return pdf.indexOf(INFO_START) + INFO_START.length;
}

export function bookmarkTitles(bytes: Uint8Array): string[] {
  const pdf = asBuffer(bytes);
  const titles: string[] = [];
  for (let at = pdf.indexOf(TITLE, afterInfoStart(pdf) + 1); at >= 0; at = pdf.indexOf(TITLE, at + 1))
    titles.push(titleAt(pdf, at)?.text ?? "");
  return titles;
}

/** Overwrites the document's title with spaces, which moves no other byte. A viewer then shows the file's name. */
export function eraseTitle(bytes: Uint8Array): void {
  const pdf = asBuffer(bytes);
  const at = afterInfoStart(pdf);
  const title = pdf.toString("latin1", at, at + TITLE.length) === TITLE ? titleAt(pdf, at) : undefined;
  if (title) pdf.fill(" ", title.start, title.end);
}
