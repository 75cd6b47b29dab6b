import { nearMiss } from "./spelling.ts";

const warned = new Set<string>();

/** Emits a `BezelWarning`, unless this process has already emitted the same one. */
export function warnOnce(message: string): void {
  if (warned.has(message)) return;
  warned.add(message);
  process.emitWarning(message, { type: "BezelWarning" });
}

/** Suggests the known name that `name` is a misspelling of, if there is one. */
export function spellingHint(name: string, known: string[]): string | undefined {
  const alike = nearMiss(name, known);
  return alike && `Write "${alike}".`;
}
