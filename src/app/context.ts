import type { Registration } from "../api/common.ts";
import type { App, LaunchOptions } from "../api/context.ts";
import type { Handlers } from "../api/handlers.ts";
import type { Provider, ServeOptions } from "../api/resources.ts";
import type { View, ViewOptions } from "../api/view.ts";
import { abortable, Backlog, deferred } from "../base/async.ts";
import { checkFunction } from "../base/check.ts";
import { BezelError } from "../base/errors.ts";
import { HandlerStack } from "../base/handler-stack.ts";
import { dispose, onAbort, Scope } from "../base/scope.ts";
import type { Browser } from "../engine/browser.ts";
import { OffscreenPages } from "../engine/offscreen-pages.ts";
import { WindowPages } from "../engine/window-pages.ts";
import { createIdentity } from "../gateway/identity.ts";
import { checkLaunchOptions, startBrowser } from "./engine.ts";
import { Traffic } from "./traffic.ts";
import { Views } from "./views.ts";

export class BrowserContext implements App {
  readonly #handlers = new HandlerStack();
  readonly #scope = new Scope();
  readonly #closed = deferred();
  #traffic!: Traffic;
  #browser!: Browser;
  #views!: Views;

  static async launch(options: LaunchOptions): Promise<App> {
    checkLaunchOptions(options);
    const context = new BrowserContext();
    try {
      await context.#start(options);
      return context;
    } catch (error) {
      await context.close();
      throw error;
    }
  }

  async #start(options: LaunchOptions): Promise<void> {
    const identity = createIdentity();
    const backlog = new Backlog();
    const handlers = this.#handlers;
    const offscreen = !!options.offscreen;
    this.#traffic = new Traffic(identity, options, handlers, backlog);
    const browser = await startBrowser(options, await this.#traffic.listen(), identity, handlers.report);
    this.#browser = browser;
    const pages = offscreen ? new OffscreenPages(browser.session, undefined) : new WindowPages(browser);
    this.#views = new Views({
      context: this,
      browser: browser.session,
      pages,
      handlers,
      failures: this.#traffic.failures,
      backlog,
      offscreen,
    });
    browser.own(undefined, (session) => this.#views.receive(session));
    await browser.attachToTargets();
    await abortable(this.#traffic.connect(pages), options.signal);

    const close = (): void => void this.close();
    this.#scope.add(browser.session.ended.on(close));
    if (!offscreen) this.#scope.add(this.#views.emptied.on(() => setImmediate(() => this.#views.idle && close())));
    this.#scope.add(onAbort(options.signal, close));
  }

  get version(): string {
    return this.#browser.version;
  }

  serve(prefix: string, provider: Provider, options?: ServeOptions): Registration {
    this.#assertOpen();
    return this.#traffic.pipeline.mounts.add(prefix, provider, options);
  }

  unserve(id?: string): void {
    this.#traffic.pipeline.mounts.remove((mounted) => id === undefined || mounted.id === id);
  }

  get urlFilter(): App["urlFilter"] {
    return this.#traffic.pipeline.urlFilter;
  }

  set urlFilter(filter) {
    if (filter !== undefined) checkFunction("urlFilter", filter);
    this.#traffic.pipeline.urlFilter = filter;
  }

  get mimeTypeResolver(): App["mimeTypeResolver"] {
    return this.#traffic.pipeline.mimeTypeResolver;
  }

  set mimeTypeResolver(resolver) {
    if (resolver !== undefined) checkFunction("mimeTypeResolver", resolver);
    this.#traffic.pipeline.mimeTypeResolver = resolver;
  }

  use(handlers: Handlers): Registration {
    return this.#handlers.use(handlers);
  }

  async open(url?: string, options: ViewOptions = {}): Promise<View> {
    this.#assertOpen();
    return await this.#views.open(url, options);
  }

  get views(): readonly View[] {
    return this.#views.list;
  }

  close(): Promise<void> {
    if (!this.#scope.disposed) {
      dispose(this.#scope);
      void this.#end().catch(this.#handlers.report).then(this.#closed.resolve);
    }
    return this.closed;
  }

  get closed(): Promise<void> {
    return this.#closed.promise;
  }

  [Symbol.asyncDispose](): Promise<void> {
    return this.close();
  }

  async #end(): Promise<void> {
    try {
      await this.#browser?.close();
    } finally {
      this.#traffic?.close();
    }
  }

  #assertOpen(): void {
    if (this.#scope.disposed) throw new BezelError("closed", "The context is closed.");
  }
}
