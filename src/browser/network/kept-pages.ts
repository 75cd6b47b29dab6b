import type { Provider } from "../../api/resources.ts";
import { registration } from "../../base/scope.ts";
import { withoutHeaders } from "../../http/headers.ts";
import { type Incoming, isNavigation, type Network } from "../../http/request.ts";
import { type Reply, remake } from "../../http/response.ts";
import type { Mounted } from "../../net/serving/mounts.ts";
import type { Pipeline } from "../../net/serving/pipeline.ts";
import { type CachedHosts, hashOf } from "./cached-hosts.ts";

/** A stamp of any other format matches nothing, and so has the cache emptied. */
const FORMAT = 1;
const A_YEAR = 365 * 24 * 3600;

/**
 * Lets Chromium take a package's files from its cache without asking. That holds for as long as their stamp does, which
 * names the build and the way in which it is served. Every context compares the stamps in its profile with its own before
 * its first page loads and at each change, and empties the cache if one no longer holds.
 */
export class KeptPages {
  readonly #pipeline: Pipeline;
  readonly #cached: CachedHosts;
  readonly #clearCache: () => void;
  #package: { provider: Provider; build: string } | undefined;
  #stamps = new Map<Mounted, string>();
  #hasBegun = false;
  #suspensions = 0;

  constructor(pipeline: Pipeline, cached: CachedHosts, clearCache: () => void) {
    this.#pipeline = pipeline;
    this.#cached = cached;
    this.#clearCache = clearCache;
    const { mounts, filters, recorders, lookupChanged } = pipeline;
    for (const topic of [mounts.changed, filters.changed, recorders.changed, lookupChanged])
      topic.on(() => this.#update());
  }

  /** Names the provider of a package's pages. `index` is a text that differs between any two builds. */
  keep(provider: Provider, index: string): void {
    this.#package = { provider, build: `${FORMAT}.${hashOf(index)}` };
    this.#update();
  }

  /** Until the first page or worker exists, the program may still be adding the providers that it had in its last run. */
  begin(): undefined {
    if (this.#hasBegun) return;
    this.#hasBegun = true;
    this.#update();
  }

  /** Keeps nothing until the result is disposed, because a page would reuse a kept file from its memory, past all handlers. */
  suspend(): Disposable {
    const count = (step: number): void => {
      this.#suspensions += step;
      this.#update();
    };
    count(1);
    return registration(() => count(-1));
  }

  /** Resolves to the answer from `send`, which Chromium may keep if it is a package's file. */
  async answer(request: Incoming, send: Network): Promise<Reply> {
    const stamps = this.#stamps;
    const reply = await send(request);
    if (!reply.isSealed || stamps !== this.#stamps || (reply.status !== 200 && reply.status !== 304)) return reply;
    // The gateway has to see each document, which may turn out to be a download. An insecure origin tells no destination.
    if (isNavigation(request) || !request.headers.has("sec-fetch-dest")) return reply;
    const mounted = this.#pipeline.mounts.matching(new URL(request.url))[0]?.mounted;
    const stamp = mounted && stamps.get(mounted);
    if (!stamp || !this.#cached.addStamp(mounted.authority, stamp)) return reply;
    // A file's charset is checked, and may be converted, by what it is requested for.
    const headers = withoutHeaders(reply.headers)
      .set("cache-control", `max-age=${A_YEAR}`)
      .set("vary", "sec-fetch-dest");
    return remake(reply, headers);
  }

  #update(): void {
    if (!this.#hasBegun) return;
    this.#stamps = this.#presentStamps();
    const holding = [...this.#stamps.values()];
    const stale = this.#cached.stamps.filter((stamp) => !holding.includes(stamp));
    if (stale.length === 0) return;
    const build = this.#package?.build;
    // An app that changes how it serves its pages will do so again, and should not lose its whole cache in every run.
    if (build && stale.some((stamp) => stamp.startsWith(build))) this.#cached.noteChangeable(build);
    this.#stamps = this.#presentStamps();
    this.#clearCache();
  }

  #presentStamps(): Map<Mounted, string> {
    const stamps = new Map<Mounted, string>();
    if (!this.#package || this.#suspensions > 0 || this.#cached.isChangeable(this.#package.build)) return stamps;
    const { provider, build } = this.#package;
    const { mounts } = this.#pipeline;
    for (const mounted of mounts.of(provider)) {
      if (this.#pipeline.mayAlter(mounted.authority)) continue;
      const paths = [...mounts.askedBefore(mounted), mounted].map(({ segments }) => segments);
      stamps.set(mounted, `${build}.${hashOf(JSON.stringify([mounted.origin, paths]))}`);
    }
    return stamps;
  }
}
