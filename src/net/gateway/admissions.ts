import { BoundedMap } from "../../base/bounded-map.ts";
import type { Incoming } from "../../http/request.ts";
import { authorityOf } from "../../http/urls.ts";
import { shortKey } from "./short-key.ts";

const MOST_REMEMBERED = 8192;

export type Asked = Pick<Incoming, "url" | "method" | "headers">;

/** The protocol and the wire spell a URL differently, so both are parsed. */
function keyOf(method: string, { origin, pathname, search }: URL): string {
  return shortKey(`${method} ${origin}${pathname}${search}`);
}

/** Remembers the requests that passed a check while Chromium had them paused, so that the gateway knows them again. */
export class Admissions {
  readonly #lifetime: number;
  readonly #expiries = new BoundedMap<string, number>(MOST_REMEMBERED);

  /** An admission lasts for `lifetime` milliseconds. */
  constructor(lifetime: number) {
    this.#lifetime = lifetime;
  }

  add({ method, url }: Pick<Asked, "method" | "url">): void {
    const parsed = new URL(url);
    const expiry = performance.now() + this.#lifetime;
    this.#expiries.set(keyOf(method, parsed), expiry).set(authorityOf(parsed), expiry);
  }

  /** A CORS preflight counts as the request that it is sent for. */
  has({ method, url, headers }: Asked): boolean {
    const parsed = URL.parse(url);
    const intended = (method === "OPTIONS" && headers.get("access-control-request-method")) || method;
    return !!parsed && this.#isValid(keyOf(intended, parsed));
  }

  /** Whether any request to this "host:port" has been admitted. That is all that the gateway sees of a tunnel. */
  hasAnyTo(authority: string): boolean {
    return this.#isValid(authority);
  }

  #isValid(key: string): boolean {
    return (this.#expiries.get(key) ?? 0) > performance.now();
  }
}
