import { deferred } from "../../base/async.ts";
import { ignore } from "../../base/errors.ts";
import { isExternal } from "../../http/urls.ts";
import { eventWith, isPrevented } from "../events.ts";
import type { Commit, NavigationListener } from "../host/contents/navigation-watch.ts";
import { customSchemes, schemeOf, shownUrl } from "../session/schemes.ts";
import { WebFrameMain } from "./frames.ts";
import { fromHost, whileListened } from "./listeners.ts";
import { type LoadUrlOptions, loadOptionsFor } from "./load-options.ts";
import { errnoOf } from "./net-errors.ts";
import { type Contents, frameOf, recordOf, remoteOf, viewOf } from "./registry.ts";

const LONGEST_URL_IN_MESSAGE = 2048;

function loadError(code: string, url: string): Error {
  const errno = errnoOf(code);
  const message = `${code} (${errno}) loading '${url.slice(0, LONGEST_URL_IN_MESSAGE)}'`;
  return Object.assign(new Error(message), { errno, code, url });
}

/** Loads the pages of one WebContents, keeps its frames up to date, and emits the events of both. */
export class Loading {
  isWaitingForResponse = false;
  /** Where the main frame has last set out for. */
  pendingUrl = "";
  readonly #contents: Contents;
  readonly #onNewDocument: () => void;
  #isLoading = false;
  /** Stands for a load that the app has asked for, until the page has begun it. */
  #starting: object | undefined;
  #hasHadLoad = false;
  #idle = deferred();
  #refusals = 0;
  #parsing: Disposable | undefined;

  constructor(contents: Contents, onNewDocument: () => void) {
    this.#contents = contents;
    this.#onNewDocument = onNewDocument;
  }

  get isLoading(): boolean {
    return this.#isLoading || this.#starting !== undefined;
  }

  /** Whether the present document is about to give way to another. */
  get isAwaitingDocument(): boolean {
    return this.isWaitingForResponse || this.#starting !== undefined;
  }

