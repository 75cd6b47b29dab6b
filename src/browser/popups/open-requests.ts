import type { EventOf } from "../../base/handler-stack.ts";
import { cutToKeep, MiB } from "../../base/limits.ts";
import { Scope } from "../../base/scope.ts";
import type { Session } from "../../cdp/session.ts";
import { formKeeper } from "../../page/bundled.ts";
import type { ViewParts } from "../../view/assemble.ts";
import { watchPage } from "../../view/watch-page.ts";
import type { KeptForm } from "./same-view.ts";

const MOST_KEPT = 30;
const MAX_AGE = 10_000;
/** Chromium loads no longer URL. */
const LONGEST_URL = 2 * MiB;

type Details = Omit<EventOf<"onBeforePopup">, "frame">;

interface OpenRequest extends Details {
  opener: ViewParts;
  session: Session;
  /** Chromium names the frame only for a click. */
  frameId: string | undefined;
  /** The form whose submission asks for the popup. */
  form: KeptForm | undefined;
  time: number;
}

/** Records the popups that pages ask for, because the target that then arrives has no URL, name or features yet. */
export class OpenRequests {
  #all: OpenRequest[] = [];
  /** The form that each process is submitting. Its popup is asked for in the same task. */
  readonly #submitting = new WeakMap<Session, KeptForm | undefined>();

  watch(opener: ViewParts): Disposable {
    const scope = new Scope(
      opener.page.sessions.each((session) => this.#listen(opener, session)),
      opener.handlers.while(["onBeforePopup"], () =>
        watchPage<number | null>(opener.page, formKeeper, (id, _, realm) =>
          this.#submitting.set(realm.session, id === null ? undefined : { realm, id }),
        ),
      ),
    );
    scope.defer(() => {
      this.#all = this.#all.filter((each) => each.opener !== opener);
    });
    return scope;
  }

  /** Finds and forgets the request for a target that has arrived. A target that a click opened names no opener. */
  take(opener: ViewParts | undefined, openerFrameId: string | undefined): OpenRequest | undefined {
    const frame = opener?.page.frames.get(openerFrameId);
    const session = frame && opener?.page.frames.sessionOf(frame);
    // `window.open` waits for its target, so the last request is the right one. Any earlier one was blocked, as by a sandbox.
    const found = opener
      ? (this.#all.findLast((each) => each.session === session) ?? this.#all.findLast((each) => each.opener === opener))
      : this.#all.find((each) => each.frameId);
    this.#all = this.#all.filter((each) => each !== found);
    return found;
  }

  #listen(opener: ViewParts, session: Session): Disposable {
    const record = (details: Details, frameId?: string): void => {
      const time = performance.now();
      this.#all = [
        ...this.#all.filter((each) => time - each.time < MAX_AGE).slice(-MOST_KEPT),
        {
          ...details,
          url: cutToKeep(details.url, LONGEST_URL),
          name: cutToKeep(details.name),
          opener,
          session,
          frameId,
          form: this.#submitting.get(session),
          time,
        },
      ];
      this.#submitting.delete(session);
    };
    return new Scope(
      session.on("Page.windowOpen", ({ url, windowName, windowFeatures: features, userGesture }) =>
        record({
          url: url || "about:blank",
          name: windowName === "_blank" ? "" : windowName,
          features,
          userGesture,
          disposition: features.includes("toolbar") ? "tab" : "window",
        }),
      ),
      // This is the only event for a middle click, or a click with a modifier key.
      session.on("Page.frameRequestedNavigation", ({ url, disposition: given, frameId }) => {
        const disposition = given === "newTab" ? "tab" : "window";
        if (given.startsWith("new")) record({ url, name: "", features: [], userGesture: true, disposition }, frameId);
      }),
    );
  }
}
