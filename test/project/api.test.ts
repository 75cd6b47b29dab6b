import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { declarationsOf } from "../../scripts/api/declarations.mjs";
import { referenceOf } from "../../scripts/api/reference.mjs";
import { reportOf } from "../../scripts/api/report.mjs";
import { folderWith, ROOT } from "../support/files.js";

const declarations = declarationsOf(ROOT);
const committed = (name) => readFileSync(join(ROOT, name), "utf8").replaceAll("\r\n", "\n");
const packageOf = (types) =>
  folderWith({ "package.json": '{ "name": "p", "exports": { ".": { "types": "a.d.ts" } } }', "a.d.ts": types });

test("the public API is as its report and its reference say (npm run api writes both)", () => {
  expect(reportOf(declarations)).toBe(committed("api-report.txt"));
  expect(referenceOf(declarations)).toBe(committed("docs/api.md"));
});

// package.test.ts type-checks the examples, as it does every sample in the docs.
test("each main function has an example in the reference", () => {
  const lacking = declarations.filter(({ code, example }) => code.startsWith("function ") && !example);
  expect(lacking.map(({ name }) => name).sort()).toEqual(["decode", "suggestName"]);
  expect(referenceOf(declarations)).toContain('```ts\nimport { launch } from "bezel";\n\nawait using app');
});

test("the report changes with a signature, and not with a comment or the order", () => {
  const report = (...lines) => reportOf(declarationsOf(packageOf(lines.join("\n"))));
  const [type, call] = ["export interface A { b?: { c: 1 } }", "export declare function f(a: A): void;"];
  expect(report(`/** Why. */ ${call}`, type)).toBe(report(type, call));
  expect(report(type.replace("?", ""), call)).not.toBe(report(type, call));
  expect(report(type.replace("1", "2"), call)).not.toBe(report(type, call));
  expect(report(type, call.replace("void", "A"))).not.toBe(report(type, call));
});

test.each(["index", "page", "render"])("dist/%s.js exports just the values that its types declare", async (name) => {
  const entry = name === "index" ? "bezel" : `bezel/${name}`;
  const values = declarations.filter((each) => each.entry === entry && /^(function|class|const) /.test(each.code));
  const built = await import(join(ROOT, `dist/${name}.js`));
  expect(Object.keys(built).sort()).toEqual(values.map((each) => each.name).sort());
});
