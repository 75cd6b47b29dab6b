import type { Protocol } from "devtools-protocol";
import type { Handlers } from "../../api/handlers.ts";
import { BoundedMap } from "../../base/bounded-map.ts";
import { isGone } from "../../base/errors.ts";
import { dispose, registration, Scope } from "../../base/scope.ts";
import { need } from "../../cdp/domains.ts";
import { isRefusal } from "../../cdp/errors.ts";
import { intercept, type Overrides, type Paused } from "../../cdp/interception.ts";
import type { Session } from "../../cdp/session.ts";
import { ifFramed } from "../../cdp/target-tree.ts";
import { afterResponse } from "./after.ts";
import { authAnswerer, watchCertificates } from "./auth.ts";
import { beforeRequest } from "./before.ts";
import { localPatterns, notePages } from "./local-access.ts";
import { pauseOf } from "./pause.ts";
import { keepBodies } from "./read-body.ts";
import type { Requester } from "./requester.ts";
import type { RequestServices } from "./services.ts";

/** Everything that `watchRequests` needs. */
export interface RequestWatch extends Requester, RequestServices {}

const PER_REQUEST_HANDLERS: (keyof Handlers)[] = [
  "onBeforeResourceLoad",
  "onResourceLoadComplete",
  "onSendCookie",
  "onSaveCookie",
  "onAuthRequired",
];

/** A dedicated worker's requests pause in the session of the page that started it, so its own session is left alone. */
function canIntercept({ target }: Session): boolean {
  return target.type !== "worker" && target.type !== "worklet";
}

/** Returns the narrowest patterns that serve the present handlers, because each pause slows a request. */
function handlerPatterns({ handlers, captures, urlPrefixes }: RequestWatch): Protocol.Fetch.RequestPattern[] {
  const at = (
    requestStage: "Request" | "Response",
    all: boolean,
    documents: boolean,
  ): Protocol.Fetch.RequestPattern[] =>
    (all || documents ? urlPrefixes : []).map((prefix) => ({
      urlPattern: `${prefix}*`,
      requestStage,
      resourceType: all ? undefined : "Document",
    }));
  return [
    ...at("Request", handlers.has(...PER_REQUEST_HANDLERS), handlers.has("onBeforeBrowse")),
    ...at(
      "Response",
      handlers.has("onResourceRedirect", "onResourceResponse") || captures.size > 0,
      handlers.has("onExternalProtocol", "onAuthRequired"),
    ),
  ];
}

/** Returns what the context's own checks need to see. */
function checkPatterns({ guards, localNetwork }: RequestWatch): Protocol.Fetch.RequestPattern[] {
  // Beside a guarded view the others pause their requests too, or the gateway would take those for the guarded one's.
  return guards.isOn ? [{ urlPattern: "http*" }] : localPatterns(localNetwork);
}

