import type { Rect } from "../../api/common.ts";
import type { DragData } from "../../api/input.ts";
import { Queue } from "../../base/async.ts";
import { Scope } from "../../base/scope.ts";
import * as scripts from "../../page/bundled.ts";
import { relay } from "../events/relay.ts";
import type { FeatureParts } from "../feature.ts";
import { DRAG_OPERATIONS } from "../input/input.ts";
import type { Page } from "../page.ts";
import { watchPage } from "../watch-page.ts";

/** Runs a watcher that reports rectangles of its own frame, and moves them into the view's coordinates. */
function watchRects(page: Page, watcher: string, notify: (rects: Rect[]) => unknown): Disposable {
  const order = new Queue();
  return watchPage<Rect[]>(page, watcher, (rects, frame) =>
    order.run(async () => {
      const { x, y } = await page.frames.offsetOf(frame);
      void notify(rects.map((rect) => ({ ...rect, x: rect.x + x, y: rect.y + y })));
    }),
  );
}

function watchCursor({ page, handlers }: FeatureParts): Disposable {
  let last: string | undefined;
  return watchPage<string>(page, scripts.cursorWatcher, (cursor) => {
    if (cursor !== last) void handlers.notify("onCursorChange", { cursor });
    last = cursor;
  });
}

function watchDragStarts({ page: { session }, handlers }: FeatureParts): Disposable {
  return new Scope(
    session.on("Input.dragIntercepted", ({ data: { items, files = [], dragOperationsMask } }) => {
      const operations = (Object.keys(DRAG_OPERATIONS) as DragData["operations"]).filter(
        (name) => dragOperationsMask & DRAG_OPERATIONS[name],
      );
      return handlers.notify("onStartDragging", {
        data: { items: items.map(({ mimeType: type, data }) => ({ type, data })), files, operations },
      });
    }),
    session.keep(["Input.setInterceptDrags", { enabled: true }], ["Input.setInterceptDrags", { enabled: false }]),
  );
}

/** Draws the list of a `<select>` in the page, and fires `onPopupWidget` with its place. */
export function drawDropdowns({ page, handlers }: FeatureParts): Disposable {
  return watchRects(page, scripts.dropdownWatcher, ([rect]) => handlers.notify("onPopupWidget", { rect }));
}

/** Fires the notifications that a program needs to show a view's picture itself, such as the cursor and the IME's place. */
export function watchRendering(parts: FeatureParts): Disposable {
  const { page, handlers } = parts;
  return new Scope(
    relay(parts, "onScrollOffsetChange", scripts.scrollWatcher),
    relay(parts, "onTextSelectionChange", scripts.selectionWatcher),
    handlers.while(["onCursorChange"], () => watchCursor(parts)),
    handlers.while(["onCompositionChange"], () =>
      watchRects(page, scripts.compositionWatcher, (bounds) => handlers.notify("onCompositionChange", { bounds })),
    ),
    handlers.while(["onStartDragging"], () => watchDragStarts(parts)),
  );
}
