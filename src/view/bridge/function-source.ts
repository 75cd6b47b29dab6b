import { Script } from "node:vm";
import { check } from "../../base/check.ts";

function compiles(expression: string): boolean {
  try {
    return !!new Script(`(${expression}\n)`);
  } catch {
    return false;
  }
}

/**
 * Returns a function's source as an expression that a page can compile. The variables that it closes over are not sent.
 */
export function functionSource(script: unknown): string {
  const text = Function.prototype.toString.call(script);
  // The source of a method is not an expression, so the second form wraps it in an object.
  const source = [text, `Object.values({ ${text} })[0]`].find(compiles);
  check(source, "The script", "a function with source of its own, not a native or bound one", script);
  // tsx and esbuild's keepNames wrap inner functions in calls of a helper that the page does not have.
  return source.includes("__name(") ? `((__name) => ${source}\n)((value) => value)` : `(${source}\n)`;
}
