import type { AppDescription } from "../../desktop/description.ts";

/** NSIS cuts a string at 1024 units, and some of its sentences hold the app's name twice. */
const LONGEST_TEXT = 200;

/** A text as Windows shows it in a list or a title: on one line, and not too long. */
export function oneLine(text: string, longest = LONGEST_TEXT): string {
  const characters = [...text.replace(/\s+/g, " ").trim()];
  return characters.length > longest ? `${characters.slice(0, longest - 1).join("")}…` : characters.join("");
}

/** The author without the address and the URL that npm allows after the name. */
export const publisherOf = ({ author = "" }: AppDescription): string =>
  oneLine(author.replace(/(\s<[^<>]*@[^<>]*>)?(\s\(https?:[^()]*\))?$/, ""));

/** Besides a version's text, Windows keeps four numbers of 16 bits. */
export function versionNumbers(version: string): [number, number, number, number] {
  const parts = version.replace(/[-+].*/, "").split(".");
  const [major = 0, minor = 0, patch = 0, build = 0] = parts.map((part) => Math.min(Number(part), 0xffff));
  return [major, minor, patch, build];
}

/** The texts of a file's properties. Windows names a program by its FileDescription, as in "Open with". */
export function versionStrings(app: AppDescription): Record<string, string> {
  return {
    ProductName: oneLine(app.productName),
    FileDescription: oneLine(app.productName),
    ProductVersion: app.version,
    FileVersion: app.version,
    CompanyName: publisherOf(app),
  };
}
