import type { Watch } from "../dom/watch.ts";

export default function watchFullscreen({ report, listen }: Watch<object>): void {
  if (window === top) listen("fullscreenchange", () => report({ fullscreen: !!document.fullscreenElement }));
}
