import type { ContextOptions } from "../api/context.ts";
import { type Backlog, deferred } from "../base/async.ts";
import { ignore } from "../base/errors.ts";
import type { HandlerStack } from "../base/handler-stack.ts";
import type { PageSource } from "../engine/page-source.ts";
import { createAnswerer } from "../gateway/answer.ts";
import { Dialer } from "../gateway/dialer.ts";
import { Failures } from "../gateway/failures.ts";
import { Gateway } from "../gateway/gateway.ts";
import type { Identity } from "../gateway/identity.ts";
import { Upstream } from "../gateway/upstream.ts";
import type { Incoming } from "../resources/incoming.ts";
import { Pipeline } from "../resources/pipeline.ts";
import type { Reply } from "../resources/responses.ts";
import { authorityOf } from "../resources/urls.ts";
import { CachedHosts, mayBeReused } from "./cached-hosts.ts";
import { prime } from "./priming.ts";

/** A context's way to the network: its gateway, the pipeline behind it, and what Chromium must be told of both. */
export class Traffic {
  readonly pipeline: Pipeline;
  readonly failures = new Failures();
  readonly #gateway: Gateway;
  readonly #upstream: Upstream;
  readonly #cached: CachedHosts;
  readonly #pages = deferred<PageSource>();
  readonly #backlog: Backlog;
  #address = "";
  #priming: Promise<void> | undefined;

  constructor(identity: Identity, options: ContextOptions, handlers: HandlerStack, backlog: Backlog) {
    const dialer = new Dialer();
    this.#backlog = backlog;
    this.#upstream = new Upstream(dialer);
    this.#cached = new CachedHosts(options.profile, handlers.report);
    this.pipeline = new Pipeline(this.#upstream.send, handlers.report);
    this.#gateway = new Gateway({
      identity,
      dialer,
      failures: this.failures,
      report: handlers.report,
      answer: createAnswerer((request) => this.#handle(request), this.failures, handlers.report),
      hosts: (authority) => this.pipeline.hosts(authority),
      onTunnel: (authority) => this.#cached.add(authority),
      onStranger: () => this.#prime().catch(ignore),
    });
    this.pipeline.mounts.changed.on((authority) => this.#reroute(authority));
  }

  /** Resolves to the address for Chromium's proxy setting. */
  async listen(): Promise<string> {
    this.#address = await this.#gateway.listen();
    return this.#address;
  }

  async connect(pages: PageSource): Promise<void> {
    this.#pages.resolve(pages);
    await this.#prime();
  }

  async clearCache(): Promise<void> {
    this.#cached.clear();
    // A tunnel that stays open fills the cache again unseen.
    for (const authority of this.#gateway.tunnelled) this.#cached.add(authority);
    await (await this.#pages.promise).borrow((session) => session.send("Network.clearBrowserCache"));
  }

  close(): void {
    this.#gateway.close();
    this.#upstream.close();
  }

  async #handle(request: Incoming): Promise<Reply> {
    const response = await this.pipeline.handle(request);
    if (mayBeReused(response)) this.#cached.add(authorityOf(new URL(request.url)));
    return response;
  }

  #prime(): Promise<void> {
    this.#priming ??= this.#pages.promise
      .then((pages) => prime(pages, this.#gateway, this.#address))
      .finally(() => {
        this.#priming = undefined;
      });
    return this.#priming;
  }

  /** Neither an open tunnel nor a cached copy may hide a change to how a host is answered. */
  #reroute(authority: string | undefined): void {
    this.#gateway.closeTunnels((tunnelled) => this.pipeline.hosts(tunnelled));
    if (this.#cached.has(authority)) this.#backlog.add(this.clearCache());
  }
}
