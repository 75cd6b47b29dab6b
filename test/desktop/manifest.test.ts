import { join } from "node:path";
import { expect, test } from "vitest";
import { readManifest } from "../../src/desktop/manifest.ts";
import { appWith } from "../support/app-folder.js";

test("reads a package.json as people write it", () => {
  const json = {
    name: "@me/Café_App",
    version: "v2.0.0-beta.1",
    author: { name: "Ada", email: "ada@example.com" },
    bezel: {
      entry: ".\\src\\main.ts",
      pages: "./dist/",
      icon: "icon.png",
      schemes: ["Cafe://"],
      fileTypes: [{ mimeType: "text/x-menu", extensions: [".menu", "*.mnu"] }],
    },
  };
  const root = appWith({ "package.json": `\uFEFF${JSON.stringify(json, null, "\t").replaceAll("\n", "\r\n")}` });
  expect(readManifest(root)).toMatchObject({
    id: "cafe-app",
    productName: "Café_App",
    version: "2.0.0-beta.1",
    author: "Ada <ada@example.com>",
    entry: join(root, "src/main.ts"),
    pages: join(root, "dist"),
    schemes: ["cafe"],
    fileTypes: [{ extensions: ["menu", "mnu"] }],
  });
});

test.each([
  [{ name: "筆記" }, /"name" must be .*productName/],
  [{ version: undefined }, /"version" must be .* It is missing/],
  [{ version: "1.0\nDepends: x" }, /"version" must be/],
  [{ description: ["a"] }, /"description" must be a string/],
  [{ bezel: { icons: "a.png" } }, /"bezel.icons" is not a setting/],
  [{ bezel: { schemes: "notes" } }, /"bezel.schemes" must be a list/],
  [{ bezel: { schemes: ["a;b"] } }, /"bezel.schemes" must be a list/],
  [{ bezel: { fileTypes: [{ extensions: ["md"] }] } }, /"bezel.fileTypes\[0\].mimeType" must be/],
])("names what is wrong with %j", (fields, message) => {
  expect(() => readManifest(appWith({}, fields))).toThrow(message);
});

test.each([
  ["a trailing comma", '{ "name": "a", }'],
  ["UTF-16", Buffer.from("\uFEFF{}", "utf16le")],
  ["Latin-1", Buffer.from('{ "author": "José" }', "latin1")],
])("refuses a package.json with %s", (_, content) => {
  expect(() => readManifest(appWith({ "package.json": content }))).toThrow(/package.json: .*JSON, saved as UTF-8/);
});
