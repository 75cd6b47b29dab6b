import type { View } from "../api/view.ts";
import { Queue } from "../base/async.ts";
import type { HandlerStack } from "../base/handler-stack.ts";
import { dispose, Scope } from "../base/scope.ts";
import type { Realm } from "../cdp/realms.ts";
import { addDocumentScript } from "../cdp/scripts.ts";
import { preloadGate } from "../page/bundled.ts";
import { PRELOAD_BINDING, PRELOAD_RUNTIME, PRELOAD_WORLD } from "../page/preload-settings.ts";
import { linesOf } from "../rpc/batches.ts";
import type { Callback } from "../rpc/values.ts";
import type { Bridge } from "./bridge/bridge.ts";
import { type DocumentLink, linkDocument } from "./bridge/document-link.ts";
import { openPreloadSocket } from "./bridge/preload-socket.ts";
import type { Page } from "./page.ts";
import type { ViewServices } from "./services.ts";

export interface PreloadScripts {
  /** This runs first, in the page's own world. */
  page: string;
  isolated: string[];
  mayBlock: boolean;
}

/** Returns the functions that the preloads of one document may call, by name. */
export type ServePreload = (realm: Realm) => (name: string) => Callback;

interface PreloadParts {
  view: View;
  page: Page;
  handlers: HandlerStack;
  bridge: Bridge;
}

const byView = new WeakMap<View, Preloads>();

export const preloadsOf = (view: View): Preloads => byView.get(view) as Preloads;

/**
 * Runs scripts in an isolated world of each document of a view's main frame, before the page's own, and links them to
 * the program. Only that world has the link, and Chromium says which document a call is from.
 */
export class Preloads implements Disposable {
  readonly #parts: PreloadParts;
  readonly #services: Pick<ViewServices, "exposures" | "sockets">;
  readonly #links = new WeakMap<Realm, DocumentLink | undefined>();
  readonly #updates = new Queue();
  #serve: ServePreload | undefined;
  #installed: Disposable | undefined;
  #scripts: PreloadScripts | undefined;
  #gate: Disposable | undefined;
  #skipsBlank = false;

  constructor(parts: PreloadParts, services: Pick<ViewServices, "exposures" | "sockets">) {
    this.#parts = parts;
    this.#services = services;
    const { view, page } = parts;
    byView.set(view, this);
    if (view.opener && preloadsOf(view.opener).#serve)
      this.#gate = page.sessions.each((session) => (session === page.session ? this.#holdDocuments() : undefined));
  }

  /** The realm of the preloads in the main frame's present document. */
  get realm(): Realm | undefined {
    const { realms, frames } = this.#parts.page;
    return this.#scripts && realms.inFrame(frames.main.id, PRELOAD_WORLD);
  }

  /** The page's own realm in the document of `realm`, while that is still there. */
  pageRealmOf(realm: Realm): Realm {
    const own = realm.alive && this.#parts.page.realms.inFrame(realm.frameId);
    if (!own) throw realm.failure();
    return own;
  }

  serve(serve: ServePreload): void {
    const { session, realms } = this.#parts.page;
    this.#serve = serve;
    session.on("Runtime.bindingCalled", ({ name, payload, executionContextId }) => {
      const link = name === PRELOAD_BINDING ? this.linkTo(realms.byId(session, executionContextId)) : undefined;
      if (link) for (const line of linesOf(payload)) link.receive(line);
    });
  }

  /** Sets the scripts of later documents, which the view's next load waits for. A new popup runs them at once. */
  set(coming: Promise<PreloadScripts | undefined>): void {
    const { page, handlers } = this.#parts;
    const reported = coming.catch((error) => void handlers.report(error));
    const updated = this.#updates.run(async () => {
      const scripts = await reported;
      if (this.#gate) await this.#openGate(scripts);
      else this.#install(scripts, false);
    });
    if (!this.#gate) page.session.backlog.add(updated);
  }

  /** Leaves a new popup's blank document without preloads, and resolves once they are in force for the next. */
  async skipBlankDocument(): Promise<void> {
    this.#skipsBlank = true;
    await this.#updates.run(() => this.#parts.page.settled());
  }

  [Symbol.dispose](): void {
    dispose(this.#gate);
  }

  /**
   * A popup is on its way to its first document before the program has chosen its preloads, and Chromium holds back
   * commands until that document is there. So the document pauses.
   */
  #holdDocuments(): Disposable {
    const { page, bridge } = this.#parts;
    const blocking = bridge.blockingIn(page.session);
    const scope = new Scope(blocking.enable(), this.#addScript(`${preloadGate}()`, PRELOAD_WORLD, false));
    scope.defer(blocking.begin());
    return scope;
  }

  async #openGate(scripts: PreloadScripts | undefined): Promise<void> {
    const { session } = this.#parts.page;
    const caughtUp = (): Promise<unknown> => session.send("Runtime.getIsolateId").catch(session.note);
    // Set-up that is held back would make every other operation on the view wait for the navigation.
    await caughtUp();
    this.#install(scripts, !this.#skipsBlank);
    await caughtUp();
    dispose(this.#gate);
    this.#gate = undefined;
  }

  #install(scripts: PreloadScripts | undefined, now: boolean): void {
    const { page, bridge } = this.#parts;
    // A hung page would never take the same scripts again, and a load must still be able to leave it.
    if (JSON.stringify(scripts) === JSON.stringify(this.#scripts)) return;
    this.#scripts = scripts;
    const old = this.#installed;
    if (scripts)
      page.session.setUp("Runtime.addBinding", { name: PRELOAD_BINDING, executionContextName: PRELOAD_WORLD });
    this.#installed = new Scope(
      scripts?.mayBlock ? bridge.blockingIn(page.session).enable() : undefined,
      scripts && this.#addScript(scripts.page, undefined, now),
      ...(scripts?.isolated ?? []).map((source) => this.#addScript(source, PRELOAD_WORLD, now)),
    );
    dispose(old);
  }

  #addScript(source: string, world: string | undefined, now: boolean): Disposable | undefined {
    return addDocumentScript(this.#parts.page.session, `if (top === window) ${source}`, { world, now });
  }

  linkTo(realm: Realm | undefined): DocumentLink | undefined {
    const { page, handlers, bridge } = this.#parts;
    const frame = page.frames.main;
    if (!this.#serve || !realm?.alive || realm.world !== PRELOAD_WORLD || realm.frameId !== frame.id) return undefined;
    if (this.#links.has(realm)) return this.#links.get(realm);
    const { exposures, sockets } = this.#services;
    const receiver = `${PRELOAD_RUNTIME}.receive`;
    const blocked = bridge.blockingIn(page.session).begin;
    // The program never hears from the empty document that revives a crashed page.
    const find = page.revivals.size > 0 ? undefined : this.#serve(realm);
    const openSocket = (secret: string): Promise<void> => openPreloadSocket(realm, secret);
    const link =
      find && linkDocument({ realm, frame, handlers, exposures, sockets, receiver, blocked, openSocket, find });
    this.#links.set(realm, link);
    return link;
  }
}