/** Runs the request handlers for one session, pausing only what they need to see. */
function watchSession(watch: RequestWatch, session: Session, gestures: BoundedMap<string, boolean>): Disposable {
  const { handlers, inFlight, captures, challenges } = watch;
  let answersAuth = false;
  const declined = new BoundedMap<string, boolean>(64);

  async function onPaused(event: Paused, overrides: Overrides): Promise<boolean> {
    if (!watch.urlPrefixes.some((prefix) => event.request.url.startsWith(prefix))) return false;
    const pause = pauseOf(watch, session, event, overrides);
    const isRequest = event.responseStatusCode === undefined && event.responseErrorReason === undefined;
    if (isRequest && answersAuth) challenges.notePaused(event);
    if (isRequest && handlers.has("onResourceLoadComplete")) inFlight.begin(pause);
    const verdict = await (isRequest
      ? beforeRequest(pause, watch, !!gestures.get(event.networkId ?? ""))
      : afterResponse(pause, watch, !!declined.get(event.requestId))
    ).catch((error) => {
      // The page may cancel a request while a handler is still deciding, and that is no error.
      if (!isGone(error) && !isRefusal(error, "request-gone")) handlers.report(error);
      return "cancel";
    });
    // "Aborted" leaves a page and its history as they were. It does not suit a script, which Chromium would request
    // again.
    const errorReason = event.resourceType === "Document" ? "Aborted" : "BlockedByClient";
    if (verdict === "cancel") session.tell("Fetch.failRequest", { requestId: event.requestId, errorReason });
    return verdict !== undefined;
  }

  let current: { key: string; rule: Disposable | undefined } = { key: "", rule: undefined };
  const onAuth = authAnswerer(session, handlers, declined, watch.logins);
  const update = (): void => {
    const wanted = [...handlerPatterns(watch), ...prompts.patterns()];
    const answered = [...wanted, ...challenges.patterns(wanted.length > 0)];
    const patterns = [...answered, ...checkPatterns(watch)];
    // A pause for the checks alone must leave the user Chromium's password prompt.
    answersAuth = answered.length > 0;
    const key = JSON.stringify([patterns, answersAuth]);
    if (key === current.key) return;
    const old = current.rule;
    current = {
      key,
      rule:
        patterns.length > 0
          ? intercept(session, { patterns, turn: "handlers", onPaused, ...(answersAuth && { onAuth }) })
          : undefined,
    };
    dispose(old);
  };
  const prompts = watch.unattendedPrompts.follow(session, update);
  update();
  return new Scope(
    prompts,
    // Chromium cannot begin to pause the requests of a shared worker that is already running, so interception is
    // switched on from the start, with a pattern that matches nothing.
    session.target.type === "shared_worker" ? intercept(session, { patterns: [{ urlPattern: "none:" }] }) : undefined,
    registration(() => dispose(current.rule)),
    handlers.onChange(update),
    ...[captures.resized, watch.guards.changed, watch.localNetwork.changed, challenges.changed].map((topic) =>
      topic.on(update),
    ),
    notePages(session, watch.localNetwork),
  );
}

/** Keeps what `start` returns for as long as there is any capture. */
function whileCapturing({ captures }: RequestWatch, start: () => Disposable): Disposable {
  let started: Disposable | undefined;
  const update = (): void => {
    if (captures.size > 0) started ??= start();
    else {
      dispose(started);
      started = undefined;
    }
  };
  update();
  return new Scope(
    registration(() => dispose(started)),
    captures.resized.on(update),
  );
}

/**
 * Runs the request handlers and captures for a view, or for a context's workers. A request is paused only if a handler
 * or one of the context's checks needs to see it.
 */
export function watchRequests(watch: RequestWatch): Disposable {
  const { sessions, handlers, inFlight, hostEveryName, challenges, socketLogins, keptPages } = watch;
  const gestures = new BoundedMap<string, boolean>(32);
  const watchGestures = (session: Session): Disposable =>
    new Scope(
      need(session, "Network"),
      session.on(
        "Network.requestWillBeSent",
        ({ requestId, type, hasUserGesture }) => type === "Document" && gestures.set(requestId, !!hasUserGesture),
      ),
    );
  return new Scope(
    watch.unpaused.watch(watch),
    handlers.while(["onBeforeResourceLoad", "onResourceResponse"], () => keptPages.suspend()),
    whileCapturing(watch, () => keptPages.suspend()),
    sessions.each(() => keptPages.begin()),
    handlers.while(["onSaveCookie"], hostEveryName),
    handlers.while(["onAuthRequired"], () => challenges.expect()),
    handlers.while(["onAuthRequired"], () => sessions.each((session) => socketLogins.follow(session, handlers))),
    handlers.while(["onResourceLoadComplete"], () => sessions.each((session) => inFlight.follow(session))),
    handlers.while(["onBeforeBrowse"], () => sessions.each(ifFramed(watchGestures))),
    handlers.while(["onCertificateError"], () =>
      sessions.each(ifFramed((session) => watchCertificates(session, handlers, watch))),
    ),
    whileCapturing(watch, () => sessions.each((session) => new Scope(need(session, "Network"), keepBodies(session)))),
    sessions.each((session) => (canIntercept(session) ? watchSession(watch, session, gestures) : undefined)),
  );
}
