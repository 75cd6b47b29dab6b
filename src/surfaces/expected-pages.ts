import { type Deferred, deferred } from "../base/async.ts";
import type { Session } from "../cdp/session.ts";

/** Pairs pages that were asked for with the targets that arrive. Chromium makes them in the order in which they were asked for. */
export class ExpectedPages {
  readonly #browser: Session;
  readonly #waiting = new Set<Deferred<Session>>();

  constructor(browser: Session) {
    this.#browser = browser;
  }

  async expect(ask: () => Promise<unknown>): Promise<Session> {
    const page = deferred<Session>();
    using _watch = this.#browser.ended.on(() => page.reject(this.#browser.failure("closed")));
    this.#waiting.add(page);
    try {
      await ask();
      return await page.promise;
    } finally {
      this.#waiting.delete(page);
    }
  }

  claim(session: Session): boolean {
    const { type, url, openerId } = session.target;
    const [page] = this.#waiting;
    if (!page || type !== "page" || openerId || (url !== "about:blank" && url !== "")) return false;
    this.#waiting.delete(page);
    session.tell("Runtime.runIfWaitingForDebugger");
    page.resolve(session);
    return true;
  }
}
