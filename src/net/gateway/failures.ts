import { BoundedMap } from "../../base/bounded-map.ts";
import { codeOf, messageOf } from "../../base/errors.ts";
import { NET_ERROR, netErrorCode } from "../../cdp/errors.ts";
import { NetworkError } from "../../http/network-error.ts";
import { authorityOf } from "../../http/urls.ts";

const MOST_REMEMBERED = 500;

/** Chromium reports one of these codes when the gateway fails a request, whatever the real cause was. */
const GATEWAY_FAILURE_CODES =
  /^ERR_(ACCESS_DENIED|TUNNEL_CONNECTION_FAILED|HTTP2_\w+|RESPONSE_HEADERS_MULTIPLE_CONTENT_LENGTH|CONNECTION_(CLOSED|RESET)|INCOMPLETE_CHUNKED_ENCODING|CONTENT_LENGTH_MISMATCH|EMPTY_RESPONSE)$/;

export interface Cause {
  /** A Chromium error name, such as "ERR_CONNECTION_REFUSED". */
  code: string;
  text: string;
  error?: unknown;
}

/**
 * Remembers the real causes of recent failures, by URL or by "host:port", because Chromium learns only that the gateway
 * gave up.
 */
export class Failures {
  readonly #recent = new BoundedMap<string, unknown>(MOST_REMEMBERED);

  record(place: string, error: unknown): void {
    this.#recent.set(place, error);
  }

  forget(place: string): void {
    this.#recent.delete(place);
  }

  explain(url: string, chromiumError: string): Cause {
    const reported = netErrorCode(chromiumError);
    const code = reported === NET_ERROR.blockedByDevTools ? NET_ERROR.aborted : reported;
    // Chromium reports only ERR_ABORTED for a request whose certificate a handler refused.
    const refused = code === NET_ERROR.aborted && this.#recent.get(url);
    if (refused instanceof NetworkError && refused.code.startsWith("ERR_CERT"))
      return { code: refused.code, text: refused.code };
    const parsed = URL.parse(url);
    if (!parsed || !GATEWAY_FAILURE_CODES.test(code)) return { code, text: code };
    parsed.hash = "";
    const byHost = this.#recent.get(authorityOf(parsed));
    const error = code === "ERR_TUNNEL_CONNECTION_FAILED" ? byHost : (this.#recent.get(parsed.href) ?? byHost);
    if (error === undefined) return { code, text: code };
    if (error instanceof NetworkError) return { code: error.code, text: error.message, error };
    const name = codeOf(error) === "bad-encoding" ? "ERR_CONTENT_DECODING_FAILED" : "ERR_FAILED";
    return { code: name, text: `${name} (${messageOf(error)})`, error };
  }
}
