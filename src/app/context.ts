import { setMaxListeners } from "node:events";
import { join } from "node:path";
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
import { LiveSet } from "../base/live-set.ts";
import type { WithProductName } from "../base/product-name.ts";
import { dispose, onAbort, Scope } from "../base/scope.ts";
import { Exposures } from "../bridge/exposures.ts";
import { functionSource } from "../bridge/function-source.ts";
import { watchPageDownloads } from "../downloads/arrival/page-downloads.ts";
import { Downloads } from "../downloads/downloads.ts";
import { Controls } from "../extension/controls.ts";
import { getPreference, setPreference } from "../extension/preferences.ts";
import { createGatewayCertificate, type GatewayCertificate } from "../gateway/certificate.ts";
import { CustomSchemes } from "../view/custom-schemes.ts";
import type { Dialogs, ViewServices } from "../view/services.ts";
import { acceptedLanguages, type BrowserLease } from "./browser-lease.ts";
import type { DialogSupport, RenderSupport } from "./context-support.ts";
import { type DesktopParts, desktopPartsOf } from "./desktop/desktop-parts.ts";
import { Notifier } from "./desktop/notifier.ts";
import { supportsFeature } from "./features.ts";
import type { KeepAlive } from "./keep-alive.ts";
import { cookieJar } from "./network/cookies.ts";
import { contextFetch } from "./network/fetch.ts";
import { HarStarter } from "./network/har-starter.ts";
import { ContextNetwork } from "./network/network.ts";
import { privateServices } from "./private-services.ts";
import { Quotas } from "./quotas.ts";
import { Views } from "./views.ts";

type TakeLease = (
  address: string,
  certificate: GatewayCertificate,
  report: (error: unknown) => void,
) => Promise<BrowserLease>;

/** What all the contexts of one app have in common. */
export interface AppServices {
  readonly dialogs: Dialogs;
  readonly keepAlive: KeepAlive;
  /** A plain app has plain views, and logs in to a context's gateway only once that is needed. See `launchPlain`. */
  readonly isPlain: boolean;
}

