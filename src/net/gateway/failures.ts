import { codeOf, messageOf } from "../../base/errors.ts";
import { NET_ERROR, netErrorCode } from "../../cdp/errors.ts";
import { NetworkError } from "../../http/network-error.ts";
import { authorityOf } from "../../http/urls.ts";
import type { RequestLog } from "./request-log.ts";

/** Chromium reports one of these codes when the gateway fails a request, whatever the real cause was. */
const GATEWAY_FAILURE_CODES =
  /^ERR_(ACCESS_DENIED|TUNNEL_CONNECTION_FAILED|HTTP2_\w+|RESPONSE_HEADERS_MULTIPLE_CONTENT_LENGTH|CONNECTION_(CLOSED|RESET)|INCOMPLETE_CHUNKED_ENCODING|CONTENT_LENGTH_MISMATCH|EMPTY_RESPONSE)$/;

export interface Cause {
  /** A Chromium error name, such as "ERR_CONNECTION_REFUSED". */
  code: string;
  text: string;
  error?: unknown;
}

/** Turns the error that Chromium reports for a request into its real cause. */
export class Failures {
  readonly #log: RequestLog;

  constructor(log: RequestLog) {
    this.#log = log;
  }

  record(target: string, error: unknown): void {
    this.#log.open(target).failure = error;
  }

  forget(target: string): void {
    const record = this.#log.find(target);
    if (record) record.failure = undefined;
  }

  explain(url: string, chromiumError: string): Cause {
    const reported = netErrorCode(chromiumError);
    const code = reported === NET_ERROR.blockedByDevTools ? NET_ERROR.aborted : reported;
    // Chromium reports only ERR_ABORTED for a request whose certificate a handler refused.
    const refused = code === NET_ERROR.aborted && this.#log.find(url)?.failure;
    if (refused instanceof NetworkError && refused.code.startsWith("ERR_CERT"))
      return { code: refused.code, text: refused.code };
    const parsed = URL.parse(url);
    if (!parsed || !GATEWAY_FAILURE_CODES.test(code)) return { code, text: code };
    const byHost = this.#log.find(authorityOf(parsed))?.failure;
    const error = code === "ERR_TUNNEL_CONNECTION_FAILED" ? byHost : (this.#log.find(parsed.href)?.failure ?? byHost);
    if (error === undefined) return { code, text: code };
    if (error instanceof NetworkError) return { code: error.code, text: error.message, error };
    const name = codeOf(error) === "bad-encoding" ? "ERR_CONTENT_DECODING_FAILED" : "ERR_FAILED";
    return { code: name, text: `${name} (${messageOf(error)})`, error };
  }
}
