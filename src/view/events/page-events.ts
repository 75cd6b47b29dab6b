import type { DragData } from "../../api/input.ts";
import { Queue } from "../../base/async.ts";
import { ignore } from "../../base/errors.ts";
import type { HandlerStack } from "../../base/handler-stack.ts";
import { cutToKeep } from "../../base/limits.ts";
import { Scope } from "../../base/scope.ts";
import * as scripts from "../../page/bundled.ts";
import type { FeatureParts } from "../feature.ts";
import { watchProgress } from "../load/progress.ts";
import type { Page } from "../page.ts";
import { callInPage, watchPage } from "../watch-page.ts";
import { watchConsole } from "./console.ts";
import { relay, relayState } from "./relay.ts";

function watchFocus({ page, handlers }: FeatureParts): Disposable {
  const checks = new Queue();
  let last: boolean | undefined;
  const check = (): Promise<void> =>
    checks.run(async () => {
      const focused = await callInPage<boolean>(page, page.frames.main, "(() => document.hasFocus())").catch(ignore);
      if (focused === undefined || focused === last) return;
      last = focused;
      void handlers.notify("onFocusChange", { focused });
    });
  return watchPage(page, scripts.focusWatcher, check);
}

/** Fires the notifications for what a browser would show around the page, such as its title, icon and tooltip. */
export class PageEvents {
  title = "";
  readonly #page: Page;
  readonly #handlers: HandlerStack;
  #programIsDragging = false;

  constructor({ page, handlers }: FeatureParts) {
    this.#page = page;
    this.#handlers = handlers;
  }

  watch(): Disposable {
    const parts = { page: this.#page, handlers: this.#handlers };
    const { page, handlers } = parts;
    return new Scope(
      page.frames.addressChanged.on((frame) => handlers.notify("onAddressChange", { frame, url: frame.url })),
      page.frames.attached.on((frame) => handlers.notify("onFrameAttached", { frame })),
      page.frames.detached.on((frame) => handlers.notify("onFrameDetached", { frame })),
      watchProgress(parts),
      relay(parts, "onAutoResize", scripts.contentSizeWatcher),
      relay(parts, "onTakeFocus", scripts.tabOutWatcher),
      relay(parts, "onFaviconChange", scripts.faviconWatcher),
      relayState(parts, "onFullscreenChange", { fullscreen: false }, scripts.fullscreenWatcher),
      relayState(parts, "onTooltip", { text: "" }, scripts.hoverWatcher, "tooltip"),
      relayState(parts, "onStatusMessage", { text: "" }, scripts.hoverWatcher, "link"),
      relayState(parts, "onFocusedNodeChange", { tag: undefined, editable: false }, scripts.focusedNodeWatcher),
      relayState(parts, "onDraggableRegionsChange", { regions: [] }, scripts.regionsWatcher),
      relay(parts, "onKeyEvent", scripts.keyEventWatcher),
      handlers.while(["onConsoleMessage"], () => watchConsole(parts)),
      handlers.while(["onFocusChange"], () => watchFocus(parts)),
      handlers.while(["onDragEnter"], () =>
        watchPage<DragData>(
          page,
          scripts.dragEnterWatcher,
          (data) => this.#programIsDragging || handlers.notify("onDragEnter", { data }),
        ),
      ),
    );
  }

  /** Keeps `title` up to date. The protocol has no event for a change of title. */
  watchTitle(): Disposable {
    return watchPage<string>(this.#page, scripts.titleWatcher, (whole) => {
      const title = cutToKeep(whole);
      if (title === this.title) return;
      this.title = title;
      void this.#handlers.notify("onTitleChange", { title });
    });
  }

  /** Reports a drag that the program sends. The page sees less of a drag's data, so its own report is then skipped. */
  readonly onDrag = (data: DragData | undefined): void => {
    this.#programIsDragging = data !== undefined;
    if (data) void this.#handlers.notify("onDragEnter", { data });
  };
}
