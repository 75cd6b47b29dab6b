import type { Protocol } from "devtools-protocol";
import { Scope } from "../../base/scope.ts";
import { need } from "../../cdp/domains.ts";
import type { FeatureParts } from "../feature.ts";

function describe({
  value,
  unserializableValue,
  description,
  preview,
  subtype,
  type,
}: Protocol.Runtime.RemoteObject): string {
  if (type === "object" && preview && (subtype === "array" || !subtype)) {
    const shown = preview.properties.map(
      (each) => (subtype ? "" : `${each.name}: `) + (each.type === "string" ? JSON.stringify(each.value) : each.value),
    );
    const inner = [...shown, ...(preview.overflow ? ["…"] : [])].join(", ");
    return subtype ? `[${inner}]` : `{${inner}}`;
  }
  return unserializableValue ?? description ?? String(value);
}

function consoleText([first, ...rest]: Protocol.Runtime.RemoteObject[]): string {
  if (!first) return "";
  const parts = rest.map(describe);
  const fill = (mark: string): string =>
    parts.length === 0 ? mark : mark === "%c" ? (parts.shift() && "") || "" : (parts.shift() as string);
  return [first.type === "string" ? describe(first).replace(/%[sdifoOc]/g, fill) : describe(first), ...parts].join(" ");
}

/** Fires `onConsoleMessage` for the console calls of every frame and dedicated worker. */
export function watchConsole({ page: { sessions }, handlers }: FeatureParts): Disposable {
  return sessions.each(
    (session) =>
      new Scope(
        need(session, "Runtime"),
        session.on("Runtime.consoleAPICalled", ({ type, args, stackTrace }) => {
          const [site] = stackTrace?.callFrames ?? [];
          return handlers.notify("onConsoleMessage", {
            level: type,
            text: consoleText(args),
            url: site?.url ?? "",
            line: (site?.lineNumber ?? -1) + 1,
          });
        }),
      ),
  );
}
