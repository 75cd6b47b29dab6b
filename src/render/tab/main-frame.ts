import { deferred, settlesWithin } from "../../base/async.ts";
import { ignore } from "../../base/errors.ts";
import { dispose, Scope } from "../../base/scope.ts";
import type { Page } from "../../internal.ts";

/** A page may cancel a navigation that it has asked for, and no event says so. It gets this many milliseconds to begin. */
const LONGEST_START = 1000;

/** The timer lets the load event fire first. */
const UNTIL_COMPLETE = `new Promise((resolve) => {
  const check = () => document.readyState === "complete" && setTimeout(resolve);
  document.addEventListener("readystatechange", check);
  check();
})`;

type State = "loaded" | "requested" | "navigating" | "loading";

/** Follows the navigations of a job's main frame, above all those that the page starts by itself. */
export class MainFrame implements Disposable {
  /** How many documents the frame has had during the job. */
  documents = 0;
  readonly #page: Page;
  readonly #scope: Scope;
  #state: State = "loaded";
  #stateBeforeRequest: State = "loaded";
  #changed = deferred();

  constructor(page: Page) {
    this.#page = page;
    const { session, frames } = page;
    const isMain = (id: string): boolean => id === frames.main.id;
    const request = (): void => {
      if (this.#state === "navigating" || this.#state === "requested") return;
      this.#stateBeforeRequest = this.#state;
      this.#enter("requested");
    };
    this.#scope = new Scope(
      // A refresh with no delay is a redirect.
      session.on("Page.frameScheduledNavigation", ({ frameId, delay }) => isMain(frameId) && delay === 0 && request()),
      session.on("Page.frameStartedNavigating", ({ frameId, navigationType }) => {
        if (isMain(frameId) && !/sameDocument/i.test(navigationType)) this.#enter("navigating");
      }),
      session.on("Page.navigatedWithinDocument", ({ frameId, navigationType }) => {
        if (isMain(frameId) && navigationType === "fragment") this.#dropRequest();
      }),
      session.on("Page.frameNavigated", ({ frame }) => {
        if (!isMain(frame.id)) return;
        this.documents++;
        this.#enter("loading");
      }),
      session.on("Page.loadEventFired", () => this.#endLoad()),
      session.on("Page.frameStoppedLoading", ({ frameId }) => {
        if (isMain(frameId) && this.#state === "navigating") this.#enter("loaded");
        else if (isMain(frameId)) this.#endLoad();
      }),
      session.crashed.on(() => this.#changed.resolve()),
      session.ended.on(() => this.#changed.resolve()),
    );
  }

  get isBusy(): boolean {
    return this.#state !== "loaded";
  }

  /** Replaces the content of the present document, which costs less than a navigation. */
  async write(html: string, runsScripts: boolean): Promise<void> {
    const { session, frames } = this.#page;
    this.#enter("loading");
    await session.send("Page.setDocumentContent", { frameId: frames.main.id, html });
    if (!runsScripts || this.#state !== "loading") return;
    // If a written page calls `stop()`, no event of the protocol says that its loading has ended.
    const { documents } = this;
    session
      .send("Runtime.evaluate", { expression: UNTIL_COMPLETE, awaitPromise: true })
      .then(() => this.documents === documents && this.#endLoad(), ignore);
  }

  /** Resolves once a document has loaded, and no other is on its way. */
  async settled(): Promise<void> {
    while (this.isBusy) {
      this.#page.session.assertOpen();
      const { promise } = this.#changed;
      if (this.#state !== "requested") await promise;
      else if (!(await settlesWithin(promise, LONGEST_START))) this.#dropRequest();
    }
  }

  [Symbol.dispose](): void {
    dispose(this.#scope);
  }

  #endLoad(): void {
    this.#stateBeforeRequest = "loaded";
    if (this.#state === "loading") this.#enter("loaded");
  }

  #dropRequest(): void {
    if (this.#state === "requested") this.#enter(this.#stateBeforeRequest);
  }

  #enter(state: State): void {
    this.#state = state;
    this.#changed.resolve();
    this.#changed = deferred();
  }
}
