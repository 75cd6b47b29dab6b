import type { Protocol } from "devtools-protocol";
import { BoundedMap } from "../../base/bounded-map.ts";
import { Scope } from "../../base/scope.ts";
import { Topic } from "../../base/topic.ts";
import type { Session } from "../../cdp/session.ts";

type Patterns = Protocol.Fetch.RequestPattern[];

const DOCUMENTS: Patterns = [
  { urlPattern: "https*", resourceType: "Document" },
  // The page of a challenge that was declined is shown only if its response is paused too.
  { urlPattern: "https*", resourceType: "Document", requestStage: "Response" },
];

/** Hostnames of one site always end in the same two labels. Others that do so cost only time. */
const domainOf = (hostname: string): string => hostname.split(".").slice(-2).join(".");

/**
 * A tunnelled server's 401 brings up Chromium's password prompt, at which a request waits for ever off-screen. It can be
 * declined only for a request that was paused. Chromium prompts for a frame, and for a request within its page's site,
 * so only those are paused, and only once the context has a tunnel.
 */
export class UnattendedPrompts {
  readonly #changed = new Topic();
  readonly #domains = new BoundedMap<string, true>(1024);

  noteTunnel(authority: string): void {
    const domain = domainOf(authority.replace(/:\d+$/, ""));
    if (this.#domains.has(domain)) return;
    this.#domains.set(domain, true);
    this.#changed.emit();
  }

  /** Follows what a session has to pause. `onChange` is called when that may have changed. */
  follow(session: Session, onChange: () => void): Disposable & { patterns(): Patterns } {
    /** The page's URL, which is unknown while it may be about to change. */
    let shown: string | undefined;
    const show = (frameId: string, url: string | undefined): void => {
      if (frameId !== session.target.targetId || session.target.type !== "page") return;
      shown = url;
      if (this.#domains.size > 0) onChange();
    };
    const patterns = (): Patterns => {
      if (this.#domains.size === 0) return [];
      const hostname = URL.parse(shown ?? "")?.hostname;
      return hostname && !this.#domains.has(domainOf(hostname)) ? DOCUMENTS : [...DOCUMENTS, { urlPattern: "https*" }];
    };
    const listeners = new Scope(
      this.#changed.on(onChange),
      session.on("Page.frameStartedNavigating", ({ frameId, navigationType }) => {
        if (!/sameDocument/i.test(navigationType)) show(frameId, undefined);
      }),
      session.on("Page.frameNavigated", ({ frame }) => show(frame.id, frame.url)),
    );
    return Object.assign(listeners, { patterns });
  }
}
