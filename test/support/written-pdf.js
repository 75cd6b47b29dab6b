// Writes PDFs as text, for layouts that no library writes on request.

const HEADER = "%PDF-1.6\n";

export const asFile = (text) => Buffer.from(text, "latin1");
export const streamOf = (data, entries = "") => `<</Length ${data.length}${entries}>>\nstream\n${data}\nendstream`;

/**
 * Adds objects and their table to the text of a file. An object that is null is removed, and one that is `{ offset }`
 * is listed as being there.
 */
export function revisionOf(objects, { before = HEADER, trailer = "" } = {}) {
  let [text, table] = [before, "xref\n0 1\n0000000000 65535 f \n"];
  for (const [number, object] of Object.entries(objects)) {
    const offset = String(object?.offset ?? text.length).padStart(10, "0");
    table += `${number} 1\n${object === null ? "0000000000 00001 f" : `${offset} 00000 n`} \n`;
    if (object !== null && !object.offset) text += `${number} 0 obj\n${object}\nendobj\n`;
  }
  const previous = before.match(/(?<=startxref\n)\d+/g)?.at(-1);
  const size = Math.max(...text.match(/\d+(?= 0 obj)/g)) + 1;
  const entries = `/Size ${size}/Root 1 0 R${previous ? `/Prev ${previous}` : ""}${trailer}`;
  return `${text}${table}trailer\n<<${entries}>>\nstartxref\n${text.length}\n%%EOF\n`;
}
