import type { Protocol } from "devtools-protocol";
import { Scope } from "../../base/scope.ts";
import type { FeatureParts } from "../feature.ts";

/** Rebuilds a page's error from what the protocol says of it. Asking the page would come too late if it then navigates. */
function toError({ exception, text, url, lineNumber, columnNumber }: Protocol.Runtime.ExceptionDetails): Error {
  if (exception?.subtype !== "error") {
    const message = exception?.description ?? (exception ? String(exception.value) : text);
    return Object.assign(new Error(message), {
      stack: `Error: ${message}\n    at ${url}:${lineNumber + 1}:${columnNumber + 1}`,
    });
  }
  const stack = exception.description ?? text;
  const field = (name: string): string | undefined =>
    exception.preview?.properties.find((each) => each.name === name)?.value;
  const [, name = exception.className ?? "Error", message = ""] =
    /^([^:\n]*)(?:: (.*?))?(?:\n {4}at .*)?$/s.exec(stack) ?? [];
  return Object.assign(new Error(message), { name: field("name") ?? name, stack });
}

/** Fires `onContextCreated`, `onContextReleased` and `onUncaughtException`, and reports what a script sent over a limit. */
export function watchScripts({ page: { realms, frames, sessions }, handlers }: FeatureParts): Disposable {
  return new Scope(
    realms.each((realm) => {
      const frame = realm.world === "" ? frames.get(realm.frameId) : undefined;
      if (!frame) return undefined;
      void handlers.notify("onContextCreated", { frame });
      return { [Symbol.dispose]: () => void handlers.notify("onContextReleased", { frame }) };
    }),
    sessions.each((session) => session.eventRefused.on(handlers.report)),
    sessions.each((session) =>
      session.on("Runtime.exceptionThrown", ({ exceptionDetails }) =>
        handlers.notify("onUncaughtException", () => ({ error: toError(exceptionDetails) })),
      ),
    ),
  );
}
