import type { Socket } from "node:net";
import { Topic } from "../../base/topic.ts";
import { NetworkError } from "../../http/network-error.ts";
import { initiatorOf } from "../../http/request.ts";
import { authorityOf, isWeb } from "../../http/urls.ts";
import type { AddressSpaces } from "./address-spaces.ts";
import { Admissions, type Asked } from "./admissions.ts";

/** A request that has been permitted has this many milliseconds to reach the gateway without further proof. */
const PERMIT_LIFETIME = 30_000;
/** One page that may be public is enough to turn the check on, so no more than this many are listed. */
const MOST_LISTED = 64;

export function accessDenied(url: string): NetworkError {
  return new NetworkError(
    "ERR_BLOCKED_BY_LOCAL_NETWORK_ACCESS_CHECKS",
    `a page from a public address may not reach ${new URL(url).host}, unless localNetwork is "allow"`,
  );
}

/**
 * Makes Chromium's Local Network Access check, which Chromium skips behind any proxy: a page from a public address may
 * not reach a local one, except by taking its whole view there. The check costs nothing until the context has had such
 * a page. From then on, a request to a local address needs a permit from its view, or headers that show its source.
 */
export class LocalNetworkAccess {
  /** Emits when `isOn` or `localServers` may have changed. */
  readonly changed = new Topic();
  readonly permitted = new Admissions(PERMIT_LIFETIME);
  readonly #spaces: AddressSpaces;
  readonly #isWanted: boolean;
  readonly #isServed: (url: URL) => boolean;
  /** The "host:port" of each page so far that is not known to be local. */
  readonly #suspects = new Set<string>();

  constructor(spaces: AddressSpaces, isWanted: boolean, isServed: (url: URL) => boolean) {
    this.#spaces = spaces;
    this.#isWanted = isWanted;
    this.#isServed = isServed;
    spaces.changed.on((authority) => {
      const wasOn = this.isOn;
      if (spaces.hasLocalPages(authority)) this.#suspects.delete(authority);
      if (wasOn) this.changed.emit();
    });
  }

  get isOn(): boolean {
    return this.#suspects.size > 0;
  }

  /** Each "host:port" that is known to be at a local address. */
  get localServers(): ReadonlyMap<string, true> {
    return this.#spaces.localServers;
  }

  /** Notes a document or a worker that is about to run. */
  notePage(url: string): void {
    const parsed = this.#isWanted ? URL.parse(url) : null;
    if (!parsed || !isWeb(parsed)) return;
    if (this.#isServed(parsed)) this.noteOwnPage(url);
    if (this.#spaces.hasLocalPages(authorityOf(parsed)) || this.#suspects.size >= MOST_LISTED) return;
    const wasOn = this.isOn;
    this.#suspects.add(authorityOf(parsed));
    if (!wasOn) this.changed.emit();
  }

  /** Notes a document that the program has served or supplied. Its server still counts as public if it really is. */
  noteOwnPage(url: string): void {
    const authority = authorityOf(new URL(url));
    this.#spaces.notePages(authority, true);
    if (this.#spaces.hasLocalPages(authority) && this.#suspects.delete(authority)) this.changed.emit();
  }

  /** Whether a page of this origin may send a request to `url`, should that be at a local address. */
  async allows(origin: string | undefined, url: string): Promise<boolean> {
    const source = URL.parse(origin ?? "");
    if (!source || !isWeb(source)) return false;
    // TLS proves that this is the page's own server, whatever its address has become.
    if (source.protocol === "https:" && source.origin === new URL(url).origin) return true;
    const authority = authorityOf(source);
    return this.#spaces.hasLocalPages(authority) ?? (await this.#spaces.lookUp(authority));
  }

  /** Whether a request must pass `check` before it is sent on this connection. */
  appliesTo(server: Socket): boolean {
    return this.isOn && this.#spaces.leadsToLocalAddress(server);
  }

  /** Rejects unless a request may go to a local address. A page can leave out the headers read here, but not forge them. */
  async check(request: Asked): Promise<void> {
    const { url, headers } = request;
    if (headers.get("sec-fetch-dest") === "document" || (!headers.has("upgrade") && this.permitted.has(request)))
      return;
    const origin = headers.get("sec-fetch-site") === "same-origin" ? url : initiatorOf(request);
    if (!(await this.allows(origin, url))) throw accessDenied(url);
  }
}
