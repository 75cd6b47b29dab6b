import { execFileSync } from "node:child_process";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { folderWith } from "./files.js";

const poppler = (tool, args, pdf) => execFileSync(tool, args, { input: pdf, encoding: "utf8" });

/** The text of each sheet, from the top down. */
export const sheetsOf = (pdf) =>
  poppler("pdftotext", ["-layout", "-", "-"], pdf)
    .split("\f")
    .slice(0, -1)
    .map((text) => text.replace(/\s+/g, " ").trim());

/** The box of each word that has this text, in points. */
export const boxesOf = (pdf, word) =>
  [
    ...poppler("pdftotext", ["-bbox", "-", "-"], pdf).matchAll(
      /xMin="(.*?)" yMin="(.*?)" xMax="(.*?)" yMax="(.*?)">(.*?)</g,
    ),
  ]
    .filter((match) => match[5] === word)
    .map(([, left, top, right, bottom]) => ({ left: +left, top: +top, right: +right, bottom: +bottom }));

/** The names of the fonts, without the prefixes of their subsets. */
export const fontsOf = (pdf) => [...new Set(poppler("pdffonts", ["-"], pdf).match(/(?<=^\w{6}\+)\S+/gm))].sort();

export const infoOf = (pdf, ...args) => poppler("pdfinfo", [...args, "-"], pdf);

export const pictureOf = (pdf) => execFileSync("pdftoppm", ["-png", "-r", "96", "-l", "1"], { input: pdf });

/** Throws if qpdf finds fault with the PDF, and else returns all that qpdf says of it. */
export function structureOf(pdf) {
  const file = join(folderWith(), "a.pdf");
  writeFileSync(file, pdf);
  execFileSync("qpdf", ["--check", file]);
  return JSON.parse(execFileSync("qpdf", ["--json", file], { maxBuffer: 1e8 }));
}

/** Where each link leads: to an address, to a named place, to "start", or to "nowhere". */
export function linksOf(pdf) {
  const objects = Object.values(structureOf(pdf).qpdf[1]).map(({ value }) => value);
  return objects
    .filter((each) => each?.["/Subtype"] === "/Link")
    .map(
      ({ "/A": action, "/Dest": place }) =>
        action?.["/URI"].slice(2) ?? (Array.isArray(place) ? "start" : (place?.replace("/", "#") ?? "nowhere")),
    );
}
