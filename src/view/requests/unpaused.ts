import { randomUUID } from "node:crypto";
import type { CookieJar } from "../../api/context.ts";
import type { RequestChanges, RequestDetails } from "../../api/handlers.ts";
import { checkOneOf } from "../../base/check.ts";
import type { HandlerStack } from "../../base/handler-stack.ts";
import { dispose, registration, Scope } from "../../base/scope.ts";
import { copyHeaders } from "../../http/headers.ts";
import { NetworkError } from "../../http/network-error.ts";
import { changed, type Incoming, initiatorOf } from "../../http/request.ts";
import type { Reply } from "../../http/response.ts";
import { discard, lazyStream, replayable } from "../../http/streams.ts";
import { wantsWebSocket } from "../../http/upgrade.ts";
import { parseWebUrl } from "../../http/urls.ts";
import type { RequestGuards } from "../../net/gateway/request-guards.ts";
import { checkedReply, isResponse } from "../../net/serving/ask-provider.ts";
import { parseBody, parseMethod, replacementHeaders } from "./alter.ts";
import type { Requester } from "./requester.ts";
import { allowedCookies } from "./sent-cookies.ts";

/** These handlers can keep something from being sent. */
const GUARDS = ["onBeforeResourceLoad", "onSendCookie"] as const;
/** A view counts as a source for this many milliseconds after it has closed, for the beacons that it sent last. */
const GUARD_AFTERLIFE = 5000;
/** The gateway needs these to carry the request on, whatever headers a handler returns. */
const TRANSPORT_HEADER = /^(upgrade|content-length|sec-websocket-(key|version))$/;

interface WatchedView {
  handlers: HandlerStack;
  frames: NonNullable<Requester["frames"]>;
  isClosed: boolean;
}

type Answer = Response | RequestChanges | undefined;

const cancelled = (): NetworkError => new NetworkError("ERR_ABORTED", "onBeforeResourceLoad cancelled the request");

/** Returns a request's URL as its page wrote it. */
function urlOf(request: Incoming): string {
  return wantsWebSocket(request) ? request.url.replace(/^http/, "ws") : request.url;
}

function applyChanges(request: Incoming, { url, method, headers, body }: RequestChanges): Incoming {
  const next = headers === undefined ? copyHeaders(request.headers) : replacementHeaders(request.headers, headers);
  for (const [name, value] of request.headers) if (TRANSPORT_HEADER.test(name)) next.set(name, value);
  const bytes = body === undefined ? undefined : parseBody(body);
  if (bytes) next.set("content-length", String(bytes.length));
  return changed(request, {
    headers: next,
    ...(url !== undefined && { url: parseWebUrl("The new URL", url.replace(/^ws/, "http")).href, isFromPage: false }),
    ...(method !== undefined && { method: parseMethod(method) }),
    ...(bytes && { body: lazyStream(() => [bytes]) }),
  });
}

/** Asks the handlers about the requests that Chromium has not paused, when they reach the gateway. */
export class UnpausedRequests {
  readonly #context: HandlerStack;
  readonly #guards: RequestGuards;
  readonly #cookies: () => CookieJar;
  readonly #views = new Set<WatchedView>();

  constructor(context: HandlerStack, guards: RequestGuards, cookies: () => CookieJar) {
    this.#context = context;
    this.#guards = guards;
    this.#cookies = cookies;
  }

  /** Has the gateway look out for such requests while the requester has a guard. */
  watch({ handlers, frames }: Requester): Disposable {
    const scope = new Scope(handlers.while([...GUARDS], () => this.#guards.hold()));
    if (!frames) return scope;
    const view = { handlers: handlers.unmutedCopy(scope), frames, isClosed: false };
    this.#views.add(view);
    scope.defer(() => this.#views.delete(view));
    return registration(() => {
      view.isClosed = true;
      const hasOwnGuards = [...this.#views].some((each) => this.#hasOwnGuard(each));
      if (hasOwnGuards) setTimeout(() => dispose(scope), GUARD_AFTERLIFE).unref();
      else dispose(scope);
    });
  }

  /** Resolves to a handler's response, or to the request that is to be sent. Rejects if a handler cancels it. */
  async ask(given: Incoming): Promise<Reply | Incoming> {
    const sources = this.#sourcesOf(given);
    const guarded = sources.filter((view) => this.#hasOwnGuard(view));
    const only = sources.length === 1 && (guarded.length === 1 || wantsWebSocket(given)) ? sources[0] : undefined;
    let request = given;
    for (const handlers of only ? [] : guarded.map((view) => view.handlers.withoutParent())) {
      const [answer, unread] = await this.#askBeforeLoad(handlers, request);
      // This view may not be the source, so its headers, which may be secret, and its responses go unused.
      if (isResponse(answer)) discard(answer);
      if (isResponse(answer) || answer?.url !== undefined) throw cancelled();
      request = await this.#filterCookies(handlers, unread);
    }
    const handlers = only?.handlers ?? this.#context;
    const [answer, unread] = await this.#askBeforeLoad(handlers, request);
    if (isResponse(answer)) return checkedReply(answer, urlOf(request));
    return this.#filterCookies(handlers, answer ? applyChanges(unread, answer) : unread);
  }

  #hasOwnGuard({ handlers }: WatchedView): boolean {
    return GUARDS.some((name) => handlers.withHandler(name).length > this.#context.withHandler(name).length);
  }

  /** Lists the views that a request may be from. The gateway knows at most its origin. */
  #sourcesOf(request: Incoming): WatchedView[] {
    const origin = initiatorOf(request);
    const views = [...this.#views].filter(({ isClosed }) => !isClosed || !wantsWebSocket(request));
    const shows = ({ frames }: WatchedView): boolean =>
      frames.all().some(({ url }) => URL.parse(url)?.origin === origin);
    const showing = origin === undefined ? [] : views.filter(shows);
    return showing.length > 0 ? showing : views;
  }

  /** Resolves to the handlers' response or changes, and to the request with its body unread. */
  async #askBeforeLoad(handlers: HandlerStack, request: Incoming): Promise<[Answer, Incoming]> {
    const { method, signal } = request;
    const isSocket = wantsWebSocket(request);
    const url = urlOf(request);
    const body = request.body && replayable(request.body);
    const identity = { id: randomUUID(), resourceType: isSocket ? "websocket" : "other", frame: undefined };
    const details = (): RequestDetails =>
      Object.assign(
        new Request(url, { method, headers: [...request.headers], body: body?.(), signal, duplex: "half" }),
        identity,
      );
    const answer = await handlers.decide("onBeforeResourceLoad", () => ({ request: details() }));
    if (answer === "cancel" || (isResponse(answer) && answer.type === "error")) throw cancelled();
    const unread = body ? changed(request, { body: body() }) : request;
    if (typeof answer === "object") return [answer, unread];
    checkOneOf("The answer of onBeforeResourceLoad", answer, ["allow", "cancel"]);
    return [undefined, unread];
  }

  async #filterCookies(handlers: HandlerStack, request: Incoming): Promise<Incoming> {
    const url = urlOf(request);
    const sent = request.headers.get("cookie");
    if (!sent || !handlers.has("onSendCookie")) return request;
    const headers = copyHeaders(request.headers);
    headers.set("cookie", await allowedCookies(handlers, url, sent, await this.#cookies().list(request.url)));
    return applyChanges(request, { headers });
  }
}
