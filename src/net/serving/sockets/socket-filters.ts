import type { Registration } from "../../../api/common.ts";
import type { SocketFilter, UrlMatch } from "../../../api/resources.ts";
import { checkFunction } from "../../../base/check.ts";
import { registration } from "../../../base/scope.ts";
import { Topic } from "../../../base/topic.ts";
import type { Incoming, Network } from "../../../http/request.ts";
import type { Reply } from "../../../http/response.ts";
import { takeOverOf, upgradeResponse, wantsWebSocket } from "../../../http/upgrade.ts";
import { type Matcher, matcherOf } from "../../../http/url-match.ts";

function socketUrlOf(httpUrl: string): string {
  return httpUrl.replace(/^http/, "ws");
}

/** The gateway spells a handshake's URL with http, while the page, and so the program, spells it with ws. */
function socketMatcherOf(match: UrlMatch): Matcher {
  if (typeof match === "string") return matcherOf(match.replace(/^ws/i, "http"));
  const { test, authorities } = matcherOf(match);
  return { authorities, test: ({ href }) => test(new URL(socketUrlOf(href))) };
}

/** A context's WebSocket filters, in the order added. */
export class SocketFilters {
  readonly added = new Topic<void>();
  readonly #entries = new Set<{ matcher: Matcher; filter: SocketFilter }>();
  readonly #report: (error: unknown) => void;

  constructor(report: (error: unknown) => void) {
    this.#report = report;
  }

  add(match: UrlMatch, filter: SocketFilter): Registration {
    const entry = { matcher: socketMatcherOf(match), filter };
    checkFunction("The filter", filter);
    this.#entries.add(entry);
    this.added.emit();
    return registration(() => this.#entries.delete(entry));
  }

  hosts(authority: string): boolean {
    return [...this.#entries].some(({ matcher }) => matcher.authorities?.includes(authority) ?? true);
  }

  covers(request: Incoming): boolean {
    return this.#entries.size > 0 && wantsWebSocket(request);
  }

  /** Gets the answer to a handshake from `fetch`. If that accepts it, the matching filters are put on the connection. */
  async apply(request: Incoming, fetch: Network): Promise<Reply> {
    const filters = [...this.#entries]
      .filter(({ matcher }) => matcher.test(new URL(request.url)))
      .map((entry): SocketFilter => {
        const { filter } = entry;
        return (message, details) => (this.#entries.has(entry) ? filter(message, details) : undefined);
      });
    if (filters.length === 0) return fetch(request);
    const { FilteredSocket } = await import("./filtered-socket.ts");
    const reply = await fetch(request);
    const takeOver = takeOverOf(reply);
    if (!takeOver) return reply;
    const options = { url: socketUrlOf(request.url), filters, report: this.#report };
    return upgradeResponse((page) => takeOver(new FilteredSocket(page, options).start()));
  }
}
