import { ignore } from "../../base/errors.ts";
import type { ContextMenuDetails, Handlers } from "../../index.ts";
import type { MenuTarget } from "../../page/menu-target.ts";
import { eventWith, isPrevented } from "../events.ts";
import { ignored } from "../members/unsupported.ts";
import { shownUrl } from "../session/schemes.ts";
import { ownerOf } from "../windows/registry.ts";
import { fromHost, whileListened } from "./listeners.ts";
import { type Contents, frameOf, preferencesOf, remoteOf, viewOf } from "./registry.ts";

type EventOf<K extends keyof Handlers> = Parameters<NonNullable<Handlers[K]>>[0];

const LEVELS = ["debug", "info", "warning", "error"];

function emitConsole(contents: Contents, given: string, message: string, url: string, lineNumber: number): void {
  const level = given === "assert" ? "error" : LEVELS.includes(given) ? given : "info";
  const sourceId = shownUrl(url);
  const event = eventWith({ level, message, lineNumber, sourceId, frame: contents.mainFrame });
  contents.emit("console-message", event, LEVELS.indexOf(level), message, lineNumber, sourceId);
}

function menuParamsOf(contents: Contents & { getZoomFactor(): number }, details: MenuDetails): object {
  const { x, y, linkUrl = "", sourceUrl = "", selection, editable, frameId, ...target } = details;
  const frame = frameOf(contents, frameId) ?? null;
  const zoom = contents.getZoomFactor();
  return {
    ...target,
    x: Math.round(x * zoom),
    y: Math.round(y * zoom),
    frame,
    pageURL: contents.getURL(),
    frameURL: frame?.url ?? "",
    linkURL: shownUrl(linkUrl),
    srcURL: shownUrl(sourceUrl),
    selectionText: selection,
    isEditable: editable,
    spellcheckEnabled: false,
    misspelledWord: "",
    dictionarySuggestions: [],
    menuSourceType: "mouse",
  };
}

type MenuDetails = ContextMenuDetails & MenuTarget & { frameId: string };

/** Emits what a page shows or does, each only while it has a listener. */
export function watchPageEvents(contents: Contents & { getZoomFactor(): number }): void {
  const { driver, input } = remoteOf(contents);
  const emit = (name: string, ...args: unknown[]): boolean => contents.emit(name, eventWith({}), ...args);
  const relay = <K extends keyof Handlers>(names: string[], handler: K, report: (event: EventOf<K>) => unknown): void =>
    whileListened(contents, names, () => driver.notify(handler, fromHost(contents, report)));
  const watch = <T>(names: string[], watcher: Parameters<typeof driver.watch>[0], report: (data: T) => unknown): void =>
    whileListened(contents, names, () => driver.watch(watcher, fromHost(contents, report)));

  // In Electron, only a page without the sandbox asks its window to close. Any other just goes, with no "close" event.
  if (preferencesOf(contents).sandbox === false)
    driver.takeCloseCalls(fromHost(contents, () => ownerOf(contents)?.close()));

  relay(
    ["page-favicon-updated"],
    "onFaviconChange",
    ({ urls }) => urls.length > 0 && emit("page-favicon-updated", urls.map(shownUrl)),
  );
  relay(["update-target-url"], "onStatusMessage", ({ text }) => emit("update-target-url", shownUrl(text)));
  relay(["preferred-size-changed"], "onAutoResize", ({ width, height }) =>
    emit("preferred-size-changed", { width, height }),
  );
  relay(["enter-html-full-screen", "leave-html-full-screen"], "onFullscreenChange", ({ fullscreen }) =>
    emit(fullscreen ? "enter-html-full-screen" : "leave-html-full-screen"),
  );
  relay(["unresponsive", "responsive"], "onUnresponsive", () => {
    const answered = viewOf(contents).cdp.send("Runtime.evaluate", { expression: "0" });
    answered.then(
      fromHost(contents, () => emit("responsive")),
      ignore,
    );
    emit("unresponsive");
  });
  relay(["console-message"], "onConsoleMessage", ({ level, text, url, line }) =>
    emitConsole(contents, level, text, url, line),
  );
  whileListened(contents, ["console-message"], () =>
    driver.watchExceptions(fromHost(contents, (...thrown) => emitConsole(contents, "error", ...thrown))),
  );
  whileListened(contents, ["context-menu"], () =>
    driver.watchContextMenus(
      fromHost(contents, (details: MenuDetails) => emit("context-menu", menuParamsOf(contents, details))),
    ),
  );

  watch(["zoom-changed"], "wheel", (direction) => emit("zoom-changed", direction));
  watch(["media-started-playing", "media-paused"], "media", (isPlaying) =>
    emit(isPlaying ? "media-started-playing" : "media-paused"),
  );
  let themeColor: unknown = null;
  watch(["did-change-theme-color"], "themeColor", (color) => {
    if (color === themeColor) return;
    themeColor = color;
    emit("did-change-theme-color", color);
  });
  const allowsKey = fromHost(contents, (key: object, isHeld: boolean) => {
    const isAllowed = !isPrevented(contents, "before-input-event", key);
    if (!isAllowed && !isHeld)
      ignored('preventDefault() in "before-input-event" for a key that types, moves the caret or is released');
    return isAllowed;
  });
  whileListened(contents, ["before-input-event"], () => input.watchKeys(allowsKey));
}
