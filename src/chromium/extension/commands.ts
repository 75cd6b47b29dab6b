import type { Session } from "../../cdp/session.ts";

/** Calls one of the functions that an extension's script keeps in its global `commands`. */
export type SendCommand<Commands> = <K extends keyof Commands & string>(
  name: K,
  ...args: Commands[K] extends (...args: infer Args) => unknown ? Args : never
) => Promise<Commands[K] extends (...args: never) => infer Result ? Awaited<Result> : never>;

/** `failure` makes the error for a command that throws. */
export function commandsOf<Commands>(
  session: () => Session | Promise<Session>,
  failure: (description: string) => Error,
): SendCommand<Commands> {
  return async (name, ...args) => {
    const { result, exceptionDetails } = await (await session()).send("Runtime.evaluate", {
      expression: `commands.${name}(...${JSON.stringify(args)})`,
      awaitPromise: true,
      returnByValue: true,
    });
    if (exceptionDetails) throw failure(exceptionDetails.exception?.description ?? exceptionDetails.text);
    return result.value;
  };
}