  /** Resolves once a page has loaded, which is when Electron runs a script. */
  async whenIdle(): Promise<void> {
    if (this.isLoading || !(this.#hasHadLoad || this.#contents.getURL())) await this.#idle.promise;
  }

  /** Adds the events that cost something only once they have a listener. */
  watch(): void {
    const contents = this.#contents;
    const { navigation, driver } = remoteOf(contents);
    whileListened(contents, ["will-navigate", "will-frame-navigate", "will-redirect", "did-redirect-navigation"], () =>
      navigation.guard(fromHost(contents, (frameId, url, isRedirect) => this.#allows(frameId, url, isRedirect))),
    );
    whileListened(contents, ["did-navigate", "did-frame-navigate"], () => navigation.watchResponses());
    const failed = ({ frameId, url, error }: Record<"frameId" | "url" | "error", string>): void => {
      const args = this.#failureOf(frameId, shownUrl(url), error);
      contents.emit("did-fail-provisional-load", eventWith({}), ...args);
      if (error !== "ERR_ABORTED") contents.emit("did-fail-load", eventWith({}), ...args);
    };
    whileListened(contents, ["did-fail-load", "did-fail-provisional-load"], () =>
      driver.notify("onLoadError", fromHost(contents, failed)),
    );
  }

  /** An app need not handle the rejection, since "did-fail-load" tells of it too. */
  load(given: string, options: LoadUrlOptions): Promise<void> {
    const url = URL.parse(given)?.href;
    const refusals = this.#refusals;
    const outcome = url ? this.#start(url, options) : Promise.resolve("ERR_INVALID_URL");
    const loaded = this.#during(outcome).then((code) => {
      if (!code) return;
      // No navigation began, so nothing else reports these.
      if (!url || refusals !== this.#refusals) this.#emitFailure(url ?? given, code);
      throw loadError(code, url ?? given);
    });
    loaded.catch((error) => "errno" in error || console.error(error));
    return loaded;
  }

  reload(ignoreCache: boolean): void {
    if (this.#contents.getURL()) this.#during(viewOf(this.#contents).reload({ ignoreCache })).catch(ignore);
  }

  /** Returns whether the page is unloaded although it objects. */
  overrulesObjection(): boolean {
    const isOverruled = isPrevented(this.#contents, "will-prevent-unload");
    if (!isOverruled) this.#refusals++;
    return isOverruled;
  }

  readonly listener: NavigationListener = {
    frameAttached: (frameId, parentId) => {
      const contents = this.#contents;
      const frame = new WebFrameMain(contents, frameId, this.#frame(parentId) ?? null);
      recordOf(contents).frames.set(frameId, frame);
      whileListened(frame, ["dom-ready"], () => this.#watchParsing());
      contents.emit("frame-created", eventWith({}), { frame });
    },
    frameDetached: (frameId) => void recordOf(this.#contents).frames.delete(frameId),
    loadingChanged: (isLoading) => {
      this.#isLoading = isLoading;
      this.isWaitingForResponse = isLoading;
      if (isLoading) this.#starting = undefined;
      else this.#hasHadLoad = true;
      this.#wake();
      this.#contents.emit(isLoading ? "did-start-loading" : "did-stop-loading", eventWith({}));
    },
    started: (frameId, url, isSameDocument) => {
      if (!isSameDocument && this.#isMain(frameId)) {
        this.#starting = undefined;
        this.isWaitingForResponse = true;
        this.pendingUrl = url;
      }
      this.#emitNavigation("did-start-navigation", frameId, url, isSameDocument);
    },
    committed: (commit) => this.#commit(commit),
    originFound: (frameId, origin) => void Object.assign(this.#frame(frameId) ?? {}, { origin: shownUrl(origin) }),
    movedInPage: (frameId, url) => {
      Object.assign(this.#frame(frameId) ?? {}, { url: shownUrl(url) });
      this.#contents.emit("did-navigate-in-page", eventWith({}), shownUrl(url), ...this.#placeOf(frameId));
    },
    parsed: (frameId) => {
      this.#frame(frameId)?.emit("dom-ready");
      if (this.#isMain(frameId)) this.#contents.emit("dom-ready", eventWith({}));
    },
    loaded: (frameId) => {
      const isMain = this.#isMain(frameId);
      this.#contents.emit("did-frame-finish-load", eventWith({}), ...this.#placeOf(frameId));
      if (isMain && !this.#contents.isDestroyed()) this.#contents.emit("did-finish-load", eventWith({}));
    },
  };

  #start(url: string, options: LoadUrlOptions): Promise<string | undefined> {
    const { navigation } = remoteOf(this.#contents);
    const isForAnotherProgram = isExternal(url) && !customSchemes.has(schemeOf(url));
    return isForAnotherProgram ? navigation.handOver(url) : navigation.load(url, loadOptionsFor(url, options));
  }

  /** One watch serves all frames, so it stays. */
  #watchParsing(): undefined {
    this.#parsing ??= remoteOf(this.#contents).navigation.watchParsing();
  }

  async #during<T>(load: Promise<T>): Promise<T> {
    const starting = {};
    this.#starting = starting;
    try {
      return await load;
    } finally {
      if (this.#starting === starting) this.#starting = undefined;
      this.#hasHadLoad = true;
      this.#wake();
    }
  }

  #wake(): void {
    if (this.isLoading) return;
    this.#idle.resolve();
    this.#idle = deferred();
  }

  #commit({ frameId, url: given, name, origin, isError, response }: Commit): void {
    const url = shownUrl(given);
    const isMain = this.#isMain(frameId);
    Object.assign(this.#frame(frameId) ?? {}, { url, name, origin: shownUrl(origin) });
    if (isMain) {
      this.isWaitingForResponse = false;
      this.#onNewDocument();
    }
    if (isError) return;
    const args = [url, response?.status ?? -1, response?.statusText ?? ""];
    this.#contents.emit("did-frame-navigate", eventWith({}), ...args, ...this.#placeOf(frameId));
    if (isMain) this.#contents.emit("did-navigate", eventWith({}), ...args);
  }

  #allows(frameId: string, url: string, isRedirect: boolean): boolean {
    const allows = (name: string): boolean => !this.#emitNavigation(name, frameId, url, false);
    if (!isRedirect) return allows("will-frame-navigate") && (!this.#isMain(frameId) || allows("will-navigate"));
    if (!allows("will-redirect")) return false;
    allows("did-redirect-navigation");
    return true;
  }

  /** Gives the facts both as the event's fields and as the older arguments. Returns whether a listener prevented it. */
  #emitNavigation(name: string, frameId: string, given: string, isSameDocument: boolean): boolean {
    const url = shownUrl(given);
    const frame = this.#frame(frameId) ?? null;
    const initiator = name.endsWith("-navigate") ? frame : undefined;
    const event = eventWith({ url, isSameDocument, isMainFrame: this.#isMain(frameId), frame, initiator });
    this.#contents.emit(name, event, url, isSameDocument, ...this.#placeOf(frameId));
    return event.defaultPrevented;
  }

  #emitFailure(url: string, code: string): void {
    const contents = this.#contents;
    fromHost(contents, () =>
      contents.emit("did-fail-load", eventWith({}), ...this.#failureOf(recordOf(contents).targetId, url, code)),
    )();
  }

  #failureOf(frameId: string, url: string, code: string): unknown[] {
    return [errnoOf(code), code, url, ...this.#placeOf(frameId)];
  }

  #placeOf(frameId: string): [isMainFrame: boolean, processId: number, routingId: number] {
    return [this.#isMain(frameId), this.#contents.id, this.#frame(frameId)?.routingId ?? -1];
  }

  #frame(frameId: string): WebFrameMain | undefined {
    return frameOf(this.#contents, frameId) as WebFrameMain | undefined;
  }

  #isMain(frameId: string): boolean {
    return this.#frame(frameId)?.parent === null;
  }
}
