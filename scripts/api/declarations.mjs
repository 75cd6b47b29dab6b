// Reads what a built package exports from its declaration files. TypeScript's own parser has no stable API.
import { readFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { parse } from "@babel/parser";

const COMMENT = /\/\*\*.*?\*\//gs;

/** A comment's text on one line, and the code that follows its `@example`. */
function commentOf(node) {
  const text = node.leadingComments?.at(-1)?.value ?? "";
  const [doc, example] = text.startsWith("*") ? text.replace(/^\s*\* ?/gm, "").split(/^@example\s/m) : [""];
  return { doc: doc.replace(/\s+/g, " ").trim(), example: example?.trim() };
}

/** Source text on one line, with no comments. */
function codeOf(text, start, end) {
  return text
    .slice(start, end)
    .replace(COMMENT, "")
    .replace(/\s+/g, " ")
    .replace(/^declare |;? ?$/g, "")
    .replaceAll("; }", " }");
}

function describe(text, statement) {
  const node = statement.declaration ?? statement;
  const members = node.body?.body?.filter?.((member) => member.key?.type !== "PrivateName");
  return {
    name: (node.id ?? node.declarations[0].id).name,
    ...commentOf(statement),
    code: codeOf(text, node.start, members ? node.body.start : node.end),
    members: (members ?? []).map((member) => ({
      doc: commentOf(member).doc,
      code: codeOf(text, member.start, member.end),
    })),
  };
}

function exportsOf(file) {
  const text = readFileSync(file, "utf8");
  const { body } = parse(text, { sourceType: "module", plugins: [["typescript", { dts: true }]] }).program;
  return body.flatMap((statement) => {
    if (statement.declaration || statement.kind === "global") return [{ ...describe(text, statement), file }];
    if (!statement.type.startsWith("Export") || !statement.source) return [];
    const all = exportsOf(join(dirname(file), statement.source.value.replace(/\.ts$/, ".d.ts")));
    if (statement.type === "ExportAllDeclaration") return all;
    return statement.specifiers.flatMap(({ local, exported }) => {
      const found = all.filter(({ name }) => name === local.name);
      if (found.length === 0 || local.name !== exported.name)
        throw new Error(`Cannot follow ${local.name} of ${file}.`);
      return found;
    });
  });
}

/** Each has its `entry`, `name`, `file`, `doc`, `example`, `code` and `members`. */
export function declarationsOf(root) {
  const { name, exports } = JSON.parse(readFileSync(join(root, "package.json"), "utf8"));
  return Object.entries(exports)
    .filter(([, { types }]) => types)
    .flatMap(([path, { types }]) =>
      exportsOf(join(root, types)).map((declaration) => ({ ...declaration, entry: name + path.slice(1) })),
    );
}
