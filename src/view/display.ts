import type { Protocol } from "devtools-protocol";
import type { Notifications } from "../api/handlers.ts";
import type { DragData } from "../api/input.ts";
import { Queue } from "../base/async.ts";
import { ignore } from "../base/errors.ts";
import type { EventOf } from "../base/handler-stack.ts";
import { dispose, registration, Scope } from "../base/scope.ts";
import { need } from "../engine/domains.ts";
import type { Realm } from "../engine/realms.ts";
import * as page from "../page/bundled.ts";
import type { ViewCore } from "./core.ts";
import { callInPage, watchPage } from "./watch-page.ts";

/** Runs a watcher whose reports are the events of one notification, while that has a handler. */
export function relay<K extends keyof Notifications>(core: ViewCore, name: K, watcher: string): Disposable {
  return core.handlers.while([name], () =>
    watchPage<EventOf<K>>(core, watcher, (event) => core.handlers.notify(name, event)),
  );
}

/** As `relay`, for a state. A document that goes away cannot say that it is back at `rest`. */
function relayState<K extends keyof Notifications>(
  core: ViewCore,
  name: K,
  rest: EventOf<K>,
  watcher: string,
  settings?: unknown,
): Disposable {
  return core.handlers.while([name], () => {
    let holder: Disposable | undefined;
    const tell = (event: EventOf<K>, realm?: Realm): Promise<void> => {
      dispose(holder);
      holder =
        JSON.stringify(event) === JSON.stringify(rest)
          ? undefined
          : realm?.ended.on(() => core.session.state === "closed" || tell(rest));
      return core.handlers.notify(name, event);
    };
    return new Scope(
      watchPage<EventOf<K>>(core, watcher, (event, _frame, realm) => tell(event, realm), settings),
      registration(() => dispose(holder)),
    );
  });
}

function describe({
  value,
  unserializableValue,
  description,
  preview,
  subtype,
  type,
}: Protocol.Runtime.RemoteObject): string {
  if (type === "object" && preview && (subtype === "array" || !subtype)) {
    const shown = preview.properties.map(
      (each) => (subtype ? "" : `${each.name}: `) + (each.type === "string" ? JSON.stringify(each.value) : each.value),
    );
    const inner = [...shown, ...(preview.overflow ? ["…"] : [])].join(", ");
    return subtype ? `[${inner}]` : `{${inner}}`;
  }
  return unserializableValue ?? description ?? String(value);
}

function consoleText([first, ...rest]: Protocol.Runtime.RemoteObject[]): string {
  if (!first) return "";
  const parts = rest.map(describe);
  const fill = (mark: string): string =>
    parts.length === 0 ? mark : mark === "%c" ? (parts.shift() && "") || "" : (parts.shift() as string);
  return [first.type === "string" ? describe(first).replace(/%[sdifoOc]/g, fill) : describe(first), ...parts].join(" ");
}

function watchConsole({ sessions, handlers }: ViewCore): Disposable {
  return sessions.each(
    (session) =>
      new Scope(
        need(session, "Runtime"),
        session.on("Runtime.consoleAPICalled", ({ type, args, stackTrace }) => {
          const [site] = stackTrace?.callFrames ?? [];
          return handlers.notify("onConsoleMessage", {
            level: type,
            text: consoleText(args),
            url: site?.url ?? "",
            line: (site?.lineNumber ?? -1) + 1,
          });
        }),
      ),
  );
}

function watchFocus(core: ViewCore): Disposable {
  const checks = new Queue();
  let last: boolean | undefined;
  const check = (): Promise<void> =>
    checks.run(async () => {
      const focused = await callInPage<boolean>(core, core.frames.main, "(() => document.hasFocus())").catch(ignore);
      if (focused === undefined || focused === last) return;
      last = focused;
      void core.handlers.notify("onFocusChange", { focused });
    });
  return watchPage(core, page.focusWatcher, check);
}

/** Tells of what a browser would show around the page. */
export class Display implements Disposable {
  title = "";
  readonly #core: ViewCore;
  readonly #scope: Scope;
  #programIsDragging = false;

  constructor(core: ViewCore) {
    this.#core = core;
    const { handlers, frames } = core;
    this.#scope = new Scope(
      // The protocol does not tell of the title.
      watchPage<string>(core, page.titleWatcher, (title) => {
        if (title === this.title) return;
        this.title = title;
        void handlers.notify("onTitleChange", { title });
      }),
      frames.addressChanged.on((frame) => handlers.notify("onAddressChange", { frame, url: frame.url })),
      relay(core, "onFaviconChange", page.faviconWatcher),
      relayState(core, "onFullscreenChange", { fullscreen: false }, page.fullscreenWatcher),
      relayState(core, "onTooltip", { text: "" }, page.hoverWatcher, "tooltip"),
      relayState(core, "onStatusMessage", { text: "" }, page.hoverWatcher, "link"),
      relayState(core, "onFocusedNodeChange", { tag: undefined, editable: false }, page.focusedNodeWatcher),
      relayState(core, "onDraggableRegionsChange", { regions: [] }, page.regionsWatcher),
      relay(core, "onKeyEvent", page.keyEventWatcher),
      handlers.while(["onConsoleMessage"], () => watchConsole(core)),
      handlers.while(["onFocusChange"], () => watchFocus(core)),
      handlers.while(["onDragEnter"], () =>
        watchPage<DragData>(
          core,
          page.dragEnterWatcher,
          (data) => this.#programIsDragging || handlers.notify("onDragEnter", { data }),
        ),
      ),
    );
  }

  /** Of the program's own drag everything is known, and the page's poorer report is passed over. */
  readonly onDrag = (data: DragData | undefined): void => {
    this.#programIsDragging = data !== undefined;
    if (data) void this.#core.handlers.notify("onDragEnter", { data });
  };

  [Symbol.dispose](): void {
    this.#scope[Symbol.dispose]();
  }
}
