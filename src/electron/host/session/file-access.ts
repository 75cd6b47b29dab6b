import { BoundedMap } from "../../../base/bounded-map.ts";
import { Scope } from "../../../base/scope.ts";
import { phraseOf } from "../../../http/response.ts";
import {
  intercept,
  need,
  type Paused,
  requestHeaders,
  requestIdOf,
  type Session,
  toBinaryHeaders,
  toHeaders,
} from "../../../internal.ts";

/** The Origin header of a file's requests. No other page can send it. */
export const FILE_ORIGIN = "file://";
const MOST_FOLLOWED = 4096;
const FOLDER = /^file:[^?]*\/(\?|$)/;
const SCRIPTED = (["Request", "Response"] as const).flatMap((requestStage) =>
  (["XHR", "Fetch", "EventSource"] as const).map((resourceType) => ({
    urlPattern: "http*",
    resourceType,
    requestStage,
  })),
);

const isResponse = (event: Paused): boolean => !!(event.responseStatusCode ?? event.responseErrorReason);

/** Lets `origin` read a response, whatever its headers said. */
export function allowOrigin(headers: Headers, origin: string): Headers {
  headers.set("access-control-expose-headers", [...headers.keys()].join());
  headers.set("access-control-allow-origin", origin);
  headers.set("access-control-allow-credentials", "true");
  return headers;
}

/** Returns the headers that allow what a preflight request asks for, or undefined for any other request. */
export function preflightAnswer(method: string, asked: Pick<Headers, "get">): Headers | undefined {
  const wanted = method === "OPTIONS" && asked.get("access-control-request-method");
  if (!wanted) return undefined;
  const headers = allowOrigin(new Headers(), asked.get("origin") ?? "null");
  headers.set("access-control-allow-methods", wanted);
  headers.set("access-control-allow-headers", asked.get("access-control-request-headers") ?? "");
  return headers;
}

/** Keeps a worker from listing a folder. Chromium pauses none of a worker's requests for files, but can block them. */
export function hideFolders(worker: Session): Disposable {
  const network = need(worker, "Network");
  worker.setUp("Network.setBlockedURLs", { urlPatterns: [{ urlPattern: "file://*/{*/}?", block: true }] });
  return network;
}

/**
 * Gives pages from files what Electron does, where a stock Chromium differs. Their scripts may read from any server,
 * without CORS, and they cannot list a folder.
 */
export class FileAccess {
  /** The Origin of each request from a file, which becomes "null" after a redirect between two servers. */
  readonly #origins = new BoundedMap<string, string>(MOST_FOLLOWED);

  /** Opens a response to the file that asked for it. Returns false if no file did. */
  open(id: string, headers: Headers): boolean {
    const origin = this.#origins.get(id);
    return !!origin && !!allowOrigin(headers, origin);
  }

  /** A server's responses are paused only once the session has shown a file. */
  follow(session: Session, isFromFile: boolean): Disposable {
    const scope = new Scope();
    let isLifted = false;
    const liftCors = (): void => {
      if (!isLifted) scope.add(this.#liftCors(session));
      isLifted = true;
    };
    if (isFromFile) liftCors();
    scope.add(
      intercept(session, {
        patterns: [
          { urlPattern: "file:*", resourceType: "Document" },
          { urlPattern: "file:*/" },
          { urlPattern: "file:*/\\?*" },
        ],
        turn: "first",
        async onPaused({ requestId, request: { url } }) {
          if (url.startsWith("file:")) liftCors();
          if (!FOLDER.test(url)) return false;
          await session.send("Fetch.failRequest", { requestId, errorReason: "Failed" });
          return true;
        },
      }),
    );
    return scope;
  }

  #liftCors(session: Session): Disposable {
    return new Scope(
      intercept(session, {
        patterns: SCRIPTED,
        turn: "first",
        onPaused: (event) => !isResponse(event) && this.#begin(session, event),
      }),
      intercept(session, { patterns: [], onPaused: (event) => this.#finish(session, event) }),
    );
  }

  async #begin(session: Session, event: Paused): Promise<boolean> {
    const { requestId, request } = event;
    const asked = requestHeaders(request);
    const origin = asked.get("origin");
    if (!origin || !(origin === FILE_ORIGIN || this.#origins.has(requestIdOf(event)))) return false;
    this.#origins.set(requestIdOf(event), origin);
    const answer = preflightAnswer(request.method, asked);
    if (answer)
      await session.send("Fetch.fulfillRequest", {
        requestId,
        responseCode: 204,
        binaryResponseHeaders: toBinaryHeaders(answer),
      });
    return !!answer;
  }

  async #finish(session: Session, event: Paused): Promise<boolean> {
    const { requestId, responseStatusCode: responseCode, responseStatusText } = event;
    const headers = toHeaders(event.responseHeaders);
    if (!responseCode || !this.open(requestIdOf(event), headers)) return false;
    const responsePhrase = responseStatusText || phraseOf(responseCode);
    await session.send("Fetch.continueResponse", {
      requestId,
      responseCode,
      responsePhrase,
      binaryResponseHeaders: toBinaryHeaders(headers),
    });
    return true;
  }
}
