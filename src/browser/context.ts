import { setMaxListeners } from "node:events";
import type { Registration } from "../api/common.ts";
import type { Context, CookieJar, ExposeOptions, LaunchOptions, ProxyOptions } from "../api/context.ts";
import type { Handlers, RequestDetails } from "../api/handlers.ts";
import type { HarRecording, RecordHarOptions, ReplayHarOptions } from "../api/har.ts";
import type { Provider, ResponseFilter, ServeOptions, SocketFilter, UrlMatch } from "../api/resources.ts";
import type { Frame, View, ViewOptions } from "../api/view.ts";
import type { Feature } from "../api/window.ts";
import { abortable, Backlog, deferred } from "../base/async.ts";
import { checkFunction } from "../base/check.ts";
import { BezelError, ignore } from "../base/errors.ts";
import { HandlerStack } from "../base/handler-stack.ts";
import { acceptedLanguages } from "../base/languages.ts";
import { LiveSet } from "../base/live-set.ts";
import { dispose, onAbort, Scope } from "../base/scope.ts";
import { BrowserChoice } from "../chromium/browser-choice.ts";
import { getPreference, setPreference } from "../chromium/extension/preferences.ts";
import { UnusableBrowser } from "../chromium/startup-errors.ts";
import { createGatewayCertificate, type GatewayCertificate } from "../net/gateway/certificate.ts";
import { Exposures } from "../view/bridge/exposures.ts";
import { functionSource } from "../view/bridge/function-source.ts";
import { CustomSchemes } from "../view/schemes/custom-schemes.ts";
import { type AppServices, assembleContext, type ContextParts } from "./assemble.ts";
import type { BrowserLease } from "./browser-lease.ts";
import { checkFeature, supportsFeature } from "./features.ts";
import { cookieJar } from "./network/cookies.ts";
import { contextFetch, type Fetcher } from "./network/fetch.ts";
import { HarStarter } from "./network/har-starter.ts";
import { ContextNetwork } from "./network/network.ts";
import { logOf } from "./options.ts";

type TakeLease = (
  choice: BrowserChoice,
  address: string,
  certificate: GatewayCertificate,
  report: (error: unknown) => void,
) => Promise<BrowserLease>;

/** Returns what is behind a context's public face. Every `Context` is a `BrowserContext`. */
export function contextParts(context: Context): ContextParts {
  return (context as BrowserContext).parts;
}

/** The public face of a context. It owns a gateway, a lease on a Chromium, and the parts that use them. */
export class BrowserContext implements Context {
  cookies!: CookieJar;
  protected readonly options: LaunchOptions;
  readonly #certificate: GatewayCertificate;
  readonly shared: AppServices;
  protected readonly scope = new Scope();
  protected lease!: BrowserLease;
  parts!: ContextParts;
  readonly #handlers = new HandlerStack();
  readonly #backlog = new Backlog();
  readonly #beforeClosed = new Backlog();
  readonly #schemes = new CustomSchemes();
  readonly #network: ContextNetwork;
  readonly #exposures: Exposures;
  readonly #har: HarStarter;
  readonly #scripts = new LiveSet<{ source: string }>();
  readonly #closing = new AbortController();
  readonly #closed = deferred();
  #leasing: Promise<BrowserLease> | undefined;
  #cancelled: Promise<void> | undefined;

