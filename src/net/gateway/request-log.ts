import { isUtf8 } from "node:buffer";
import { BoundedMap } from "../../base/bounded-map.ts";
import type { HandlerStack } from "../../base/handler-stack.ts";
import { withoutFragment } from "../../base/url-text.ts";
import { copyHeaders } from "../../http/headers.ts";
import { type Incoming, isNavigation } from "../../http/request.ts";
import type { Reply } from "../../http/response.ts";
import { shortKey } from "./short-key.ts";

const MOST_REMEMBERED = 2048;
/** A request that is answered from the cache never takes its handlers, so only the latest ones are kept. */
const MOST_COOKIE_HANDLERS = 256;
/** Chromium adds these after the point at which a request is paused. They must not be part of a second request. */
const ADDED_LATE = ["cookie", "accept-encoding", "if-none-match", "if-modified-since"];

/** A response that may turn out to be a download. Its headers are read only if it does. */
export interface DocumentResponse {
  readonly method: string;
  requestHeaders(): Headers;
  headers(): Headers;
}

/** What one side knows of a request, and the other side needs. */
export interface RequestRecord {
  /** The real cause of a failure. Chromium learns only that the gateway gave up. */
  failure?: unknown;
  /** The handlers of each view that has this request under way and an `onSaveCookie`. */
  cookieHandlers?: HandlerStack[];
  /** Chromium decides what is a download, but reports none of its headers. */
  document?: DocumentResponse;
  /** A Content-Disposition that is not UTF-8, which the DevTools protocol garbles. */
  exactDisposition?: string | undefined;
  /** Resolves when the body has passed, to the `bad-encoding` error of its content coding if it has one. */
  codingVerdict?: Promise<unknown> | undefined;
}

/**
 * The gateway and the DevTools protocol each see a request, and Chromium sends no id that both could read. A header
 * with one would mean pausing every request. So a request's identity is its target: its URL without the fragment, or
 * the "host:port" of a tunnel. Both sides keep what they learn in the one record of that target.
 */
export class RequestLog {
  readonly #records = new BoundedMap<string, RequestRecord>(MOST_REMEMBERED);

  /** Returns the record of a target, if anything has been noted of it. Most requests never get one. */
  find(target: string): RequestRecord | undefined {
    return this.#records.get(keyOf(target));
  }

  /** Returns the record of a target in order to note something in it. */
  open(target: string): RequestRecord {
    const key = keyOf(target);
    const record = this.#records.get(key) ?? {};
    this.#records.set(key, record);
    return record;
  }

  /** Tells the gateway whose `onSaveCookie` to ask about one response from this URL. */
  addCookieHandlers(url: string, handlers: HandlerStack): void {
    const record = this.open(url);
    record.cookieHandlers = [...(record.cookieHandlers ?? []), handlers].slice(-MOST_COOKIE_HANDLERS);
  }

  /** Notes the head of any response that the gateway can read. */
  noteResponse(url: string, { headers }: Pick<Reply, "headers">): void {
    const disposition = headers.get("content-disposition") ?? undefined;
    const isGarbled = disposition !== undefined && !isUtf8(Buffer.from(disposition, "latin1"));
    const record = isGarbled ? this.open(url) : this.find(url);
    if (record) record.exactDisposition = isGarbled ? disposition : undefined;
  }

  /** Notes a hosted name's response if it may be a download, because a view does not always pause its documents. */
  noteHosted(request: Incoming, { status, headers }: Reply): void {
    // On an insecure origin, the request of a link with `download` is known only by its lack of Accept.
    if (status !== 200 || (request.headers.has("accept") && !isNavigation(request))) return;
    const { method, headers: sent } = request;
    this.open(request.url).document = {
      method,
      requestHeaders: () => copyHeaders(sent, ...ADDED_LATE),
      headers: () => copyHeaders(headers),
    };
  }
}

function keyOf(target: string): string {
  return shortKey(withoutFragment(target));
}
