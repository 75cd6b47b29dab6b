import type { AnyNode, CallExpression, Function as FunctionNode } from "acorn";

/** These built-in methods only do something, so a call of one is done even if `?.` skips it, or if it gives false. */
const ACTION_METHOD =
  /^(remove(Attribute|Child|Property|Item)?|set(Attribute|Property|Item)|toggle(Attribute)?|append(Child)?|prepend|before|after|replace(With|Children)|insert(Before|Adjacent\w+)|add|click|focus|blur|close|show(Modal|Popover)?|hidePopover|scroll(To|By|IntoView)?|play|pause|finish|(add|remove)EventListener|dispatchEvent|forEach)$/;

/** A job's `ready` expression, rewritten so that it gives true once an action in it has run. */
export interface ReadyScript {
  /** The form to try where V8 forbids side effects. A call that changes nothing and gives undefined is "not yet". */
  pure: string;
  /** The form for when that fails. A call that was made and gives undefined is then taken for an action. */
  impure: string;
}

type Insertion = { at: number; text: string; isImpureOnly?: boolean };

const isFunction = (node: AnyNode): node is AnyNode & FunctionNode =>
  /Function(Expression|Declaration)$/.test(node.type);

function returnsValue(node: unknown): boolean {
  if (typeof node !== "object" || node === null) return false;
  const { type = "", argument } = node as { type?: string; argument?: unknown };
  return type === "ReturnStatement" ? !!argument : !type.includes("Function") && Object.values(node).some(returnsValue);
}

function asAction({ start, end }: AnyNode): Insertion[] {
  return [
    { at: start, text: "((value) => (value?.then ? value.then(() => true) : true))(" },
    { at: end, text: ")" },
  ];
}

/** The added argument spreads to nothing, and shows that `?.` has not skipped the call. */
function asUnknownCall({ start, end, arguments: [first] }: CallExpression): Insertion[] {
  return [
    { at: start, text: "(($called) => ((value) => (value === undefined ? $called : value))(" },
    { at: first?.start ?? end - 1, text: "...(($called = true), []), " },
    { at: end, text: "))()" },
  ].map((insertion) => ({ ...insertion, isImpureOnly: true }));
}

function markCall(call: CallExpression, isAsync: boolean): Insertion[] {
  let callee: AnyNode = call.callee;
  while (callee.type === "ParenthesizedExpression") callee = callee.expression;
  if (isFunction(callee)) {
    if (callee.expression) return mark(callee.body, callee.async);
    return returnsValue(callee.body) ? [] : asAction(call);
  }
  const method = callee.type === "MemberExpression" && callee.property.type === "Identifier" && callee.property.name;
  if (ACTION_METHOD.test(method || "")) return asAction(call);
  // An `await` could not be moved into another function, and a promise of undefined counts as done anyway.
  return isAsync ? [] : asUnknownCall(call);
}

/** Finds the actions among the parts of `node` that give its value. */
function mark(node: AnyNode | null | undefined, isAsync = false): Insertion[] {
  const within = (...parts: (AnyNode | null | undefined)[]): Insertion[] =>
    parts.flatMap((part) => mark(part, isAsync));
  switch (node?.type) {
    case undefined:
      return [];
    case "Program":
    case "BlockStatement": {
      const last = node.body.findLast(({ type }) => type !== "EmptyStatement");
      const hasValue = /^(Expression|Block|Try)Statement$/.test(last?.type ?? "");
      if (hasValue || (last?.type === "IfStatement" && last.alternate)) return within(last);
      return last ? [{ at: last.end, text: ";true" }] : [];
    }
    case "TryStatement":
      return within(node.block);
    case "IfStatement":
    case "ConditionalExpression":
      return within(node.consequent, node.alternate);
    case "ExpressionStatement":
      // An added parenthesis at the start of a statement would continue a line before it that has no semicolon.
      return [{ at: node.start, text: "0," }, ...within(node.expression)];
    case "ParenthesizedExpression":
    case "ChainExpression":
      return within(node.expression);
    case "SequenceExpression":
      return within(node.expressions.at(-1));
    case "LogicalExpression":
      return within(node.right);
    case "AssignmentExpression":
    case "UpdateExpression":
      return asAction(node);
    case "UnaryExpression":
      return node.operator === "void" || node.operator === "delete" ? asAction(node) : [];
    case "CallExpression":
      return markCall(node, isAsync);
    default:
      return [];
  }
}

export async function readyScript(source: string): Promise<ReadyScript> {
  const { parse } = await import("acorn");
  let program: ReturnType<typeof parse>;
  try {
    program = parse(source, { ecmaVersion: "latest", preserveParens: true });
  } catch {
    // Chromium reports the syntax error, unless it knows newer syntax than the parser does.
    return { pure: source, impure: source };
  }
  const [first] = program.body;
  const only = program.body.length > 1 ? undefined : first?.type === "ExpressionStatement" ? first.expression : first;
  if (only && isFunction(only)) return readyScript(`(${source.slice(only.start, only.end)})()`);
  const withAll = (insertions: Insertion[]): string =>
    insertions.reduceRight((script, { at, text }) => script.slice(0, at) + text + script.slice(at), source);
  const insertions = mark(program);
  return { pure: withAll(insertions.filter(({ isImpureOnly }) => !isImpureOnly)), impure: withAll(insertions) };
}
