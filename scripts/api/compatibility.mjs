// Writes a TypeScript project that compiles only if the current API can stand in for a released one.
import { readFileSync } from "node:fs";
import { directionsOf } from "./directions.mjs";
import { moduleOf, parseReport, parseTypes } from "./report-module.mjs";

/** These unions may gain members although programs receive them. */
const OPEN_UNIONS = ["ErrorCode"];
/** A program assigns to the properties of these interfaces, so those are inputs as well as outputs. */
const ASSIGNED_TO = ["Context"];
const TYPE_ARGUMENT = "{ method(argument: 1): 2 }";

const isType = ({ kind }) => kind === "interface" || kind === "type";

/** An input must accept all that it did, and an output must still be what was promised. Neither may lose a name. */
function comparisonsOf(declaration, directions) {
  const { kind, name, code, members } = declaration;
  const node = isType(declaration) && parseTypes(kind === "type" ? code : `${code} {}`).body[0];
  const argumentFor = ({ constraint }) => (constraint?.operator === "keyof" ? '"method"' : TYPE_ARGUMENT);
  const typeArguments = node.typeParameters ? `<${node.typeParameters.params.map(argumentFor)}>` : "";
  const [old, now] = ["released.Released_", "current."].map(
    (prefix) => `${node ? "" : "typeof "}${prefix}${name}${typeArguments}`,
  );
  const assigned = ASSIGNED_TO.includes(name) ? members.flatMap((member) => /^\w+(?=\??:)/.exec(member) ?? []) : [];
  const constructorArguments = `ConstructorParameters<${old}>, ConstructorParameters<${now}>`;
  return [
    `NoneRemoved<Removed<${old}, ${now}>>`,
    directions.has("input") && `Assignable<${old}, ${now}>`,
    directions.has("output") && !OPEN_UNIONS.includes(name) && `Assignable<${now}, ${old}>`,
    kind === "class" && `Assignable<${constructorArguments}>, NoneRemoved<Removed<${constructorArguments}>>`,
    ...assigned.map((property) => `Assignable<${old}["${property}"], ${now}["${property}"]>`),
  ].filter(Boolean);
}

/**
 * Returns the project's files by name, and the exports that are gone, which need no compiler to find.
 *
 * Each released declaration is renamed, and the types that it mentions are the current ones. Those have comparisons of
 * their own, so the compiler reports a break at the declaration that has it, and not through all that lead there.
 */
export function comparisonOf(releasedReport, currentReport) {
  const [released, current] = [releasedReport, currentReport].map(parseReport);
  const isKept = ({ entry, name }) => current.some((each) => each.entry === entry && each.name === name);
  const kept = released.filter(isKept);
  const renamed = kept.map((each) => ({ ...each, code: each.code.replace(" ", " Released_") }));
  const directions = directionsOf(moduleOf(released));
  const checks = kept.map((each) => {
    // Functions are outputs, and so are the types that no function mentions.
    const comparisons = comparisonsOf(each, directions.get(each.name) ?? new Set(["output"]));
    return `type Check_${each.name} = [${comparisons.join(", ")}];`;
  });
  const files = {
    "comparisons.d.ts": readFileSync(new URL("comparisons.d.ts", import.meta.url), "utf8"),
    "current.ts": moduleOf(current),
    "released.ts": `import type { ${kept.map(({ name }) => name)} } from "./current.js";\n${moduleOf(renamed)}`,
    "main.ts": [
      'import type { Assignable, NoneRemoved, Removed } from "./comparisons.js";',
      'import type * as current from "./current.js";',
      'import type * as released from "./released.js";',
      ...checks,
    ].join("\n"),
  };
  return { files, removed: released.filter((each) => !isKept(each)).map(({ entry, name }) => `${entry}: ${name}`) };
}
