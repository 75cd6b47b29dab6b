import { addDocumentScript, type ViewParts, watchPage } from "../../../internal.ts";
import { closeCallWatcher } from "../../../page/bundled.ts";
import { PRELOAD_WORLD } from "../../../page/preload-settings.ts";

const EVENT = "bezel-close";
const REPLACEMENT = `if (top === window) window.close = () => void window.dispatchEvent(new Event("${EVENT}"))`;

/** Has `window.close()` in the main frame, and in its preloads, call `report` and do nothing else. */
export function takeCloseCalls(page: ViewParts["page"], report: () => unknown): void {
  watchPage(page, closeCallWatcher, (_data, frame) => frame === page.frames.main && report(), EVENT);
  for (const world of [undefined, PRELOAD_WORLD]) addDocumentScript(page.session, REPLACEMENT, { world, now: true });
}
