import type { Context } from "../../api/context.ts";
import type { Mount } from "../../api/resources.ts";
import { Topic } from "../../base/topic.ts";
import { isBadAnswer } from "../../http/client.ts";
import { isFinal } from "../../http/conditions.ts";
import { copyHeaders } from "../../http/headers.ts";
import { typeByExtension } from "../../http/media-type.ts";
import { NetworkError } from "../../http/network-error.ts";
import { noteOwnAnswer } from "../../http/own-answers.ts";
import { noteRepeatedHeaders } from "../../http/repeated-headers.ts";
import { changed, type Incoming, type Network } from "../../http/request.ts";
import { plainStatus, type Reply, remake, toResponse } from "../../http/response.ts";
import { aliasOf, authorityOf, encodePath, parseWebUrl } from "../../http/urls.ts";
import { askProvider } from "./ask-provider.ts";
import { Filters } from "./filters.ts";
import { admits } from "./guard.ts";
import { Interceptors } from "./interceptors.ts";
import { type Match, Mounts } from "./mounts.ts";
import { SocketFilters } from "./sockets/socket-filters.ts";

/**
 * Turns a request into its response. The steps are the cross-origin guard, the URL filter, the providers, a 404 or the
 * network, and then the response filters.
 */
export class Pipeline {
  readonly mounts = new Mounts();
  readonly filters = new Filters();
  readonly socketFilters: SocketFilters;
  /** These see what the providers or the network answer, before any filter does. */
  readonly recorders = new Interceptors();
  /** These stand in for the network. */
  readonly replays = new Interceptors();
  /** Emits when the URL filter or the media type resolver has been set. */
  readonly lookupChanged = new Topic();
  #urlFilter: Context["urlFilter"];
  #mimeTypeResolver: Context["mimeTypeResolver"];
  readonly #network: Network;
  readonly #report: (error: unknown) => void;

  constructor(network: Network, report: (error: unknown) => void) {
    this.#network = (request) => this.replays.run(request, network);
    this.#report = report;
    this.socketFilters = new SocketFilters(report);
  }

  get urlFilter(): Context["urlFilter"] {
    return this.#urlFilter;
  }

  set urlFilter(filter) {
    this.#urlFilter = filter;
    this.lookupChanged.emit();
  }

  get mimeTypeResolver(): Context["mimeTypeResolver"] {
    return this.#mimeTypeResolver;
  }

  set mimeTypeResolver(resolver) {
    this.#mimeTypeResolver = resolver;
    this.lookupChanged.emit();
  }

  /** Whether anything but its providers has a part in the answers for "host:port". */
  mayAlter(authority: string): boolean {
    const isLookupChanged = !!(this.#urlFilter ?? this.#mimeTypeResolver);
    return isLookupChanged || this.filters.hosts(authority) || this.recorders.hosts(authority);
  }

  /** Whether requests to "host:port" have to come through here. */
  hosts(authority: string): boolean {
    return [this.mounts, this.filters, this.socketFilters, this.recorders, this.replays].some((step) =>
      step.hosts(authority),
    );
  }

  /** Answers a request. Rejects when the page should see a network error. */
  handle(request: Incoming): Promise<Reply> {
    const filters = this.socketFilters.covers(request) ? this.socketFilters : this.filters;
    return filters.apply(request, (whole) => this.recorders.run(whole, (seen) => this.#answer(seen, request)));
  }

  /** `original` is the request as the page sent it, before the filters took its Range and conditions out. */
  async #answer(request: Incoming, original: Incoming): Promise<Reply> {
    const network: Network = async (sent) => {
      // A provider's own Request has lost the headers' spelling, and the connection to which a login may belong.
      const { fields, connection } = original;
      const reply = await this.#network(sent.fields === fields ? sent : changed(sent, { fields, connection }));
      noteRepeatedHeaders(original, reply.headers);
      return reply;
    };
    let found: Reply | Incoming;
    try {
      found = await this.#provide(request, network);
    } catch (error) {
      request.signal.throwIfAborted();
      if (isBadAnswer(error)) throw error;
      this.#report(error);
      if (error instanceof NetworkError) throw error;
      return plainStatus(500);
    }
    if (!("status" in found)) return network(found);
    if (found.status === 0) throw new NetworkError("ERR_FAILED", "the provider answered with Response.error()");
    if (!isFinal(found)) noteOwnAnswer(original);
    const location = found.headers.get("location") ?? "";
    const alias = aliasOf(location);
    if (alias === location || !this.mounts.hosts(authorityOf(URL.parse(alias) ?? new URL(request.url)))) return found;
    const headers = copyHeaders(found.headers);
    headers.set("location", alias);
    return remake(found, headers);
  }

  /** Returns a response, or else the request to send to the network. */
  async #provide(request: Incoming, network: Network): Promise<Reply | Incoming> {
    const url = new URL(request.url);
    const covering = this.mounts.matching(url);
    const admitted = ({ mounted }: Match): boolean => admits(mounted, request, this.mounts);
    if (covering.length > 0 && !covering.some(admitted)) return plainStatus(403);

    const { urlFilter, mimeTypeResolver } = this;
    const filtered =
      urlFilter && this.mounts.hosts(authorityOf(url))
        ? parseWebUrl("The URL filter's result", urlFilter(request.url))
        : url;
    const matches = filtered === url ? covering : this.mounts.matching(filtered);
    let rest = request;
    for (const match of matches) {
      if (match.mounted.removed || !admitted(match)) continue;
      const outcome = await askProvider(match.mounted, rest, this.#mount(match, filtered, mimeTypeResolver, network));
      rest = outcome.rest;
      if (outcome.answer === "stop") break;
      if (outcome.answer) return outcome.answer;
    }
    const all = [...covering, ...matches];
    if (!all.every(admitted)) return plainStatus(403);
    return all.length === 0 || all.some(({ mounted }) => mounted.fallThrough) ? rest : plainStatus(404);
  }

  #mount({ mounted, path }: Match, url: URL, resolver: Pipeline["mimeTypeResolver"], network: Network): Mount {
    const urlOf = (file: string): string =>
      file === path ? url.href : `${mounted.origin}/${encodePath([...mounted.segments, file].join("/"))}`;
    return {
      path,
      mimeType: (file) => resolver?.(urlOf(file)) || typeByExtension(file),
      network: async (request) => toResponse(await network(request)),
    };
  }
}