  /** `parent` is the context whose Chromium this one shares. */
  constructor(options: LaunchOptions, shared: AppServices, parent?: BrowserContext) {
    this.shared = shared;
    this.options = options;
    this.#certificate = parent ? parent.#certificate : createGatewayCertificate();
    setMaxListeners(0, this.#closing.signal);
    this.#network = new ContextNetwork(this.#certificate, options, this.#handlers, this.#backlog);
    if (parent) this.#network.shareGatewayOf(parent.#network);
    this.#exposures = new Exposures(this.#network.pipeline.mounts);
    this.#har = new HarStarter(this.#backlog, () => ({
      pipeline: this.assertOpen().#network.pipeline,
      closing: this.#closing.signal,
      hasCrashed: async () => {
        const { browser } = this.lease;
        return browser.session.state === "closed" && (await browser.causeOfExit()) !== undefined;
      },
      delayClose: (work) => this.#beforeClosed.add(work),
      report: this.#handlers.report,
    }));
  }

  /** Makes a context and starts it. One that fails is closed, and made again if there is another browser to try. */
  static start<T extends BrowserContext>(make: () => T, takeLease: TakeLease): Promise<T> {
    return BrowserChoice.tryEach(async (choice) => {
      const context = make();
      try {
        await context.#start(choice, takeLease);
        return context;
      } catch (error) {
        if (error instanceof UnusableBrowser) logOf(context.options, context.#handlers.report)(error.message);
        await context.close();
        throw error;
      }
    });
  }

  async #start(choice: BrowserChoice, takeLease: TakeLease): Promise<void> {
    const { options, scope, shared } = this;
    const handlers = this.#handlers;
    this.#leasing = this.#network
      .listen()
      .then((address) => takeLease(choice, address, this.#certificate, handlers.report));
    this.lease = await this.#leasing;
    this.assertOpen();
    const { browser, browserContextId, windows } = this.lease;
    this.cookies = cookieJar(() => this.assertOpen().lease.browser.session, browserContextId);
    const forViews = {
      context: this,
      handlers,
      schemes: this.#schemes,
      exposures: this.#exposures,
      scripts: this.#scripts,
      backlog: this.#backlog,
      fetchAsSent: (url: string, init: RequestInit) => this.#fetch(url, init, true),
    };
    const delayClose = (work: Promise<unknown>): void => this.#beforeClosed.add(work);
    this.parts = assembleContext(
      { options, shared, network: this.#network, scope, closing: this.#closing.signal, delayClose, forViews },
      this.lease,
    );
    const logIn = async (): Promise<void> => {
      this.#network.connect({
        session: browser.session,
        pages: windows,
        cookies: this.cookies,
        hasPrompt: !browser.isHeadlessShell,
        hasUser: windows.hasUser,
      });
      if (!shared.isRenderOnly) await this.#network.logInWith(windows);
    };
    await abortable(browserContextId === undefined ? browser.begin(logIn) : logIn(), options.signal);
    scope.add(browser.session.ended.on(() => void this.close()));
    scope.add(onAbort(options.signal, () => void this.close()));
  }

  serve(prefix: string, provider: Provider, options?: ServeOptions): Registration {
    const served = this.assertOpen().#network.pipeline.mounts.add(prefix, provider, options);
    this.#schemes.note(String(prefix));
    return served;
  }

  unserve(id?: string): void {
    this.#network.pipeline.mounts.remove((mounted) => id === undefined || mounted.id === id);
  }

  get urlFilter(): Context["urlFilter"] {
    return this.#network.pipeline.urlFilter;
  }

  set urlFilter(filter) {
    if (filter !== undefined) checkFunction("urlFilter", filter);
    this.#network.pipeline.urlFilter = filter;
  }

  get mimeTypeResolver(): Context["mimeTypeResolver"] {
    return this.#network.pipeline.mimeTypeResolver;
  }

  set mimeTypeResolver(resolver) {
    if (resolver !== undefined) checkFunction("mimeTypeResolver", resolver);
    this.#network.pipeline.mimeTypeResolver = resolver;
  }

  filter(match: UrlMatch, filter: ResponseFilter): Registration {
    return this.assertOpen().#network.pipeline.filters.add(match, filter);
  }

  filterSocket(match: UrlMatch, filter: SocketFilter): Registration {
    return this.assertOpen().#network.pipeline.socketFilters.add(match, filter);
  }

  capture(match: UrlMatch, listener: (response: Response, request: RequestDetails) => unknown): Registration {
    return this.assertOpen().#network.requests.captures.register(match, listener);
  }

  async recordHar(path: string, options: RecordHarOptions = {}): Promise<HarRecording> {
    return await this.#har.record(path, options);
  }

  async replayHar(path: string, options: ReplayHarOptions = {}): Promise<Registration> {
    return await this.#har.replay(path, options);
  }

  use(handlers: Handlers): Registration {
    return this.#handlers.use(handlers);
  }

  expose<T extends object>(name: string, object: ((frame: Frame) => T) | T, options?: ExposeOptions): Registration {
    return this.assertOpen().#exposures.add(name, object, options);
  }

  addScript(source: string | (() => unknown)): Registration {
    if (typeof source !== "string") checkFunction("A script that is not a string", source);
    return this.assertOpen().#scripts.add({
      source: typeof source === "string" ? source : `${functionSource(source)}()`,
    });
  }

  async open(url?: string, options: ViewOptions = {}): Promise<View> {
    return (await this.assertOpen().parts.openView(url, options)).view;
  }

  get views(): readonly View[] {
    return this.parts.views.list;
  }

  fetch(input: string | URL | Request, init?: RequestInit): Promise<Response> {
    return this.#fetch(input, init, false);
  }

  /** Fetches by this context's proxy and authorities, with none of its cookies, providers or filters. */
  fetchFromNetwork(url: URL, init: RequestInit): Promise<Response> {
    return this.#fetch(url, { ...init, credentials: "omit" }, false, this.#network.sendUnfiltered);
  }

  /** Works as `fetch` does, but `wrap` can change what is sent in ways that a Request does not allow. */
  fetchThrough(url: string, init: RequestInit, wrap: (send: Fetcher["send"]) => Fetcher["send"]): Promise<Response> {
    return this.#fetch(url, init, false, wrap(this.#network.fetch));
  }

  #fetch(
    input: string | URL | Request,
    init: RequestInit | undefined,
    asSent: boolean,
    send = this.#network.fetch,
  ): Promise<Response> {
    const { locale = "en-US" } = this.options;
    const defaults = {
      "user-agent": this.lease.browser.userAgent,
      "accept-language": acceptedLanguages(locale).join().replace(/,.*/, "$&;q=0.9"),
    };
    return contextFetch({ send, cookies: this.cookies, defaults, asSent, closing: this.#closing.signal }, input, init);
  }

  async setProxy(proxy: ProxyOptions | "direct" | "system"): Promise<void> {
    await this.assertOpen().#network.setProxy(proxy);
  }

  async setQuota(origin: string, bytes: number | undefined): Promise<void> {
    await this.assertOpen().parts.quotas.set(origin, bytes);
  }

  async clearCache(): Promise<void> {
    await this.assertOpen().#network.clearCache();
  }

  async getPreference(name: string): Promise<unknown> {
    return await getPreference(this.assertOpen().parts.controls, name);
  }

  async setPreference(name: string, value: unknown): Promise<void> {
    await setPreference(this.assertOpen().parts.controls, name, value);
  }

  async supports(feature: Feature): Promise<boolean> {
    checkFeature(feature);
    return await supportsFeature(feature, this.assertOpen().lease.windows, this.parts.controls);
  }

  close(): Promise<void> {
    if (!this.scope.disposed) {
      this.#cancelled = this.parts?.downloads.cancelAll(this.lease.browser.session.state === "closed");
      dispose(this.scope);
      this.#closing.abort(new BezelError("closed", "The context is closed."));
      void this.end().catch(this.#handlers.report).then(this.#closed.resolve);
    }
    return this.closed;
  }

  get closed(): Promise<void> {
    return this.#closed.promise;
  }

  [Symbol.asyncDispose](): Promise<void> {
    return this.close();
  }

  protected async end(): Promise<void> {
    try {
      this.parts?.views.expectClose();
      await this.#cancelled;
      // These pages may make calls as they unload, which they would not do if their browser just ended.
      await Promise.all([...this.#exposures.departures].map(({ frame }) => frame.view.close({ force: true })));
      await (await this.#leasing?.catch(ignore))?.release();
      await Promise.all(this.parts?.views.list.map((view) => view.close({ force: true })) ?? []);
    } finally {
      this.#network.close();
      await this.#beforeClosed.settled();
    }
  }

  protected assertOpen(): this {
    if (this.scope.disposed) throw new BezelError("closed", "The context is closed.");
    return this;
  }
}
