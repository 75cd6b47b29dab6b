import { listenToKeysFirst } from "../dom/browser-keys.ts";
import { modifiersOf } from "../dom/events.ts";
import type { Watch } from "../dom/watch.ts";

export default function watchKeyEvents({ signal, report }: Watch<object>): void {
  listenToKeysFirst(
    (event) =>
      report({ type: event.type.slice("key".length), key: event.key, code: event.code, modifiers: modifiersOf(event) }),
    signal,
  );
}
