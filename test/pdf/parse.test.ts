import { execFileSync } from "node:child_process";
import { join } from "node:path";
import { deflateSync } from "node:zlib";
import { expect, test } from "vitest";
import { openPdf } from "../../src/pdf/file.ts";
import { finishPdf } from "../../src/pdf/finish.ts";
import { folderWith } from "../support/files.js";
import { asFile, revisionOf, streamOf } from "../support/written-pdf.js";

const FONT = "/Font<</F<</Type/Font/Subtype/Type1/BaseFont/Helvetica>>>>";
const drawing = (text) => `BT /F 12 Tf 10 50 Td (${text}) Tj ET`;
const pageWith = (entries = "", resources = "") =>
  `<</Type/Page/Parent 2 0 R/MediaBox[0 0 500 99]/Contents 4 0 R/Resources<<${FONT}${resources}>>${entries}>>`;
const OBJECTS = {
  1: "<</Type/Catalog/Pages 2 0 R>>",
  2: "<</Type/Pages/Count 1/Kids[3 0 R]>>",
  3: pageWith(),
  4: streamOf(drawing("First")),
};
const FIRST = revisionOf(OBJECTS);
const SECOND = revisionOf({ 4: streamOf(drawing("Second")) }, { before: FIRST });

const qpdf = (text, ...args) =>
  execFileSync("qpdf", [join(folderWith({ "a.pdf": asFile(text) }), "a.pdf"), ...args, "-"], {
    encoding: "latin1",
    stdio: "pipe",
  });
const rewritten = async (text) => Buffer.from(await finishPdf(asFile(text), {})).toString("latin1");
const textOf = async (text) =>
  execFileSync("pdftotext", ["-", "-"], { input: asFile(await rewritten(text)), encoding: "utf8" }).trim();

/** A file whose object 5 is in an object stream, and is listed only in a second table, which older readers skip. */
function hybridOf(objects, hidden) {
  const first = revisionOf({ ...objects, 5: null, 6: streamOf(`5 0 ${hidden}`, "/Type/ObjStm/N 1/First 4") });
  // The one row is filtered against the byte to its left: an object in the stream 6, at its index 0.
  const row = deflateSync(Buffer.from([1, 2, 4, 250])).toString("latin1");
  const entries = "/Type/XRef/Size 8/Index[5 1]/W[1 1 1]/Filter/FlateDecode/DecodeParms<</Predictor 12/Columns 3>>";
  return revisionOf({ 7: streamOf(row, entries) }, { before: first, trailer: `/XRefStm ${first.length}` });
}

test.each([
  ["an update", SECOND, "Second"],
  ["an update that is undone", revisionOf({ 4: { offset: FIRST.indexOf("4 0 obj") } }, { before: SECOND }), "First"],
  ["bytes before and after it", `HTTP/1.1 200 OK\r\n\r\n${SECOND}<a href=/trailer>`, "Second"],
  ["a table that is wrong", SECOND.replace("1 0 obj", "% A comment\n\n1 0 obj"), "Second"],
  ["a table that omits an object", FIRST.replace(/4 1\n\d{10} 00000 n \n/, ""), "First"],
  ["an object that is listed as being at 0", FIRST.replace(/(?<=4 1\n)\d{10}/, "0".repeat(10)), "First"],
  ["tables in a circle", revisionOf(OBJECTS, { trailer: `/Prev ${FIRST.indexOf("xref")}` }), "First"],
  ["an object with nothing in it", revisionOf({ ...OBJECTS, 3: pageWith("/Thumb 5 0 R"), 5: "" }), "First"],
  [
    "a length in an object stream",
    hybridOf(
      { ...OBJECTS, 4: `<</Length 5 0 R>>\nstream\n${drawing("endstream endobj")}endstream` },
      drawing("endstream endobj").length,
    ),
    "endstream endobj",
  ],
  [
    "a number sign in a name",
    revisionOf({
      ...OBJECTS,
      3: pageWith("", "/XObject<</Form#2310 5 0 R>>"),
      4: streamOf("/Form#2310 Do"),
      5: streamOf(drawing("Form"), `/Subtype/Form/BBox[0 0 500 99]/Resources<<${FONT}>>`),
    }),
    "Form",
  ],
  [
    "a space before a stream's data",
    revisionOf({
      ...OBJECTS,
      4: streamOf(deflateSync(drawing("Packed")).toString("latin1"), "/Filter/FlateDecode").replace("m\n", "m \n"),
    }),
    "Packed",
  ],
])("a file with %s shows what a viewer does", async (_, text, shown) => {
  expect(await textOf(text)).toBe(shown);
});

test("what an update has removed stays removed", async () => {
  const note = "<</Type/Annot/Subtype/Text/Rect[0 0 9 9]/Contents(Private note)>>";
  const objects = { ...OBJECTS, 3: pageWith("/Annots[5 0 R]"), 5: note, 6: "<</Author(Private name)>>" };
  const before = revisionOf(objects, { trailer: "/Info 6 0 R" });
  expect((await rewritten(before)).match(/Private \w+/g).sort()).toEqual(["Private name", "Private note"]);
  expect(await rewritten(revisionOf({ 5: null }, { before }))).not.toContain("Private");
});

test.each([
  ["--object-streams=generate"],
  ["--linearize"],
  ["--linearize --object-streams=generate"],
  ["--object-streams=generate --encrypt  owner 256 --"],
])("a file from qpdf %s is read by its tables", async (flags) => {
  const written = qpdf(FIRST, ...flags.split(" "));
  // A search would take this object, which no table lists, for the catalog's latest version.
  const [, catalog] = /\/Root (\d+) 0 R/.exec(written);
  const unlisted = `${catalog} 0 obj\nnull\nendobj\n${written.slice(written.lastIndexOf("startxref"))}`;
  expect(await textOf(written + unlisted)).toBe("First");
});

test("an update of an encrypted file may forget to name its cipher", async () => {
  const before = qpdf(FIRST, "--encrypt", "", "owner", "128", "--use-aes=y", "--");
  const [root] = /\/Root \d+ 0 R/.exec(before);
  expect(await textOf(revisionOf({ 9: "null" }, { before, trailer: root }))).toBe("First");
});

test("strings and numbers keep their values", async () => {
  const entries = "/Values[-9223372036854775808.0]";
  const text = revisionOf(
    { ...OBJECTS, 3: pageWith(entries), 5: "<</Title(One\\\r\nline)>>" },
    { trailer: "/Info 5 0 R" },
  );
  const document = await openPdf(asFile(text), "a.pdf");
  expect(document.getTitle()).toBe("Oneline");
  expect(await rewritten(text)).toContain("[-9223372036854775808.0]");
});
