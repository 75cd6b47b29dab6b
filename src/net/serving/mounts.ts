import type { Registration } from "../../api/common.ts";
import type { Provider, ServeOptions } from "../../api/resources.ts";
import { check, checkFunction } from "../../base/check.ts";
import { registration } from "../../base/scope.ts";
import { Topic } from "../../base/topic.ts";
import { authorityOf, parseWebUrl, segmentsOf } from "../../http/urls.ts";
import { checkServeOptions } from "./serve-options.ts";

export interface Mounted {
  readonly origin: string;
  readonly authority: string;
  readonly segments: readonly string[];
  readonly provider: Provider;
  readonly order: number;
  readonly id: string | undefined;
  readonly fallThrough: boolean;
  readonly allowOrigins: readonly string[] | "all";
  /** This holds one controller for each request that the provider has yet to answer. */
  readonly attempts: Set<AbortController>;
  removed: boolean;
}

export interface Match {
  mounted: Mounted;
  path: string;
}

/** Checks a list of origins that the program gave, and spells them as browsers do. */
export function parseOrigins(name: string, origins: readonly string[] | "all"): readonly string[] | "all" {
  check(origins === "all" || Array.isArray(origins), name, 'a list of origins, or "all"', origins);
  return origins === "all" ? origins : origins.map((origin) => parseWebUrl(`Each of ${name}`, origin).origin);
}

/**
 * The app's own origins are those that it serves whole. Overriding one file of a site does not make that site the
 * app's.
 */
function servesWholeOrigin({ segments, fallThrough }: Mounted): boolean {
  return segments.length === 0 && !fallThrough;
}

/** A context's providers, in the order in which they are asked. */
export class Mounts {
  /** Emits the "host:port" whose providers have changed. */
  readonly changed = new Topic<string>();
  /** The mounts of each "host:port", in the order in which they were added. */
  readonly #byAuthority = new Map<string, Set<Mounted>>();

  add(prefix: string, provider: Provider, options: ServeOptions = {}): Registration {
    const url = parseWebUrl("The prefix", prefix);
    const plain =
      !url.search &&
      !url.hash &&
      !url.username &&
      !url.password &&
      !/\*|%2a/i.test(url.host) &&
      !url.pathname.endsWith("*");
    check(plain, "The prefix", "an origin and a path, with no query, fragment, password or wildcard", prefix);
    checkFunction("The provider", provider);
    check(!("listen" in provider && "handle" in provider), "An Express app", "served as listener(app)", provider.name);
    checkServeOptions(options);
    const { order = 0, id, fallThrough = false, allowOrigins = [] } = options;
    check(typeof order === "number" && !Number.isNaN(order), "order", "a number", order);
    const segments = segmentsOf(url);
    if (segments.at(-1) === "") segments.pop();
    const mounted: Mounted = {
      origin: url.origin,
      authority: authorityOf(url),
      segments,
      provider,
      order,
      id,
      fallThrough,
      allowOrigins: parseOrigins("allowOrigins", allowOrigins),
      attempts: new Set(),
      removed: false,
    };
    this.#byAuthority.set(mounted.authority, (this.#byAuthority.get(mounted.authority) ?? new Set()).add(mounted));
    this.changed.emit(mounted.authority);
    return registration(() => mounted.removed || this.#drop([mounted]));
  }

  remove(which: (mounted: Mounted) => boolean): void {
    this.#drop(this.#all().filter(which));
  }

  matching(url: URL): Match[] {
    const segments = segmentsOf(url);
    return this.#at(url)
      .filter((mounted) => mounted.segments.every((segment, at) => segment === segments[at]))
      .map((mounted) => ({ mounted, path: segments.slice(mounted.segments.length).join("/") }));
  }

  of(provider: Provider): Mounted[] {
    return this.#all().filter((mounted) => mounted.provider === provider);
  }

  /** The mounts of the same origin that come first, for the URLs that they match. */
  askedBefore(mounted: Mounted): Mounted[] {
    const all = this.#at(new URL(mounted.origin));
    return all.slice(0, all.indexOf(mounted));
  }

  hosts(authority: string): boolean {
    return this.#byAuthority.has(authority);
  }

  isOwnOrigin(origin: string): boolean {
    const url = URL.parse(origin);
    return url?.origin === origin && this.#at(url).some(servesWholeOrigin);
  }

  get ownOrigins(): string[] {
    return this.#all()
      .filter(servesWholeOrigin)
      .map((mounted) => mounted.origin);
  }

  #all(): Mounted[] {
    return [...this.#byAuthority.values()].flatMap((mounts) => [...mounts]);
  }

  #at(url: URL): Mounted[] {
    const { origin } = url;
    return [...(this.#byAuthority.get(authorityOf(url)) ?? [])]
      .filter((mounted) => mounted.origin === origin)
      .sort((a, b) => a.order - b.order || 0);
  }

  #drop(gone: Mounted[]): void {
    for (const mounted of gone) {
      mounted.removed = true;
      const siblings = this.#byAuthority.get(mounted.authority);
      siblings?.delete(mounted);
      if (siblings?.size === 0) this.#byAuthority.delete(mounted.authority);
    }
    for (const mounted of gone) {
      for (const attempt of mounted.attempts)
        attempt.abort(new DOMException("The provider was removed.", "AbortError"));
      this.changed.emit(mounted.authority);
    }
  }
}
