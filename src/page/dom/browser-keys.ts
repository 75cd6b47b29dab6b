import { type Treatment, treatOnMac, treatOnPc } from "../key-table.ts";
import { afterPage, latinKey } from "./events.ts";

const treat = navigator.platform.startsWith("Mac") ? treatOnMac : treatOnPc;

function treatmentOf(event: KeyboardEvent): Treatment {
  const { ctrlKey: control, metaKey: meta, altKey: alt, shiftKey: shift } = event;
  const [target] = event.composedPath();
  const isEditing = meta && target instanceof Element && target.matches("input, textarea, :read-write");
  return treat({ key: latinKey(event), control, meta, alt, shift, isEditing });
}

function keepStoppedFromBrowser(event: KeyboardEvent): void {
  if (event.isTrusted && event.cancelBubble && treatmentOf(event) === "shortcut") event.preventDefault();
}

export function keepFromBrowser(event: KeyboardEvent): void {
  // A page may stop the event at the window, where a listener that is added now comes too late. So one is put behind
  // the page's as a chord's modifier goes down.
  if (/^(Alt|Control|Meta)$/.test(event.key)) {
    removeEventListener("keydown", keepStoppedFromBrowser, true);
    addEventListener("keydown", keepStoppedFromBrowser, true);
  }
  const treatment = treatmentOf(event);
  if (treatment === "reserved") event.preventDefault();
  // The event is cancelled after the page's listeners have run, because editors ignore an event that is already
  // cancelled.
  else if (treatment === "shortcut") afterPage(event, () => event.preventDefault());
}

/**
 * Returns the key listeners that run before all of the page's. A watcher that starts late joins this set, since a DOM
 * listener added then would run too late.
 */
export function firstKeyListeners(): Set<(event: KeyboardEvent) => void> {
  const world = globalThis as { bezelKeyListeners?: Set<(event: KeyboardEvent) => void> };
  world.bezelKeyListeners ??= new Set();
  return world.bezelKeyListeners;
}

export function listenToKeysFirst(listener: (event: KeyboardEvent) => void, signal: AbortSignal): void {
  firstKeyListeners().add(listener);
  signal.addEventListener("abort", () => firstKeyListeners().delete(listener));
}
