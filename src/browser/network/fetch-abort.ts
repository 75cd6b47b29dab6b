import { setMaxListeners } from "node:events";
import { dispose, onAbort, Scope } from "../../base/scope.ts";
import { derive } from "../../http/streams.ts";

/** Cancels the source of a body that was garbage-collected before it had been read to its end. */
const collectedBodies = new FinalizationRegistry<AbortController>((reading) => reading.abort());

/**
 * Aborts one `fetch` when any of the given signals aborts. It listens until the body is read, cancelled or collected.
 * `AbortSignal.any` would leak: Node keeps it, and all that listens to it, for as long as the context lives.
 */
export class FetchAbort implements Disposable {
  readonly signal: AbortSignal;
  readonly #listeners: Scope;

  constructor(...sources: AbortSignal[]) {
    const control = new AbortController();
    this.signal = control.signal;
    // Each redirect adds a listener, and Node would warn of a leak after ten.
    setMaxListeners(0, this.signal);
    this.#listeners = new Scope(...sources.map((source) => onAbort(source, () => control.abort(source.reason))));
  }

  /** Returns the body that the caller gets. Nothing here refers to that stream, so it can be collected. */
  watch(source: ReadableStream<Uint8Array>): ReadableStream<Uint8Array> {
    const reading = new AbortController();
    onAbort(this.signal, () => reading.abort(this.signal.reason));
    const body = derive(source, (chunks) => chunks, { signal: reading.signal, atEnd: () => dispose(this) });
    collectedBodies.register(body, reading);
    return body;
  }

  [Symbol.dispose](): void {
    dispose(this.#listeners);
  }
}
