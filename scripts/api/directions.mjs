// Works out whether each public type is an input, which a program supplies, or an output, which it receives, or both.
import { parseTypes } from "./report-module.mjs";

/** A program only passes these back to bezel when a function returns them, so they are never outputs. */
const PASSED_BACK = ["Handlers", "Provider", "ResponseFilter"];
/** A program gets these from bezel and may hand them back, but never makes one, so they are never inputs. */
const HANDLES = ["View"];

const opposite = (direction) => (direction === "input" ? "output" : "input");

/** Follows every type from the functions, classes and globals of a module. Returns a set of directions for each name. */
export function directionsOf(source) {
  const declarations = parseTypes(source).body.flatMap(({ declaration }) => declaration ?? []);
  const isType = ({ type }) => type === "TSInterfaceDeclaration" || type === "TSTypeAliasDeclaration";
  const types = new Map(declarations.filter(isType).map((node) => [node.id.name, node]));
  const directions = new Map();

  /** `bound` maps each type parameter in scope to a function that visits its argument. */
  function visit(node, direction, bound) {
    if (typeof node !== "object" || node === null || node.operator === "keyof") return;
    if (node.type === "TSTypeReference" || node.type === "TSExpressionWithTypeArguments")
      return visitReference(node, direction, bound);
    for (const [key, child] of Object.entries(node)) {
      // Arguments flow against the function that takes them.
      const isArguments =
        key === "parameters" || (key === "params" && "returnType" in node) || node.kind === "constructor";
      visit(child, isArguments ? opposite(direction) : direction, bound);
    }
  }

  function visitReference(node, direction, bound) {
    const { name } = node.typeName ?? node.expression;
    const typeArguments = node.typeParameters?.params ?? [];
    if (bound.has(name)) return bound.get(name)(direction);
    if (!types.has(name)) return visit(typeArguments, name === "Parameters" ? opposite(direction) : direction, bound);
    if (direction === "output" && PASSED_BACK.includes(name)) return;
    if (direction === "input" && HANDLES.includes(name)) return;
    const seen = directions.get(name) ?? new Set();
    if (seen.has(direction) && typeArguments.length === 0) return;
    directions.set(name, seen.add(direction));
    const { typeParameters, ...definition } = types.get(name);
    const bindings = (typeParameters?.params ?? []).map((parameter, index) => [
      parameter.name,
      (inner) => visit(typeArguments[index] ?? parameter.default, inner, bound),
    ]);
    visit(definition, direction, new Map(bindings));
  }

  for (const node of declarations) if (!isType(node)) visit(node, "output", new Map());
  return directions;
}
