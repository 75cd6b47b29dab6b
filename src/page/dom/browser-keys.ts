import { afterPage, latinKey } from "./events.ts";

const isMac = navigator.platform.startsWith("Mac");

/** Chords that no web page can count on, since browsers keep them: tabs, windows, quitting and DevTools. */
function isReserved(key: string, command: boolean, shift: boolean): boolean {
  return (
    key === "f12" || (command && (["t", "n", "w", "q", "f4"].includes(key) || (shift && ["i", "j", "c"].includes(key))))
  );
}

/** Chords that Chromium acts on only if the page has not. Editing and caret keys are not among them. */
function isBrowsers(event: KeyboardEvent, key: string, command: boolean): boolean {
  if (/^(f(1|3|5|6|7|11)|browser\w+)$/.test(key)) return true;
  if (event.shiftKey && key === "escape") return true;
  if (command) return /^[defghjkloprsu0=+_-]$/.test(key) || (event.shiftKey && /^([abm]|delete)$/.test(key));
  return event.altKey && !isMac && ["arrowleft", "arrowright", "home"].includes(key);
}

export function keepFromBrowser(event: KeyboardEvent): void {
  const key = latinKey(event);
  const command = isMac ? event.metaKey : event.ctrlKey && !event.altKey;
  if (isReserved(key, command, event.shiftKey)) event.preventDefault();
  // Last, because editors pass over an event that is already cancelled.
  else if (isBrowsers(event, key, command)) afterPage(event, () => event.preventDefault());
}

/** Listeners of later watchers that must still come before all of the page's. */
export function firstKeyListeners(): Set<(event: KeyboardEvent) => void> {
  const world = globalThis as { bezelKeyListeners?: Set<(event: KeyboardEvent) => void> };
  world.bezelKeyListeners ??= new Set();
  return world.bezelKeyListeners;
}

export function listenToKeysFirst(listener: (event: KeyboardEvent) => void, signal: AbortSignal): void {
  firstKeyListeners().add(listener);
  signal.addEventListener("abort", () => firstKeyListeners().delete(listener));
}