/** The public face of a context. It wires a gateway, a lease on a Chromium and the views together. */
export class BrowserContext implements Context {
  cookies!: CookieJar;
  protected readonly options: LaunchOptions & WithProductName;
  readonly #certificate: GatewayCertificate;
  protected readonly shared: AppServices;
  protected readonly scope = new Scope();
  protected lease!: BrowserLease;
  protected desktop!: DesktopParts;
  protected notifier!: Notifier;
  #views!: Views;
  #openPrivateView!: ViewServices["openPrivateView"];
  #downloads: Downloads | undefined;
  #quotas!: Quotas;
  #controls!: Controls;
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
      delayClose: (work) => this.#beforeClosed.add(work),
      report: this.#handlers.report,
    }));
  }

  /** Starts a context, and closes it again if that fails. */
  static async start(context: BrowserContext, takeLease: TakeLease): Promise<void> {
    try {
      await context.#start(takeLease);
    } catch (error) {
      await context.close();
      throw error;
    }
  }

  static dialogSupportOf(context: BrowserContext): DialogSupport {
    return {
      hasUser: () => context.lease.windows.hasUser,
      openPrivateView: (options) => context.#openPrivateView(options),
    };
  }

  static renderSupportOf(context: BrowserContext): RenderSupport {
    return {
      workers: context.#views.workers,
      explain: (url, error) => context.#network.requests.failures.explain(url, error).text,
      logInWith: (page) => context.#network.logInWith({ borrow: (use) => use(page) }),
      replay: (interceptor) => context.#network.pipeline.replays.add(interceptor),
      openStill: () => abortable(context.#views.open(undefined, {}, true), context.#closing.signal),
    };
  }

  async #start(takeLease: TakeLease): Promise<void> {
    const { options, scope } = this;
    const handlers = this.#handlers;
    this.#leasing = this.#network.listen().then((address) => takeLease(address, this.#certificate, handlers.report));
    this.lease = await this.#leasing;
    this.assertOpen();
    const { browser, browserContextId, windows } = this.lease;
    const { hasUser } = windows;
    const { dialogs, keepAlive, isPlain } = this.shared;
    this.cookies = cookieJar(() => this.assertOpen().lease.browser.session, browserContextId);
    this.desktop = desktopPartsOf(options, windows, this.#closing.signal, handlers.report);
    this.notifier = new Notifier(this.desktop);
    const downloads = new Downloads({ askUser: hasUser ? dialogs.save : undefined, keepAlive: () => keepAlive.hold() });
    this.#downloads = downloads;
    const controls = new Controls(browser, browserContextId);
    this.#controls = controls;
    handlers.require("onAudio", () => controls.assertAvailable("onAudio"));
    const services: ViewServices = {
      context: this,
      browser: browser.session,
      browserContextId,
      windows,
      controls,
      isPlain,
      handlers,
      locale: options.locale,
      blocksServiceWorkers: options.serviceWorkers === "block",
      requests: this.#network.requests,
      schemes: this.#schemes,
      dialogs,
      openPrivateView: (viewOptions) => this.#openPrivateView(viewOptions),
      showNotification: (content) => this.notifier.show(content),
      downloads,
      fetchAsSent: (url, init) => this.#fetch(url, init, true),
      exposures: this.#exposures,
      sockets: this.#network.sockets,
      scripts: this.#scripts,
      backlog: this.#backlog,
    };
    this.#views = new Views(services, windows, keepAlive);
    let privateViews: Views | undefined;
    this.#openPrivateView = async (viewOptions) => {
      this.assertOpen();
      privateViews ??= new Views(
        privateServices(services, new Exposures(this.#network.pipeline.mounts)),
        windows,
        keepAlive,
      );
      return await abortable(privateViews.open(undefined, viewOptions), this.#closing.signal);
    };
    scope.add(
      watchPageDownloads({
        browser: browser.session,
        browserContextId,
        processes: browser.processes,
        folder: join(browser.folder, "downloads"),
        views: this.#views.all,
        hasUser,
        failures: this.#network.requests.failures,
        legacyDispositions: this.#network.legacyDispositions,
        answered: this.#network.answered,
        isOwnOrigin: (origin) => this.#network.pipeline.mounts.isOwnOrigin(origin),
        codings: this.#network.codings,
        fetchAsSent: services.fetchAsSent,
        onOffer(downloader, offer) {
          downloads.start(downloader, offer);
          windows.coverDownload?.(offer.chromium.done).catch(browser.session.note);
        },
      }),
    );
    this.#quotas = new Quotas(this.#views.all);
    scope.add(browser.own(browserContextId, (session) => controls.claim(session) || this.#views.receive(session)));
    if (browserContextId === undefined) await browser.attachToTargets();
    this.#network.connect(windows);
    if (!isPlain) await abortable(this.#network.logInWith(windows), options.signal);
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
    return await abortable(this.assertOpen().#views.open(url, options), this.#closing.signal);
  }

  get views(): readonly View[] {
    return this.#views.list;
  }

  fetch(input: string | URL | Request, init?: RequestInit): Promise<Response> {
    return this.#fetch(input, init, false);
  }

  #fetch(input: string | URL | Request, init: RequestInit | undefined, asSent: boolean): Promise<Response> {
    const { locale = "en-US" } = this.options;
    const defaults = {
      "user-agent": this.lease.browser.userAgent,
      "accept-language": acceptedLanguages(locale).join().replace(/,.*/, "$&;q=0.9"),
    };
    return contextFetch(
      { send: this.#network.fetch, cookies: this.cookies, defaults, asSent, closing: this.#closing.signal },
      input,
      init,
    );
  }

  async setProxy(proxy: ProxyOptions | "direct" | "system"): Promise<void> {
    await this.assertOpen().#network.setProxy(proxy);
  }

  async setQuota(origin: string, bytes: number | undefined): Promise<void> {
    await this.assertOpen().#quotas.set(origin, bytes);
  }

  async clearCache(): Promise<void> {
    await this.assertOpen().#network.clearCache();
  }

  async getPreference(name: string): Promise<unknown> {
    return await getPreference(this.assertOpen().#controls, name);
  }

  async setPreference(name: string, value: unknown): Promise<void> {
    await setPreference(this.assertOpen().#controls, name, value);
  }

  async supports(feature: Feature): Promise<boolean> {
    return await supportsFeature(feature, this.assertOpen().lease.windows, this.#controls);
  }

  close(): Promise<void> {
    if (!this.scope.disposed) {
      this.#cancelled = this.#downloads?.cancelAll();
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
      this.#views?.expectClose();
      await this.#cancelled;
      await (await this.#leasing?.catch(ignore))?.release();
      await Promise.all(this.#views?.list.map((view) => view.close({ force: true })) ?? []);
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
