import { messageOf } from "../base/errors.ts";
import { NetworkError } from "../resources/network-error.ts";
import { authorityOf } from "../resources/urls.ts";

const KEPT = 500;

/** What Chromium says when it was the gateway that failed a request. */
const VAGUE =
  /^ERR_(TUNNEL_CONNECTION_FAILED|HTTP2_\w+|RESPONSE_HEADERS_MULTIPLE_CONTENT_LENGTH|CONNECTION_(CLOSED|RESET)|INCOMPLETE_CHUNKED_ENCODING|CONTENT_LENGTH_MISMATCH|EMPTY_RESPONSE)$/;

export interface Cause {
  /** A Chromium error name, such as "ERR_CONNECTION_REFUSED". */
  code: string;
  text: string;
  error?: unknown;
}

/** The true causes of recent failures, by URL or by "host:port". Chromium learns only that the gateway gave up. */
export class Failures {
  readonly #recent = new Map<string, unknown>();

  record(place: string, error: unknown): void {
    this.#recent.delete(place);
    this.#recent.set(place, error);
    if (this.#recent.size > KEPT) this.#recent.delete(this.#recent.keys().next().value as string);
  }

  forget(place: string): void {
    this.#recent.delete(place);
  }

  explain(url: string, chromiumError: string): Cause {
    const code = chromiumError.replace(/^net::/, "");
    const parsed = URL.parse(url);
    if (!parsed || !VAGUE.test(code)) return { code, text: code };
    parsed.hash = "";
    const byHost = this.#recent.get(authorityOf(parsed));
    const error = code === "ERR_TUNNEL_CONNECTION_FAILED" ? byHost : (this.#recent.get(parsed.href) ?? byHost);
    if (error === undefined) return { code, text: code };
    if (error instanceof NetworkError) return { code: error.code, text: error.message, error };
    return { code: "ERR_FAILED", text: `ERR_FAILED (${messageOf(error)})`, error };
  }
}
