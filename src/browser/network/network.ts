import type { CookieJar, LaunchOptions, ProxyOptions } from "../../api/context.ts";
import { type Backlog, deferred } from "../../base/async.ts";
import { ignore } from "../../base/errors.ts";
import type { HandlerStack } from "../../base/handler-stack.ts";
import { registration } from "../../base/scope.ts";
import { clearHttpCache } from "../../cdp/network-service.ts";
import type { Session } from "../../cdp/session.ts";
import { presentChallenges } from "../../http/challenge.ts";
import { changed, type Incoming, type Network } from "../../http/request.ts";
import type { Reply } from "../../http/response.ts";
import { wantsWebSocket } from "../../http/upgrade.ts";
import { authorityOf } from "../../http/urls.ts";
import { createAnswerer } from "../../net/gateway/answer.ts";
import { BulkSockets } from "../../net/gateway/bulk-sockets.ts";
import type { GatewayCertificate } from "../../net/gateway/certificate.ts";
import { CertificateChecks } from "../../net/gateway/certificate-checks.ts";
import { loadClientCertificates } from "../../net/gateway/client-certificates.ts";
import { withCodingCheck } from "../../net/gateway/coding-checks.ts";
import { Dialer } from "../../net/gateway/dialer.ts";
import { Failures } from "../../net/gateway/failures.ts";
import { Gateway } from "../../net/gateway/gateway.ts";
import { HttpTransport } from "../../net/gateway/http-transport.ts";
import { LocalNetworkAccess } from "../../net/gateway/local-network.ts";
import { MissingIssuers } from "../../net/gateway/missing-issuers.ts";
import { PrivateSites } from "../../net/gateway/private-sites.ts";
import type { Route } from "../../net/gateway/proxy-settings.ts";
import { RequestGuards } from "../../net/gateway/request-guards.ts";
import { RequestLog } from "../../net/gateway/request-log.ts";
import { routesOf } from "../../net/gateway/routes.ts";
import { ServerConnections } from "../../net/gateway/server-connections.ts";
import { destinationOf } from "../../net/gateway/sockets.ts";
import { forgetSystemProxy, systemRoutes } from "../../net/gateway/system-proxy.ts";
import { Upstream } from "../../net/gateway/upstream.ts";
import { hasForeignValidator } from "../../net/serving/entity-tag.ts";
import { Pipeline } from "../../net/serving/pipeline.ts";
import type { SystemProxy } from "../../platform/network-settings.ts";
import type { WindowBackend } from "../../surfaces/backend.ts";
import { Captures } from "../../view/requests/capture.ts";
import { Challenges } from "../../view/requests/challenges.ts";
import { InFlightRequests } from "../../view/requests/in-flight.ts";
import { KnownLogins } from "../../view/requests/known-logins.ts";
import type { RequestServices } from "../../view/requests/services.ts";
import { SocketLogins } from "../../view/requests/socket-logins.ts";
import { UnattendedPrompts } from "../../view/requests/unattended-prompts.ts";
import { UnpausedRequests } from "../../view/requests/unpaused.ts";
import { errorOfRequest } from "./ask-chromium.ts";
import { CachedHosts, mayBeReused } from "./cached-hosts.ts";
import { filterSavedCookies } from "./cookie-gate.ts";
import type { Fetcher } from "./fetch.ts";
import { KeptPages } from "./kept-pages.ts";
import { logInToGateway } from "./proxy-login.ts";

/** What the network needs of a context's Chromium. */
interface BrowserSide {
  readonly session: Session;
  readonly pages: Pick<WindowBackend, "borrow">;
  readonly cookies: CookieJar;
  /** Whether Chromium has a password prompt. */
  readonly hasPrompt: boolean;
  readonly hasUser: boolean;
}

/** A context's network: it owns the gateway and the pipeline behind it, and keeps Chromium in step with both. */
export class ContextNetwork {
  readonly pipeline: Pipeline;
  readonly requests: RequestServices;
  readonly keptPages: KeptPages;
  readonly sockets = new BulkSockets();
  readonly #log = new RequestLog();
  readonly #gateway: Gateway;
  readonly #dialer: Dialer;
  readonly #privateSites: PrivateSites;
  readonly #handlers: HandlerStack;
  readonly #clientCertificates: Map<string, unknown>;
  #hostingEveryName = 0;
  readonly #upstream: Upstream;
  readonly #cached: CachedHosts;
  /** The hosts of this run whose cached headers could outlast a change of filters, because a 304 would confirm them. */
  readonly #validated: CachedHosts;
  readonly #pages = deferred<Pick<WindowBackend, "borrow">>();
  readonly #backlog: Backlog;

  #browser: BrowserSide | undefined;
  #loggingIn: Promise<void> | undefined;

