import type { Watch } from "../dom/watch.ts";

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

const isMac = navigator.platform.startsWith("Mac");

/** Cancels the key after the page's own listeners: editors pass over an event that is already cancelled. */
function cancelLast(event: KeyboardEvent): void {
  const done = new AbortController();
  for (const node of event.composedPath()) {
    for (const capture of [true, false]) {
      const cancel = (): void => {
        if (event.cancelBubble || (node === window && !capture)) event.preventDefault();
      };
      node.addEventListener("keydown", cancel, { capture, signal: done.signal });
    }
  }
  setTimeout(() => done.abort());
}

function onKey(event: KeyboardEvent): void {
  // Chromium finds its chords by the key's place when the layout is not Latin.
  const key = (/^[^ -~]$/.test(event.key) ? event.code.replace(/^(Key|Digit)/, "") : event.key).toLowerCase();
  const command = isMac ? event.metaKey : event.ctrlKey && !event.altKey;
  if (isReserved(key, command, event.shiftKey)) event.preventDefault();
  else if (isBrowsers(event, key, command)) cancelLast(event);
}

export default function blockBrowserKeys({ listen }: Watch): void {
  listen("keydown", onKey);
}
