type Events = WindowEventMap & { fullscreenchange: Event };

/** What a watcher in bezel's isolated world is handed. */
export interface Watch<Report = never, Settings = undefined> {
  settings: Settings;
  /** Aborts when the host has no more use for the watcher. */
  signal: AbortSignal;
  report(data: Report): void;
  /** Hears the user's events on the window, before the page does unless `capture` is false. Events that a script made are passed over. */
  listen<K extends keyof Events>(
    type: K,
    listener: (event: Events[K]) => void,
    options?: AddEventListenerOptions,
  ): void;
}

/** Reports what `read` gives, each time that the returned function finds it changed. */
export function reportChanges<T>(report: (value: T) => void, read: () => T, initial?: T): () => void {
  let last = JSON.stringify(initial);
  return () => {
    const value = read();
    const text = JSON.stringify(value);
    if (text === last) return;
    last = text;
    report(value);
  };
}

/** Calls `changed` when anything in <head> may have changed. Watching the whole document would slow busy pages. */
export function observeHead(changed: () => void, signal: AbortSignal): void {
  const observer = new MutationObserver(() => update());
  const update = (): void => {
    observer.observe(document, { childList: true });
    if (document.documentElement) observer.observe(document.documentElement, { childList: true });
    for (const node of [document.head, document.querySelector("title")]) {
      if (node) observer.observe(node, { childList: true, subtree: true, characterData: true, attributes: true });
    }
    changed();
  };
  document.addEventListener("readystatechange", update, { signal });
  signal.addEventListener("abort", () => observer.disconnect());
  update();
}
