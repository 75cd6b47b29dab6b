import type { ViewOptions } from "../../api/view.ts";
import { deferred, settlesWithin } from "../../base/async.ts";
import { ignore, isGone } from "../../base/errors.ts";
import type { EventOf } from "../../base/handler-stack.ts";
import { dispose } from "../../base/scope.ts";
import { intercept, type Paused } from "../../cdp/interception.ts";
import type { Session } from "../../cdp/session.ts";
import { followTargets } from "../../cdp/target-tree.ts";
import { isExternal } from "../../http/urls.ts";
import { openExternal } from "../../platform/open-external.ts";
import type { WindowBackend } from "../../surfaces/backend.ts";
import { configure, type ViewParts } from "../../view/assemble.ts";
import { askAboutExternal } from "../../view/schemes/ask-external.ts";
import type { ViewServices } from "../../view/services.ts";
import { type Placement, placementOf } from "../../view/surface/placement.ts";
import { PageView } from "../../view/view.ts";
import { OpenRequests } from "./open-requests.ts";
import { PopupLimit } from "./popup-limit.ts";
import { type KeptForm, loadInOpener } from "./same-view.ts";

function sizeIn(features: string[]): ViewOptions {
  const side = (name: string): number | undefined => {
    const value = Number(features.find((feature) => feature.startsWith(`${name}=`))?.slice(name.length + 1));
    return value > 0 ? Math.min(Math.max(Math.round(value), 100), 4096) : undefined;
  };
  return Object.fromEntries(
    Object.entries({ width: side("width"), height: side("height") }).filter(([, value]) => value),
  );
}

/** Turns the pages that Chromium opens by itself into views, once `onBeforePopup` has allowed them. */
export class Popups {
  readonly #services: ViewServices;
  readonly #windows: WindowBackend;
  readonly #add: (popup: ViewParts) => void;
  readonly #limit = new PopupLimit();
  readonly #requests = new OpenRequests();

  constructor(services: ViewServices, windows: WindowBackend, add: (popup: ViewParts) => void) {
    this.#services = services;
    this.#windows = windows;
    this.#add = add;
  }

  watch(opener: ViewParts): Disposable {
    return this.#requests.watch(opener);
  }

  /** Takes a paused page that the program did not ask for. */
  receive(session: Session, views: Iterable<ViewParts>): void {
    const openerFrame = session.target.openerFrameId ?? session.target.openerId;
    const known = [...views].find(({ page }) => page.frames.get(openerFrame));
    const request = this.#requests.take(known, openerFrame);
    const opener = known ?? request?.opener;
    const popup = PageView.create(this.#services, session, opener?.view);
    if (!opener) {
      // A page with no opener was made by a DevTools client on the debug port.
      configure(popup, {});
      this.#add(popup);
      followTargets(session, popup.page.sessions);
      this.#present(popup, {}, {});
      return;
    }
    const { url = "about:blank", name = "", features = [], disposition = "tab", userGesture = false } = request ?? {};
    const frame = opener.page.frames.get(request?.frameId ?? openerFrame) ?? opener.page.frames.main;
    const event = { url, name, features, disposition, userGesture, frame };
    void this.#decide(popup, opener, event, request?.form).catch((error) => {
      if (!isGone(error)) opener.handlers.report(error);
      return this.#discard(popup);
    });
  }

  async #decide(
    popup: ViewParts,
    opener: ViewParts,
    event: EventOf<"onBeforePopup">,
    form: KeptForm | undefined,
  ): Promise<void> {
    const { session } = popup.page;
    const { url } = event;
    const refused = !this.#limit.admits(popup, opener) || (isExternal(url) && !this.#services.schemes.has(url));
    const accept = (given: ViewOptions): void => {
      const { width, height, scale, transparent, frameRate, pixelFormat, handlers } = opener.surface.options;
      // A nested popup that is given no size fills its parent, whatever size its opener has or its page asks for.
      const size = given.parent ? {} : { width, height, ...sizeIn(event.features) };
      const options = { scale, transparent, frameRate, pixelFormat, ...size, ...given };
      const placement = placementOf(options);
      this.#windows.checkOptions(options);
      if (handlers && given.handlers) popup.handlers.use(handlers);
      const demanded = { width: given.width, height: given.height, x: given.x, y: given.y, state: given.state };
      this.#present(popup, placement, demanded);
      configure(popup, { handlers, ...options });
      this.#add(popup);
    };
    if (!refused && !opener.handlers.has("onBeforePopup")) {
      accept({});
      return followTargets(session, popup.page.sessions);
    }

    // A paused popup would block its opener. So it is resumed, and its requests and handlers wait for the answer.
    const [first, verdict] = [deferred<Paused>(), deferred<boolean>()];
    popup.handlers.holdUntil(verdict.promise);
    const hold = intercept(session, {
      patterns: [{ urlPattern: "*" }],
      turn: "first",
      async onPaused(paused) {
        first.resolve(paused);
        if (await verdict.promise) return false;
        session.tell("Fetch.failRequest", { requestId: paused.requestId, errorReason: "Aborted" });
        return true;
      },
    });
    // Handlers that come with the answer must see the request that is held.
    using _watching = popup.handlers.use({ onBeforeBrowse: () => undefined, onResourceLoadComplete: () => undefined });
    followTargets(session, popup.page.sessions);
    let accepted = false;
    try {
      const answer = refused ? "cancel" : ((await opener.handlers.decide("onBeforePopup", event)) ?? "allow");
      if (answer === "allow" || typeof answer === "object") {
        session.assertOpen();
        accept(answer === "allow" ? {} : answer);
        accepted = true;
        return;
      }
      const isWebUrl = /^https?:/.test(url);
      // If the popup were closed while its request is paused, Chromium would send the request after all.
      const held = isWebUrl && (await settlesWithin(first.promise, 2000)) ? await first.promise : undefined;
      if (held)
        await session.send("Fetch.failRequest", { requestId: held.requestId, errorReason: "Aborted" }).catch(ignore);
      verdict.resolve(false);
      await this.#discard(popup);
      if (refused && isExternal(url)) await askAboutExternal(opener.handlers, url, event.userGesture, event.frame);
      if (answer === "same-view" && url !== "about:blank") await loadInOpener(opener, url, held, form);
      if (answer === "system" && isWebUrl) await openExternal(url);
    } finally {
      verdict.resolve(accepted);
      if (accepted) dispose(hold);
    }
  }

  /** Gives a popup its window. Until it has one, its other changes and the program's calls wait. */
  #present(
    { page: { session }, surface, handlers, closer }: ViewParts,
    placement: Partial<Placement>,
    demanded: Partial<Placement>,
  ): void {
    const presented = surface.exclusively(async () => {
      await this.#windows.adopt(session, placement, demanded).catch(session.note);
      await surface.present();
    });
    session.backlog.add(
      presented.catch((error) => {
        if (!isGone(error)) handlers.report(error);
        void closer.force();
      }),
    );
  }

  #discard(popup: ViewParts): Promise<unknown> {
    popup.handlers.mute();
    return popup.closer.force();
  }
}