  constructor(certificate: GatewayCertificate, options: LaunchOptions, handlers: HandlerStack, backlog: Backlog) {
    const dialer = new Dialer(options, handlers);
    const certificates = loadClientCertificates(options.clientCertificates);
    const failures = new Failures(this.#log);
    const missingIssuers = new MissingIssuers(dialer.trust, (request) => this.#upstream.send(request));
    this.#dialer = dialer;
    this.#privateSites = new PrivateSites(dialer.trust, missingIssuers);
    this.#clientCertificates = certificates;
    this.#handlers = handlers;
    this.#backlog = backlog;
    const [challenges, socketLogins] = [new Challenges(), new SocketLogins()];
    const guards = new RequestGuards();
    const localNetwork = new LocalNetworkAccess(dialer.spaces, options.localNetwork === undefined, (url) =>
      this.pipeline.mounts.matching(url).some(({ mounted }) => !mounted.fallThrough),
    );
    const certificateChecks = new CertificateChecks(dialer.trust, async (url) => {
      const pages = await this.#pages.promise;
      await this.logInWith(pages);
      return errorOfRequest(pages, url);
    });
    const connections = new ServerConnections({
      dialer,
      handlers,
      clientCertificates: certificates,
      certificateChecks,
      missingIssuers,
    });
    this.#upstream = new Upstream({ transport: new HttpTransport(), dialer, connections, localNetwork });
    this.#cached = new CachedHosts(options.profile, handlers.report);
    this.#validated = new CachedHosts(undefined, handlers.report);
    this.pipeline = new Pipeline(this.#upstream.send, handlers.report);
    this.keptPages = new KeptPages(this.pipeline, this.#cached, () => this.clearCache().catch(ignore));
    const handle: Network = (request) => this.#handle(request);
    this.#gateway = new Gateway({
      certificate,
      dialer,
      privateSites: this.#privateSites,
      certificateChecks,
      guards,
      localNetwork,
      failures,
      log: this.#log,
      report: handlers.report,
      mustHide: (request, challenge) => challenges.mustHide(request, challenge),
      onRelay: () => challenges.noteRelay(),
      answersLogins: () => challenges.areExpected,
      expectsSocketLogin: (authority) => socketLogins.isOpening(authority),
      onRelayed: (url, response) => this.#note(url, response),
      answer: createAnswerer((request) => this.keptPages.answer(request, handle), failures, handlers.report),
      isHosted: (authority) => this.#isHosted(authority),
      onTunnel: (authority) => this.#noteTunnel(authority),
      onUnknownSecret: () => this.#logIn().catch(ignore),
    });
    const cookies = (): CookieJar => (this.#browser as BrowserSide).cookies;
    this.requests = {
      urlPrefixes: ["http"],
      cookies,
      logins: new KnownLogins(handlers),
      failures,
      inFlight: new InFlightRequests(failures),
      captures: new Captures(failures),
      guards,
      unpaused: new UnpausedRequests(handlers, guards, cookies),
      localNetwork,
      challenges,
      socketLogins,
      unattendedPrompts: new UnattendedPrompts(),
      log: this.#log,
      keptPages: this.keptPages,
      hostEveryName: () => this.#hostEveryName(),
      expectLoad: (url) =>
        url.protocol === "https:" && !this.#isHosted(authorityOf(url)) && this.#watchPrompts(authorityOf(url)),
      certificateOf: (url) => connections.certificateOf(url),
    };
    for (const { changed } of [this.pipeline.mounts, this.pipeline.recorders, this.pipeline.replays])
      changed.on((authority) => this.#reroute(authority));
    this.pipeline.filters.changed.on((authority) => this.#reroute(authority, this.#validated.has(authority)));
    this.pipeline.socketFilters.added.on(() => this.#gateway.closeTunnels((authority) => this.#isHosted(authority)));
  }

  /** Resolves to the address for Chromium's proxy setting. */
  listen(): Promise<string> {
    return this.#gateway.listen();
  }

  /**
   * Lets the gateway of `parent` pass this context's requests on. Call it when both share the Chromium that `parent`
   * started.
   */
  shareGatewayOf(parent: ContextNetwork): void {
    this.#gateway.shareGatewayOf(parent.#gateway);
  }

  /** Joins this to the context's Chromium, once that has started. */
  connect(browser: BrowserSide): void {
    this.#browser = browser;
    this.#cached.read();
    this.requests.challenges.hasPrompt = browser.hasPrompt;
    this.#pages.resolve(browser.pages);
  }

  /** Logs Chromium in to the gateway, unless it has been before. */
  async logInWith(pages: Pick<WindowBackend, "borrow">): Promise<void> {
    if (this.#gateway.logins === 0) await this.#logIn(pages);
  }

  /** Answers a request that the program made, and not a page. */
  readonly fetch: Fetcher["send"] = (request, { body, logsIn }) => {
    const send: Network = async (each) =>
      filterSavedCookies(await this.pipeline.handle(changed(each, { body: body() })), each.url, this.#handlers);
    return logsIn ? this.requests.logins.send(request, send) : send(request);
  };

  /** Sends a request of bezel's own, past all providers and filters. */
  readonly sendUnfiltered: Fetcher["send"] = (request) => this.#upstream.send(request);

  async setProxy(proxy: ProxyOptions | "direct" | "system"): Promise<void> {
    this.#dialer.routes = routesOf(proxy ?? null, this.#dialer.trust);
    if (proxy === "system") forgetSystemProxy();
    this.reconnect();
  }

  /** Follows these settings as though they were the desktop's. */
  setProxySettings(settings: SystemProxy): void {
    this.#dialer.routes = systemRoutes(this.#dialer.trust, settings);
    forgetSystemProxy();
    this.reconnect();
  }

  routesTo(url: URL): Promise<Route[]> {
    return this.#dialer.routes(destinationOf(url));
  }

  /** Closes the connections to servers, so that the next requests make new ones. */
  reconnect(): void {
    this.#privateSites.forget();
    this.#upstream.reconnect();
    this.#gateway.closeTunnels(() => true);
  }

  /** Decides which addresses each "host:port" may have, in place of `localNetwork`. */
  setReach(reachOf: Dialer["reachOf"]): void {
    this.#dialer.reachOf = reachOf;
  }

  clearCache(): Promise<void> {
    const empty = async (): Promise<unknown> => {
      // A tunnel that stays open can fill the cache again, and the gateway cannot see it do so.
      for (const authority of this.#gateway.tunnelled) this.#cached.add(authority);
      const pages = await this.#pages.promise;
      return pages.borrow((page) => clearHttpCache(page, (this.#browser as BrowserSide).session));
    };
    const clearing = this.#cached.clear(() => this.#validated.clear(empty));
    this.#backlog.add(clearing);
    return clearing;
  }

  close(): void {
    this.#gateway.close();
    this.#upstream.close();
    this.#privateSites.close();
  }

  #hostEveryName(): Disposable {
    this.#hostingEveryName++;
    this.#gateway.closeTunnels((authority) => this.#isHosted(authority));
    return registration(() => this.#hostingEveryName--);
  }

  #noteTunnel(authority: string): void {
    this.#cached.add(authority);
    this.#watchPrompts(authority);
  }

  #watchPrompts(authority: string): void {
    if (this.#browser?.hasPrompt && !this.#browser.hasUser) this.requests.unattendedPrompts.noteTunnel(authority);
  }

  async #answerUnpaused(request: Incoming, send: Network): Promise<Reply> {
    const outcome = await this.requests.unpaused.ask(request);
    return "status" in outcome ? outcome : send(outcome);
  }

  async #handle(given: Incoming): Promise<Reply> {
    const request = Object.assign(given, { isFromPage: true });
    const { guards, challenges, socketLogins } = this.requests;
    const isSocket = wantsWebSocket(request);
    const send = (each: Incoming): Promise<Reply> =>
      isSocket ? socketLogins.send(each, (sent) => this.pipeline.handle(sent)) : this.pipeline.handle(each);
    const response = await (this.sockets.answer(request) ??
      (guards.haveMissed(request) ? this.#answerUnpaused(request, send) : send(request)));
    this.#note(request.url, response);
    this.#log.noteHosted(request, response);
    const handlers = this.#log.find(request.url)?.cookieHandlers?.pop() ?? this.#handlers;
    const checked = withCodingCheck(this.#log, request, await filterSavedCookies(response, request.url, handlers));
    // Chromium never prompts for a WebSocket, and needs its challenge in order to send the password in its URL.
    return presentChallenges(checked, (challenge) => !isSocket && challenges.mustHide(request, challenge));
  }

  #note(url: string, response: Pick<Reply, "status" | "headers">): void {
    if (mayBeReused(response)) this.#cached.add(authorityOf(new URL(url)));
    else if (hasForeignValidator(response.headers)) this.#validated.add(authorityOf(new URL(url)));
    if (response.status !== 401) this.requests.challenges.noteAnswered(url);
    this.#log.noteResponse(url, response);
  }

  #isHosted(authority: string): boolean {
    return (
      this.#hostingEveryName > 0 ||
      this.#clientCertificates.has(authority) ||
      this.sockets.hosts(authority) ||
      this.pipeline.hosts(authority)
    );
  }

  #logIn(lender?: Pick<WindowBackend, "borrow">): Promise<void> {
    this.#loggingIn ??= Promise.resolve(lender ?? this.#pages.promise)
      .then((pages) => logInToGateway(pages, this.#gateway))
      .finally(() => {
        this.#loggingIn = undefined;
      });
    return this.#loggingIn;
  }

  /** Makes a change of providers or filters take effect, which an open tunnel or a cached response would prevent. */
  #reroute(authority: string | undefined, isCacheStale = false): void {
    this.#gateway.closeTunnels((tunnelled) => this.#isHosted(tunnelled));
    if (isCacheStale || this.#cached.has(authority)) this.clearCache().catch(ignore);
  }
}
