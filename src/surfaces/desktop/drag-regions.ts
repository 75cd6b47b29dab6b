import { dispose, Scope } from "../../base/scope.ts";
import { regionsWatcher } from "../../page/bundled.ts";
import type { DragRegion } from "../../platform/native-windows.ts";
import type { Page } from "../../view/page.ts";
import { watchPage } from "../../view/watch-page.ts";

/** A real title bar has a few dozen regions. A page must not be able to flood the window system with them. */
const MOST_REGIONS = 1000;
const FARTHEST = 16_000;

/** Passes on a page's `app-region` boxes, in device pixels, and an empty list when its document unloads or the watch ends. */
export function watchDragRegions(page: Page, apply: (regions: DragRegion[]) => unknown): Disposable {
  let unload: Disposable | undefined;
  const scope = new Scope(
    watchPage<{ regions: DragRegion[] }>(
      page,
      regionsWatcher,
      ({ regions }, _frame, realm) => {
        dispose(unload);
        unload = realm.ended.on(() => apply([]));
        const near = regions
          .filter(({ x, y }) => Math.abs(x) < FARTHEST && Math.abs(y) < FARTHEST)
          .slice(0, MOST_REGIONS);
        apply(
          near.map((each) => ({
            ...each,
            width: Math.min(each.width, FARTHEST),
            height: Math.min(each.height, FARTHEST),
          })),
        );
      },
      true,
    ),
  );
  scope.defer(() => {
    dispose(unload);
    apply([]);
  });
  return scope;
}
