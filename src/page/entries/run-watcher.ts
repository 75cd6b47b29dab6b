import type { Watch } from "../dom/watch.ts";

/** Starts a watcher whose binding is `name`. The host stops it through the controller left at `name + "Stop"`. */
export default function runWatcher(
  watcher: (watch: Watch<unknown, unknown>) => void,
  name: string,
  settings: unknown,
): void {
  const world = globalThis as unknown as Record<string, unknown>;
  // A popup's or an iframe's first real document may take over the globals of its blank one.
  if (world[`${name}Document`] === document) return;
  world[`${name}Document`] = document;
  if (Object.hasOwn(world, `${name}Stop`)) (world[`${name}Stop`] as AbortController).abort();
  const controller = new AbortController();
  const { signal } = controller;
  world[`${name}Stop`] = controller;
  watcher({
    settings,
    signal,
    report: (data) => signal.aborted || (world[name] as (text: string) => void)(JSON.stringify([data])),
    listen(type, listener, options) {
      const trusted = (event: Parameters<typeof listener>[0]): unknown => event.isTrusted && listener(event);
      const add = (): void => addEventListener(type, trusted, { capture: true, signal, ...options });
      add();
      // document.open() removes every listener.
      new MutationObserver(add).observe(document, { childList: true });
    },
  });
}
