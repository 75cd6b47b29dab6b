import type { Protocol } from "devtools-protocol";
import { afterPromises } from "../base/after-promises.ts";
import { BezelError } from "../base/errors.ts";
import { LiveSet } from "../base/live-set.ts";
import { Scope } from "../base/scope.ts";
import { Topic } from "../base/topic.ts";
import { need } from "./domains.ts";
import { isRefusal } from "./errors.ts";
import type { Session } from "./session.ts";
import { ifFramed } from "./target-tree.ts";

/** The JavaScript globals of one document, in the page's own world or in an isolated one. */
export class Realm {
  readonly session: Session;
  readonly id: number;
  readonly frameId: string;
  /** The isolated world's name, or "" for the page's own. */
  readonly world: string;
  /** The document's origin, as Chromium reports it. */
  readonly origin: string;
  readonly ended = new Topic();
  readonly #uniqueId: string;
  alive = true;

  constructor(session: Session, { id, uniqueId, origin, name, auxData }: Protocol.Runtime.ExecutionContextDescription) {
    this.session = session;
    this.id = id;
    this.#uniqueId = uniqueId;
    this.origin = origin;
    this.frameId = auxData?.frameId;
    this.world = auxData?.isDefault ? "" : name || "unnamed";
  }

  evaluate(params: Protocol.Runtime.EvaluateRequest): Promise<Protocol.Runtime.EvaluateResponse> {
    return this.#whileAlive(() =>
      this.session.send("Runtime.evaluate", { ...params, uniqueContextId: this.#uniqueId }),
    );
  }

  call(params: Protocol.Runtime.CallFunctionOnRequest): Promise<Protocol.Runtime.CallFunctionOnResponse> {
    const where = params.objectId ? {} : { uniqueContextId: this.#uniqueId };
    return this.#whileAlive(() => this.session.send("Runtime.callFunctionOn", { ...params, ...where }));
  }

  /** Calls a function whose outcome changes nothing for the caller. */
  tell(params: Protocol.Runtime.CallFunctionOnRequest): void {
    if (this.alive) this.session.post("Runtime.callFunctionOn", { ...params, uniqueContextId: this.#uniqueId });
  }

  /** Makes the error for a call that failed because this realm ended. */
  failure(): BezelError {
    const { session } = this;
    if (session.state !== "open") return session.failure(session.state);
    return new BezelError("closed", "The document went away before the call had finished.");
  }

  end(): void {
    this.alive = false;
    this.ended.emit();
  }

  async #whileAlive<T>(send: () => Promise<T>): Promise<T> {
    if (!this.alive) throw this.failure();
    let watch: Disposable | undefined;
    try {
      // Chromium never answers a call that waits for a promise in an iframe that is then removed.
      return await new Promise<T>((resolve, reject) => {
        watch = this.ended.on(() => {
          const failure = this.failure();
          // The answer may have come just before, in the same read of the pipe.
          afterPromises(() => reject(failure));
        });
        send().then(resolve, reject);
      });
    } catch (error) {
      throw isRefusal(error, "document-gone") ? this.failure() : error;
    } finally {
      watch?.[Symbol.dispose]();
    }
  }
}

/** The realms of a view's frames. */
export class Realms extends LiveSet<Realm> {
  readonly #bySession = new WeakMap<Session, Map<number, Realm>>();

  constructor(sessions: LiveSet<Session>) {
    super();
    sessions.each(ifFramed((session) => this.#follow(session)));
  }

  byId(session: Session, id: number): Realm | undefined {
    return this.#bySession.get(session)?.get(id);
  }

  inFrame(frameId: string, world = ""): Realm | undefined {
    return [...this].findLast((realm) => realm.frameId === frameId && realm.world === world);
  }

  #follow(session: Session): Disposable {
    const realms = new Map<number, Realm>();
    this.#bySession.set(session, realms);
    const end = (id: number): void => {
      const realm = realms.get(id);
      realms.delete(id);
      realm?.end();
    };
    const endAll = (): void => [...realms.keys()].forEach(end);
    const scope = new Scope(
      session.on("Runtime.executionContextCreated", ({ context }) => {
        end(context.id);
        const realm = new Realm(session, context);
        realms.set(realm.id, realm);
        realm.ended.on(this.add(realm).remove);
      }),
      session.on("Runtime.executionContextDestroyed", ({ executionContextId }) => end(executionContextId)),
      session.on("Runtime.executionContextsCleared", endAll),
      session.crashed.on(endAll),
      need(session, "Runtime"),
    );
    scope.defer(endAll);
    return scope;
  }
}
