import type { Notifications } from "../../api/handlers.ts";
import type { EventOf } from "../../base/handler-stack.ts";
import { dispose, registration, Scope } from "../../base/scope.ts";
import type { Realm } from "../../cdp/realms.ts";
import type { FeatureParts } from "../feature.ts";
import { watchPage } from "../watch-page.ts";

/** Passes a watcher's reports on as the events of one notification, for as long as that has a handler. */
export function relay<K extends keyof Notifications>(
  { page, handlers }: FeatureParts,
  name: K,
  watcher: string,
): Disposable {
  return handlers.while([name], () => watchPage<EventOf<K>>(page, watcher, (event) => handlers.notify(name, event)));
}

/**
 * Works as `relay` does, for a notification that reports a state, such as a tooltip. A document that unloads cannot
 * report that its state has ended, so the notification then fires with `initial`.
 */
export function relayState<K extends keyof Notifications>(
  { page, handlers }: FeatureParts,
  name: K,
  initial: EventOf<K>,
  watcher: string,
  settings?: unknown,
): Disposable {
  return handlers.while([name], () => {
    let unloadListener: Disposable | undefined;
    const notify = (event: EventOf<K>, realm?: Realm): Promise<void> => {
      dispose(unloadListener);
      unloadListener =
        JSON.stringify(event) === JSON.stringify(initial)
          ? undefined
          : realm?.ended.on(() => page.session.state === "closed" || notify(initial));
      return handlers.notify(name, event);
    };
    return new Scope(
      watchPage<EventOf<K>>(page, watcher, (event, _frame, realm) => notify(event, realm), settings),
      registration(() => dispose(unloadListener)),
    );
  });
}
