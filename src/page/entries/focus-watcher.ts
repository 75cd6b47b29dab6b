import type { Watch } from "../dom/watch.ts";

/** Only says that something happened: focus that leaves this frame may have gone to another. */
export default function watchFocus({ report, listen }: Watch<null>): void {
  for (const type of ["focus", "blur"] as const) listen(type, (event) => event.target === window && report(null));
}
