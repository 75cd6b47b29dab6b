import { AsyncLocalStorage } from "node:async_hooks";
import { Backlog, deferred } from "../../base/async.ts";
import { Scope } from "../../base/scope.ts";
import type { Session } from "../../cdp/session.ts";

const currentCall = new AsyncLocalStorage<BlockingCalls>();

/**
 * During a blocking call, a page pauses at a `debugger` statement. This class resumes the page once the answer has been
 * sent. It resumes any other pause at once.
 */
export class BlockingCalls {
  readonly #session: Session;
  readonly #calls = new Backlog();

  constructor(session: Session) {
    this.#session = session;
  }

  /** The debugger slows a page, so it is on only while something is exposed with `sync`. */
  enable(): Disposable {
    const session = this.#session;
    const scope = new Scope(
      session.on("Debugger.paused", async () => {
        await this.#calls.settled();
        await session.send("Debugger.resume", {});
      }),
    );
    session.setUp("Debugger.enable", { maxScriptsCacheSize: 0 });
    scope.defer(() => void this.#calls.settled().then(() => session.tearDown("Debugger.disable")));
    return scope;
  }

  /** Whether the current code runs on behalf of a blocking call. Such code would deadlock if it waited for the page. */
  get isInsideCall(): boolean {
    return !this.#calls.empty && currentCall.getStore() === this;
  }

  within<T>(work: () => T): T {
    return currentCall.run(this, work);
  }

  /** Marks the start of a blocking call. Call the returned function once the answer has been sent. */
  readonly begin = (): (() => void) => {
    const answered = deferred();
    this.#calls.add(answered.promise);
    return answered.resolve;
  };
}
