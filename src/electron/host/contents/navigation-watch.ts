import type { Protocol } from "devtools-protocol";
import { codeOf } from "../../../base/errors.ts";
import { Scope } from "../../../base/scope.ts";
import { withoutFragment } from "../../../base/url-text.ts";
import { aliasOf } from "../../../http/urls.ts";
import type { Frame, LoadOptions, Registration, View } from "../../../index.ts";
import {
  askAboutExternal,
  LoadError,
  need,
  type PageFrame,
  REVIVAL_URL,
  type Session,
  type ViewParts,
} from "../../../internal.ts";

export interface Commit {
  frameId: string;
  url: string;
  name: string;
  origin: string;
  /** The document stands in for one that could not be loaded. */
  isError: boolean;
  response: { status: number; statusText: string } | undefined;
}

/** Hears of a page's frames and loads, in order. The page never waits for it. */
export interface NavigationListener {
  frameAttached(frameId: string, parentId: string): unknown;
  frameDetached(frameId: string): unknown;
  loadingChanged(isLoading: boolean): unknown;
  started(frameId: string, url: string, isSameDocument: boolean): unknown;
  committed(commit: Commit): unknown;
  /** Tells a document's true origin before its scripts run. A sandbox or an opener can make that differ from its URL's. */
  originFound(frameId: string, origin: string): unknown;
  movedInPage(frameId: string, url: string): unknown;
  parsed(frameId: string): unknown;
  loaded(frameId: string): unknown;
}

type AllowNavigation = (frameId: string, url: string, isRedirect: boolean) => unknown;

export const idOf = (frame: Frame): string => (frame as PageFrame).id;

const spelled = (origin: string): string => (origin === "://" ? "null" : origin);

export const navigationWatches = new WeakMap<View, NavigationWatch>();

/** Follows the navigations of one page, and tells those that the page began from those that the app did. */
export class NavigationWatch {
  readonly #parts: ViewParts;
  readonly #listener: NavigationListener;
  /** The frames whose navigation is a step in history, or a reload that the app asked for. */
  readonly #returning = new Set<string>();
  readonly #committed = new Set<string>();
  #responses: Map<string, Commit["response"]> | undefined;
  #asked: { url: string } | undefined;
  #handedOver: string | undefined;
  #isReportedLoading = false;
  #isRestarting = false;
  #isBusy = false;
  #changes = 0;

