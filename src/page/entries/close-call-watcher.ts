import type { Watch } from "../dom/watch.ts";

/** Reports the event that a replaced `window.close` dispatches. Its name is the setting. */
export default function watchCloseCalls({ report, signal, settings }: Watch<true, string>): void {
  addEventListener(settings, () => report(true), { signal });
}
