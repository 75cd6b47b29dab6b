import { isGone } from "../../../base/errors.ts";
import type { View } from "../../../index.ts";
import { type Preloads, preloadsOf, type Realm } from "../../../internal.ts";
import type { Callback } from "../../../rpc/values.ts";
import { isStillAt } from "../same-origin.ts";
import { evaluateInPage, pathOfFile } from "./page-calls.ts";
import type { PreloadOptions } from "./scripts.ts";

/** Hears a preload's call. `document` is a number for the document that has made it. */
export type Receive = (document: number, name: string, ...args: unknown[]) => unknown;

/** Carries messages between the app's thread and the preloads of one view, and numbers their documents. */
export class PreloadedDocuments {
  readonly #view: View;
  readonly #preloads: Preloads;
  readonly #realms = new Map<number, Realm>();
  readonly #receive: Receive;
  #lastNumber = 0;

  constructor(view: View, receive: Receive) {
    this.#view = view;
    this.#preloads = preloadsOf(view);
    this.#receive = receive;
    this.#preloads.serve((realm) => this.#serve(realm));
  }

  /** Reads the preloads for the documents to come. */
  setPreloads(options: PreloadOptions): void {
    const read = async () => await (await import("./scripts.ts")).scriptsFor(options);
    this.#preloads.set(options.paths.length > 0 ? read() : Promise.resolve(undefined));
  }

  /** Returns the number of the main frame's document, if that has a preload and is of the same origin as `url`. */
  current(url: string): number | undefined {
    const realm = this.#realmAt(url);
    if (realm) this.#preloads.linkTo(realm);
    return [...this.#realms].find(([, each]) => each === realm)?.[0];
  }

  /** Sends to a document by its number, or to the present one by its URL. A message for one that has gone is dropped. */
  async send(document: number | string, name: string, args: unknown[]): Promise<void> {
    const realm = typeof document === "string" ? this.#realmAt(document) : this.#realms.get(document);
    try {
      if (realm) await this.#preloads.linkTo(realm)?.callInOrder(name, args);
    } catch (error) {
      if (!isGone(error)) throw error;
    }
  }

  /** The page may have gone elsewhere since the app last heard of it, and must not get what was meant for `url`. */
  #realmAt(url: string): Realm | undefined {
    return isStillAt(url, this.#view.url) ? this.#preloads.realm : undefined;
  }

  #serve(realm: Realm): (name: string) => Callback {
    const document = ++this.#lastNumber;
    this.#realms.set(document, realm);
    realm.ended.on(() => {
      this.#realms.delete(document);
      this.#receive(document, "end");
    });
    return (name) => {
      if (name === "evaluateInPage") return (code) => evaluateInPage(this.#preloads.pageRealmOf(realm), String(code));
      if (name === "pathOfFile") return () => pathOfFile(realm);
      return (...args) => this.#receive(document, name, ...args);
    };
  }
}

export const preloadHost = {
  preloadedDocuments: (view: View, receive: Receive): PreloadedDocuments => new PreloadedDocuments(view, receive),
};
