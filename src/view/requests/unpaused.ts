import { randomUUID } from "node:crypto";
import type { CookieJar } from "../../api/context.ts";
import type { RequestChanges, RequestDetails } from "../../api/handlers.ts";
import { checkOneOf } from "../../base/check.ts";
import type { HandlerStack } from "../../base/handler-stack.ts";
import { dispose, registration, Scope } from "../../base/scope.ts";
import type { RequestGuards } from "../../gateway/request-guards.ts";
import { copyHeaders } from "../../http/headers.ts";
import { NetworkError } from "../../http/network-error.ts";
import { changed, type Incoming, initiatorOf } from "../../http/request.ts";
import type { Reply } from "../../http/response.ts";
import { lazyStream, replayable } from "../../http/streams.ts";
import { wantsWebSocket } from "../../http/upgrade.ts";
import { parseWebUrl } from "../../http/urls.ts";
import { checkedReply, isResponse } from "../../serving/ask-provider.ts";
import { parseBody, parseMethod, replacementHeaders } from "./alter.ts";
import type { Requester } from "./requester.ts";
import { allowedCookies } from "./sent-cookies.ts";

/** These handlers can keep something from being sent. */
const GUARDS = ["onBeforeResourceLoad", "onSendCookie"] as const;
/** A view's own guards stay for this many milliseconds after it has closed, for the beacons that it sent last. */
const GUARD_AFTERLIFE = 5000;
/** The gateway needs these to carry the request on, whatever headers a handler returns. */
const TRANSPORT_HEADER = /^(upgrade|content-length|sec-websocket-(key|version))$/;

interface WatchedView {
  handlers: HandlerStack;
  frames: NonNullable<Requester["frames"]>;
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
    const view = { handlers: handlers.unmutedCopy(scope), frames };
    this.#views.add(view);
    scope.defer(() => this.#views.delete(view));
    return registration(() => {
      if (this.#hasOwnGuard(view)) setTimeout(() => dispose(scope), GUARD_AFTERLIFE).unref();
      else dispose(scope);
    });
  }

  /** Resolves to a handler's response, or to the request that is to be sent. Rejects if a handler cancels it. */
  async ask(given: Incoming): Promise<Reply | Incoming> {
    let request = given;
    for (const handlers of this.#stacksFor(given)) {
      const outcome = await this.#askBeforeLoad(handlers, request);
      if ("status" in outcome) return outcome;
      request = await this.#filterCookies(handlers, outcome);
    }
    return request;
  }

  #hasOwnGuard({ handlers }: WatchedView): boolean {
    return GUARDS.some((name) => handlers.withHandler(name).length > this.#context.withHandler(name).length);
  }

  /** The gateway knows at most a request's origin. So every view that it may be from has a say. */
  #stacksFor(request: Incoming): HandlerStack[] {
    const origin = initiatorOf(request);
    const views = [...this.#views];
    const showing = views.filter(({ frames }) => frames.all().some(({ url }) => URL.parse(url)?.origin === origin));
    const guarded = (showing.length > 0 ? showing : views).filter((view) => this.#hasOwnGuard(view));
    const asked = guarded.length === 0 && showing.length === 1 && wantsWebSocket(request) ? showing : guarded;
    return asked.length > 0 ? asked.map(({ handlers }) => handlers) : [this.#context];
  }

  async #askBeforeLoad(handlers: HandlerStack, request: Incoming): Promise<Reply | Incoming> {
    const { method, signal } = request;
    const isSocket = wantsWebSocket(request);
    const url = isSocket ? request.url.replace(/^http/, "ws") : request.url;
    const body = request.body && replayable(request.body);
    const identity = { id: randomUUID(), resourceType: isSocket ? "websocket" : "other", frame: undefined };
    const details = (): RequestDetails =>
      Object.assign(
        new Request(url, { method, headers: [...request.headers], body: body?.(), signal, duplex: "half" }),
        identity,
      );
    const answer = await handlers.decide("onBeforeResourceLoad", () => ({ request: details() }));
    if (answer === "cancel" || (isResponse(answer) && answer.type === "error"))
      throw new NetworkError("ERR_ABORTED", "onBeforeResourceLoad cancelled the request");
    if (isResponse(answer)) return checkedReply(answer, url);
    const unread = body ? changed(request, { body: body() }) : request;
    if (typeof answer === "object") return applyChanges(unread, answer);
    checkOneOf("The answer of onBeforeResourceLoad", answer, ["allow", "cancel"]);
    return unread;
  }

  async #filterCookies(handlers: HandlerStack, request: Incoming): Promise<Incoming> {
    const url = wantsWebSocket(request) ? request.url.replace(/^http/, "ws") : request.url;
    const sent = request.headers.get("cookie");
    if (!sent || !handlers.has("onSendCookie")) return request;
    const headers = copyHeaders(request.headers);
    headers.set("cookie", await allowedCookies(handlers, url, sent, await this.#cookies().list(request.url)));
    return applyChanges(request, { headers });
  }
}
