import { execFileSync } from "node:child_process";
import { createHash } from "node:crypto";
import { join } from "node:path";
import { expect, test } from "vitest";
import { decryptAes, encryptAes } from "../../src/pdf/aes.ts";
import { finishPdf } from "../../src/pdf/finish.ts";
import { folderWith } from "../support/files.js";
import { asFile, revisionOf } from "../support/written-pdf.js";

const qpdf = (pdf, ...args) => execFileSync("qpdf", [join(folderWith({ "a.pdf": pdf }), "a.pdf"), ...args]);
const attachmentOf = (pdf, ...args) => qpdf(pdf, ...args, "--show-attachment=a").toString("latin1");
const noise = (length) => createHash("shake256", { outputLength: length }).digest().toString("latin1");

/** A file whose attachment has its length in another object, as Ghostscript, Cairo and LibreOffice write streams. */
function pdfWith(data, { lineEnd = "\n", lastEnd = lineEnd, length = data.length } = {}) {
  const objects = [
    "<</Type/Catalog/Pages 2 0 R/Names<</EmbeddedFiles<</Names[(a) <</Type/Filespec/F(a)/EF<</F 4 0 R>>>>]>>>>>>",
    "<</Type/Pages/Count 1/Kids[3 0 R]>>",
    "<</Type/Page/Parent 2 0 R/MediaBox[0 0 99 99]/Resources<<>>>>",
    `<</Length 5 0 R>>${lineEnd}stream${lineEnd}${data}${lastEnd}endstream`,
    length,
  ];
  return asFile(revisionOf(Object.fromEntries(objects.map((object, at) => [at + 1, object]))));
}

const AWKWARD = [
  ["noise", noise(5000)],
  ["nothing", ""],
  ["the word stream", "(Sales upstream) Tj\nstream\n"],
  ["keywords in a text", "(call sendstream now) Tj (the endstream keyword) Tj (file >> stream;) Tj"],
  ["a last carriage return", "data\r"],
  ["another PDF", pdfWith("inner").toString("latin1")],
];

test.each([...AWKWARD, ["a last line feed", "data\n"], ["the end of an object", "a\nendstream\nendobj\nb"]])(
  "a stream whose length is in another object keeps %s",
  async (_, data) => {
    for (const ends of [{}, { lineEnd: "\r\n" }, { lastEnd: "" }, { lineEnd: "\r\n", lastEnd: "\n" }])
      expect(attachmentOf(await finishPdf(pdfWith(data, ends), {}))).toBe(data);
  },
);

test.each(AWKWARD)("a stream whose length is wrong keeps %s", async (_, data) => {
  for (const lineEnd of ["\n", "\r\n"])
    expect(attachmentOf(await finishPdf(pdfWith(data, { lineEnd, length: 1e6 }), {}))).toBe(data);
});

test("a file whose streams are encrypted and whose strings are not is refused", async () => {
  const locked = qpdf(pdfWith("data"), "--encrypt", "", "owner", "256", "--", "-").toString("latin1");
  const mixed = Buffer.from(locked.replace("/StmF /StdCF /StrF /StdCF", "/StmF/StdCF/StrF/Identity"), "latin1");
  await expect(finishPdf(mixed, {})).rejects.toThrow("Remove the password first");
});

test.each([["256"], ["128 --use-aes=y"], ["128 --use-aes=y --cleartext-metadata"], ["128 --use-aes=n"]])(
  "reads what qpdf encrypts with %s",
  async (method) => {
    for (const data of [noise(15), noise(16), noise(5001)]) {
      const flags = ["--allow-weak-crypto", "--compress-streams=n", "--object-streams=generate"];
      const locked = qpdf(pdfWith(data), ...flags, "--encrypt", "", "owner", ...method.split(" "), "--", "-");
      expect(attachmentOf(await finishPdf(locked, {}))).toBe(data);
    }
  },
);

test.each([0, 15, 16, 5001])("qpdf reads an encrypted stream of %i bytes", async (length) => {
  const locked = await finishPdf(pdfWith(noise(length)), { encrypt: { userPassword: "a" } });
  expect(attachmentOf(locked, "--password=a")).toBe(noise(length));
});

test("encrypts equal data differently each time", () => {
  const [key, data] = [Buffer.alloc(32), Buffer.alloc(20)];
  expect(encryptAes(key, data)).not.toEqual(encryptAes(key, data));
});

test("decrypts the whole blocks of data that is cut short", () => {
  const [key, data] = [Buffer.alloc(16), Buffer.from("Sixteen letters. And some more.")];
  expect(String(decryptAes(key, encryptAes(key, data).subarray(0, 40)))).toBe("Sixteen letters.");
  expect(decryptAes(key, data)).toHaveLength(0);
});
