import type { Registration } from "../../api/common.ts";
import type { RequestDetails } from "../../api/handlers.ts";
import type { UrlMatch } from "../../api/resources.ts";
import { promised } from "../../base/async.ts";
import { checkFunction } from "../../base/check.ts";
import { LiveSet } from "../../base/live-set.ts";
import { copyHeaders } from "../../http/headers.ts";
import { hasNoBody, toResponse } from "../../http/response.ts";
import { type Matcher, matcherOf } from "../../http/url-match.ts";
import type { Failures } from "../../net/gateway/failures.ts";
import { BodyCopy } from "./body-copy.ts";
import type { Pause } from "./pause.ts";
import { copyBody } from "./read-body.ts";

type Listener = (response: Response, request: RequestDetails) => unknown;

/** A context's `capture` registrations. */
export class Captures extends LiveSet<{ matcher: Matcher; listener: Listener }> {
  readonly #failures: Failures;

  constructor(failures: Failures) {
    super();
    this.#failures = failures;
  }

  register(match: UrlMatch, listener: Listener): Registration {
    const matcher = matcherOf(match);
    checkFunction("The listener", listener);
    return this.add({ matcher, listener });
  }

  /**
   * Hands a paused response to each listener that matches it. Resolves when the response may go on to the page. `known`
   * is the body, if a handler supplied it.
   */
  async offer(pause: Pause, status: number, headers: Headers, known?: Uint8Array): Promise<void> {
    const { report } = pause.requester.handlers;
    const { url, method } = pause.event.request;
    const copies: BodyCopy[] = [];
    for (const { matcher, listener } of this) {
      promised(async () => {
        if (!matcher.test(new URL(url))) return;
        const copy = method === "HEAD" || hasNoBody(status) ? undefined : new BodyCopy();
        if (copy) copies.push(copy);
        const plain = headers.has("content-encoding")
          ? copyHeaders(headers, "content-encoding", "content-length")
          : headers;
        const response = toResponse({
          status,
          statusText: pause.event.responseStatusText,
          headers: plain,
          body: copy?.stream ?? null,
        });
        await listener(Object.defineProperty(response, "url", { value: url }), pause.details());
      }).catch(report);
    }
    if (copies.length > 0) await copyBody(pause, this.#failures, headers, copies, known);
  }
}
