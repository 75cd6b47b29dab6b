import { registration } from "../../base/scope.ts";
import { Topic } from "../../base/topic.ts";
import { wantsWebSocket } from "../../http/upgrade.ts";
import { Admissions, type Asked } from "./admissions.ts";

/** A request may wait this many milliseconds in Chromium's queues. After that its handlers would be asked once more. */
const ADMISSION_LIFETIME = 600_000;

/**
 * Chromium does not pause every request for the handlers: not a WebSocket, not a beacon from a view that is closing, and
 * not those of a shared worker that started too fast. All of them come to the gateway, though. So while a handler can
 * refuse requests, the gateway reads every request that it does not know to have been paused.
 */
export class RequestGuards {
  /** Emits when `isOn` has changed. */
  readonly changed = new Topic();
  readonly admitted = new Admissions(ADMISSION_LIFETIME);
  #holds = 0;

  get isOn(): boolean {
    return this.#holds > 0;
  }

  /** Each view or context that has such a handler takes a hold. */
  hold(): Disposable {
    if (++this.#holds === 1) this.changed.emit();
    return registration(() => --this.#holds === 0 && this.changed.emit());
  }

  haveMissed(request: Asked): boolean {
    return this.isOn && (wantsWebSocket(request) || !this.admitted.has(request));
  }

  haveMissedAllTo(authority: string): boolean {
    return this.isOn && !this.admitted.hasAnyTo(authority);
  }
}
