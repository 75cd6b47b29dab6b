import type { Watch } from "../dom/watch.ts";

const MARK = "bezel is asking";

/**
 * Holds an unload that is no navigation at a dialog, which the host answers. Reports whether it did.
 * It sets `returnValue` and does not cancel, so that the page's own objection can be told apart afterwards.
 */
export default function guardClose({ report, listen, signal }: Watch<boolean>): void {
  if (window !== top) return;
  let last: BeforeUnloadEvent | undefined;
  const guard = {
    isNavigating: false,
    pageObjected: () => !!last && (last.defaultPrevented || last.returnValue !== MARK),
  };
  Object.assign(globalThis, { bezelGuard: guard });
  navigation?.addEventListener(
    "navigate",
    (event) => {
      guard.isNavigating = event.isTrusted;
      setTimeout(() => Object.assign(guard, { isNavigating: false }));
    },
    { signal },
  );
  listen("beforeunload", (event) => {
    report(!guard.isNavigating);
    last = event;
    if (!guard.isNavigating) event.returnValue ||= MARK;
    guard.isNavigating = false;
  });
}
