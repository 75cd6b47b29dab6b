import type { Protocol } from "devtools-protocol";
import { check } from "../base/check.ts";
import { BezelError, messageOf } from "../base/errors.ts";
import type { Realm } from "../engine/realms.ts";
import { evaluator } from "../page/bundled.ts";
import { decode, encode } from "../page/values.ts";
import { functionSource } from "./function-source.ts";

const evaluators = new WeakMap<Realm, Promise<string | undefined>>();

function evaluatorIn(realm: Realm): Promise<string | undefined> {
  if (!evaluators.has(realm))
    evaluators.set(
      realm,
      realm.evaluate({ expression: evaluator }).then(({ result }) => result.objectId),
    );
  return evaluators.get(realm) as Promise<string | undefined>;
}

function toArgument({
  objectId,
  unserializableValue,
  value,
}: Protocol.Runtime.RemoteObject): Protocol.Runtime.CallArgument {
  return { objectId, unserializableValue, value };
}

async function callEvaluator(realm: Realm, body: string, args: Protocol.Runtime.CallArgument[]): Promise<unknown> {
  const objectId = await evaluatorIn(realm);
  const { result, exceptionDetails } = await realm.call({
    objectId,
    functionDeclaration: `function () { return ${body} }`,
    arguments: args,
    awaitPromise: true,
  });
  if (exceptionDetails)
    throw new BezelError("bad-argument", exceptionDetails.exception?.description ?? exceptionDetails.text);
  const [succeeded, value] = decode(result.value) as [boolean, unknown];
  if (!succeeded) throw value;
  return value;
}

/** Runs a script or a function in a realm. The protocol compiles it, so the page's CSP has no say. */
export async function evaluate(realm: Realm, script: unknown, args: unknown[]): Promise<unknown> {
  if (typeof script === "function") {
    let encoded: string;
    try {
      encoded = encode(args);
    } catch (cause) {
      throw new BezelError("bad-argument", messageOf(cause), { cause });
    }
    return callEvaluator(realm, `this.call(${functionSource(script)}, arguments[0])`, [{ value: encoded }]);
  }
  check(typeof script === "string", "The script", "a function or a string", script);
  const { result, exceptionDetails } = await realm.evaluate({ expression: script, awaitPromise: true });
  // No second trip, which a script that navigates would not live to see.
  if (!exceptionDetails && !result.objectId && !result.unserializableValue) return result.value;
  const outcome = exceptionDetails?.exception ?? result;
  try {
    return await callEvaluator(realm, "this.pass(...arguments)", [{ value: !exceptionDetails }, toArgument(outcome)]);
  } finally {
    for (const { objectId } of new Set([result, outcome]))
      if (objectId) realm.session.tell("Runtime.releaseObject", { objectId });
  }
}