  constructor(parts: ViewParts, listener: NavigationListener) {
    this.#parts = parts;
    this.#listener = listener;
    navigationWatches.set(parts.view, this);
    const { frames, realms, sessions, session } = parts.page;
    const attached = (frame: PageFrame): unknown => frame.parent && listener.frameAttached(frame.id, frame.parent.id);
    frames.all().forEach(attached);
    frames.attached.on(attached);
    frames.detached.on(({ id }) => {
      for (const each of [this.#returning, this.#committed]) each.delete(id);
      listener.frameDetached(id);
    });
    sessions.each((each) => this.#follow(each));
    realms.each(({ world, frameId, origin }) => void (world || listener.originFound(frameId, spelled(origin))));
    session.on("Page.domContentEventFired", () => this.#isRestarting || listener.parsed(frames.main.id));
    session.on("Page.loadEventFired", () => this.#isRestarting || listener.loaded(frames.main.id));
    session.crashed.on(() => void this.#stop());
    // A navigation that `beforeunload` has refused may never have begun to load.
    session.on("Page.javascriptDialogClosed", ({ result }) => result || this.#isBusy || this.#stop());
    // A popup is on its way before the app has it.
    if (parts.loads.isBetweenDocuments) this.#begin();
  }

  /** Resolves to the name of the network error, if the load fails. */
  async load(url: string, options: LoadOptions): Promise<string | undefined> {
    const asked = { url: withoutFragment(aliasOf(url)) };
    this.#asked = asked;
    try {
      await this.#parts.view.load(url, options);
      return undefined;
    } catch (error) {
      if (codeOf(error) === "bad-argument") throw error;
      return LoadError.networkErrorOf(error) ?? "ERR_FAILED";
    } finally {
      if (this.#asked === asked) this.#asked = undefined;
    }
  }

  /** Lets a navigation that is about to be cancelled and begun again count as one. */
  expectRestart(url: string): void {
    this.#isRestarting = true;
    this.#asked = { url: withoutFragment(url) };
  }

  /** Offers a URL that is for another program to the handlers. The page stays, and the load counts as failed. */
  async handOver(url: string): Promise<string> {
    this.#handedOver = url;
    await askAboutExternal(this.#parts.handlers, url, false);
    this.#handedOver = undefined;
    return "ERR_FAILED";
  }

  /** Makes redirects, and the navigations that the page begins, wait until `allow` has returned true. */
  guard(allow: AllowNavigation): Registration {
    const { view, page } = this.#parts;
    const decide = async (frameId: string, url: string, isRedirect: boolean): Promise<"cancel" | undefined> => {
      const isAsked = frameId === page.frames.main.id && withoutFragment(url) === this.#asked?.url;
      if (!isRedirect && (isAsked || this.#returning.has(frameId))) return undefined;
      return (await allow(frameId, url, isRedirect)) ? undefined : "cancel";
    };
    return view.use({
      onBeforeBrowse: ({ frame, url, redirect }) => decide(idOf(frame), url, redirect),
      onExternalProtocol: ({ url }) => (url === this.#handedOver ? undefined : decide(page.frames.main.id, url, false)),
    });
  }

  /** Gives each commit its HTTP status. That slows every request a little. */
  watchResponses(): Registration {
    const responses = new Map<string, Commit["response"]>();
    this.#responses = responses;
    const note = ({ type, frameId = "", response }: Protocol.Network.ResponseReceivedEvent): unknown =>
      type === "Document" &&
      response.url.startsWith("http") &&
      responses.set(frameId, { status: response.status, statusText: response.statusText });
    return this.#parts.page.sessions.each((session) =>
      session.hasFrames ? new Scope(need(session, "Network"), session.on("Network.responseReceived", note)) : undefined,
    );
  }

  /** Calls `parsed` for iframes too. */
  watchParsing(): Registration {
    const { sessions, frames } = this.#parts.page;
    const command = "Page.setLifecycleEventsEnabled";
    const note = ({ name, frameId }: Protocol.Page.LifecycleEventEvent): unknown =>
      name === "DOMContentLoaded" && this.#committed.has(frameId) && frameId !== frames.main.id
        ? this.#listener.parsed(frameId)
        : undefined;
    return sessions.each((session) =>
      session.hasFrames
        ? new Scope(
            session.on("Page.lifecycleEvent", note),
            session.keep([command, { enabled: true }], [command, { enabled: false }]),
          )
        : undefined,
    );
  }

  #follow(session: Session): Disposable {
    const listener = this.#listener;
    const { frames, programLoads } = this.#parts.page;
    return new Scope(
      session.on("Page.frameStartedNavigating", ({ frameId, url, navigationType }) => {
        // A navigation within the document is reported when it has happened, as the page's own are.
        if (url === REVIVAL_URL || /sameDocument/i.test(navigationType)) return;
        const isReload = navigationType.startsWith("reload") && programLoads.size > 0;
        this.#returning[isReload || /^(history|restore)/.test(navigationType) ? "add" : "delete"](frameId);
        this.#responses?.delete(frameId);
        if (frameId === frames.main.id) this.#begin();
        if (!this.#isRestarting) listener.started(frameId, url, false);
        this.#isRestarting = false;
      }),
      session.on("Page.frameStartedLoading", ({ frameId }) => {
        if (frameId !== frames.main.id) return;
        this.#isBusy = true;
        this.#begin();
      }),
      session.on("Page.frameNavigated", ({ frame }) => this.#commit(frame, session)),
      session.on("Page.navigatedWithinDocument", ({ frameId, url }) => {
        listener.started(frameId, url, true);
        listener.movedInPage(frameId, url);
      }),
      session.on("Page.frameStoppedLoading", ({ frameId }) => {
        // An iframe in its parent's process has no load event in the protocol.
        if (frameId === frames.main.id) void this.#stop();
        else if (this.#committed.delete(frameId)) listener.loaded(frameId);
      }),
    );
  }

  #commit({ id: frameId, securityOrigin, unreachableUrl }: Protocol.Page.Frame, session: Session): void {
    const frame = this.#parts.page.frames.get(frameId);
    if (!frame || frame.url === REVIVAL_URL) return;
    const response = this.#responses?.get(frameId);
    this.#responses?.delete(frameId);
    this.#returning.delete(frameId);
    this.#committed.add(frameId);
    if (!frame.parent) this.#asked = undefined;
    // The realm of a restored document, or of a popup's first, is there before the commit.
    const realm = this.#parts.page.realms.inFrame(frameId);
    const origin = spelled(realm?.session === session ? realm.origin : securityOrigin);
    // Chromium shows a page of its own for an HTTP error with no body, though that load has not failed.
    const isError = !!unreachableUrl && !(response && response.status >= 400);
    this.#listener.committed({ frameId, url: frame.url, name: frame.name, origin, isError, response });
  }

  #begin(): void {
    this.#changes++;
    this.#report(true);
  }

  async #stop(): Promise<void> {
    const change = ++this.#changes;
    this.#isBusy = false;
    // The failure of a load comes before its end.
    await this.#parts.loads.delivered();
    if (change === this.#changes && !this.#isRestarting) this.#report(false);
  }

  #report(isLoading: boolean): void {
    if (isLoading !== this.#isReportedLoading) this.#listener.loadingChanged(isLoading);
    this.#isReportedLoading = isLoading;
  }
}
