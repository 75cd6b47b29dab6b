import type { Registration } from "../api/common.ts";
import type { Context } from "../api/context.ts";
import type { Handlers } from "../api/handlers.ts";
import type { Cdp, Frame, LoadOptions, PdfOptions, ScreenshotOptions, View, ViewOptions } from "../api/view.ts";
import { deferred, Queue } from "../base/async.ts";
import { HandlerStack } from "../base/handler-stack.ts";
import { LiveSet } from "../base/live-set.ts";
import { dispose, onAbort, Scope } from "../base/scope.ts";
import { Bridge } from "../bridge/bridge.ts";
import { Realms } from "../engine/realms.ts";
import { addDocumentScript } from "../engine/scripts.ts";
import type { Session } from "../engine/session.ts";
import { browserKeys } from "../page/bundled.ts";
import { createCdp } from "./cdp.ts";
import { closeByForce, closePolitely } from "./closing.ts";
import { settled, type ViewCore, type ViewHost } from "./core.ts";
import { watchExternalProtocols } from "./external-protocols.ts";
import { FrameTree } from "./frame-tree.ts";
import { Navigation } from "./navigation.ts";
import { pdf } from "./pdf.ts";
import { watchRequests } from "./requests/requests.ts";
import { screenshot } from "./screenshot.ts";
import { watchScripts } from "./script-events.ts";
import { shapeOffscreen } from "./surface.ts";
import { watchTitle } from "./title.ts";
import { watchPage } from "./watch-page.ts";

/** The front of a view. Its features are modules that share its core. */
export class PageView implements View {
  readonly id: string;
  readonly closed: Promise<void>;
  readonly cdp: Cdp;
  readonly #core: ViewCore;
  readonly #navigation: Navigation;
  readonly #title: () => string;
  /** A capture changes the page's size for a moment, so two at once would spoil each other. */
  readonly #captures = new Queue();

  /** Sets a view up on a page. Nothing reaches the page until its session is put in the core's `sessions`. */
  static create(host: ViewHost, session: Session, options: ViewOptions): ViewCore {
    return new PageView(host, session, options).#core;
  }

  private constructor(host: ViewHost, session: Session, options: ViewOptions) {
    this.id = session.target.targetId;
    const sessions = new LiveSet<Session>();
    const handlers = new HandlerStack(host.handlers, this);
    const core = {
      view: this,
      host,
      options,
      session,
      sessions,
      handlers,
      realms: new Realms(sessions),
      scope: new Scope(),
      life: {},
    } as Omit<ViewCore, "frames" | "bridge"> as ViewCore;
    this.#core = Object.assign(core, { frames: new FrameTree(core) });
    Object.assign(core, { bridge: core.scope.add(new Bridge(core)) });
    core.scope.add(
      host.scripts.each(({ source }) => sessions.each((each) => addDocumentScript(each, source, { now: false }))),
    );
    this.#navigation = new Navigation(core);
    this.#title = watchTitle(core);
    this.cdp = createCdp(core);
    if (options.handlers) handlers.use(options.handlers);

    const closed = deferred();
    this.closed = closed.promise;
    session.ended.on(() => {
      dispose(core.scope);
      closed.resolve();
    });
    if (host.offscreen) {
      shapeOffscreen(core);
      session.on("Page.javascriptDialogOpening", ({ type }) =>
        session.tell("Page.handleJavaScriptDialog", { accept: type === "beforeunload" }),
      );
    } else {
      watchPage(core, browserKeys);
    }
    for (const feature of [watchRequests, watchExternalProtocols, watchScripts]) core.scope.add(feature(core));
    core.scope.add(host.schemes.applyTo(sessions));
    const { locale } = host.options;
    // Chromium may have no translation for it, and would then format dates in English.
    if (locale) sessions.each((each) => void (each.hasFrames && each.setUp("Emulation.setLocaleOverride", { locale })));
    core.scope.add(onAbort(options.signal, () => void this.close({ force: true })));
  }

  get context(): Context {
    return this.#core.host.context;
  }

  get url(): string {
    return this.mainFrame.url;
  }

  get title(): string {
    return this.#title();
  }

  get mainFrame(): Frame {
    return this.#core.frames.main;
  }

  get frames(): readonly Frame[] {
    return this.#core.frames.all();
  }

  use(handlers: Handlers): Registration {
    return this.#core.handlers.use(handlers);
  }

  load(url: string, options?: LoadOptions): Promise<{ url: string; status: number }> {
    return this.#navigation.load(url, options);
  }

  loadHtml(html: string, url?: string): Promise<void> {
    return this.#navigation.loadHtml(html, url);
  }

  readonly evaluate = ((script: string, ...args: []) => this.mainFrame.evaluate(script, ...args)) as Frame["evaluate"];

  postMessage(name: string, data?: unknown): Promise<void> {
    return this.mainFrame.postMessage(name, data);
  }

  async screenshot(options: ScreenshotOptions = {}): Promise<Uint8Array> {
    await settled(this.#core);
    return await this.#captures.run(() => screenshot(this.#core.session, options));
  }

  async pdf(options: PdfOptions = {}): Promise<Uint8Array> {
    await settled(this.#core);
    return await this.#captures.run(() => pdf(this.#core, options));
  }

  async close({ force = false } = {}): Promise<boolean> {
    const { life } = this.#core;
    life.closing = force
      ? closeByForce(this.#core, this.closed).then(() => true)
      : closePolitely(this.#core, this.closed);
    return await life.closing;
  }

  async [Symbol.asyncDispose](): Promise<void> {
    await this.close({ force: true });
  }
}
