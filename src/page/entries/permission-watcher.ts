import type { Watch } from "../dom/watch.ts";

/** Passes on what the page's wrapped calls ask for. A page can forge only the asking, which it could do anyway. */
export default function watchPermissions({ settings: channel, report, signal }: Watch<string, string>): void {
  addEventListener(
    channel,
    (event) => {
      event.preventDefault();
      report(String((event as CustomEvent).detail));
    },
    { signal },
  );
}
