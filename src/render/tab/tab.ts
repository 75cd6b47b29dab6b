import { ignore } from "../../base/errors.ts";
import { Scope } from "../../base/scope.ts";
import type { UrlRules } from "../../base/url-rules.ts";
import { need } from "../../cdp/domains.ts";
import type { App, Context, Handlers, View } from "../../index.ts";
import { openRenderView, type Page, type RenderView } from "../../internal.ts";
import { Emulator } from "./emulator.ts";
import { KeptFonts } from "./kept-fonts.ts";
import { UrlGuard } from "./url-guard.ts";

export type Route = (
  request: Parameters<NonNullable<Handlers["onBeforeResourceLoad"]>>[0]["request"],
) => ReturnType<NonNullable<Handlers["onBeforeResourceLoad"]>>;

interface TabOptions {
  /** The tab is in the app's own context, and not in one of its own. */
  usesProfile: boolean;
  /** The tab draws no frames, so it can only print a page that waits for none. */
  isStill: boolean;
  /** Whether the browser can show a PDF. */
  hasViewer: boolean;
  rules: UrlRules | undefined;
  /** The browser has been told to let https pages load http resources. */
  mixedContent: boolean;
}

export function isAlive(app: App): Promise<boolean> {
  return app.cookies.list().then(
    () => true,
    () => false,
  );
}

/** A view in which jobs run one at a time, with the context that it is in. */
export class Tab {
  readonly view: View;
  readonly page: Page;
  readonly support: RenderView;
  readonly emulator: Emulator;
  readonly isStill: boolean;
  readonly fonts = new KeptFonts();
  readonly hasViewer: boolean;
  readonly allowsMixedContent: boolean;
  readonly guard: UrlGuard | undefined;
  /** Handlers that are added to this see the requests of the tab's popups and workers too, unless it shares a profile. */
  readonly owner: Pick<Context, "use" | "close"> | View;
  /** Decides each request. Between jobs there is no route, and a page that is left over gets nothing. */
  route: Route | undefined;
  jobCount = 0;
  /**
   * Where the view is between jobs. Any job's HTML can be written into a page of the jobs' own site, and self-contained
   * HTML into a blank page too.
   */
  address: "blank" | "site" | "other" = "blank";
  /** Whether a page has ever started a popup, a shared worker or a service worker, which may outlive it. */
  hasOffspring = false;
  readonly #app: App;

  static async open(app: App, options: TabOptions): Promise<Tab> {
    const own = options.usesProfile ? undefined : await app.createContext();
    try {
      return new Tab(app, await openRenderView(own ?? app, options), own, options);
    } catch (error) {
      void own?.close();
      throw error;
    }
  }

  private constructor(
    app: App,
    support: RenderView,
    own: Context | undefined,
    { isStill, hasViewer, rules, mixedContent }: TabOptions,
  ) {
    const { view, page } = support;
    this.#app = app;
    this.view = view;
    this.page = page;
    this.support = support;
    this.emulator = new Emulator(view, this.page);
    this.isStill = isStill;
    this.hasViewer = hasViewer;
    this.allowsMixedContent = mixedContent;
    this.guard = rules && new UrlGuard(rules);
    if (this.guard) support.setReach(this.guard.reachOf);
    this.owner = own ?? view;
    const noteOffspring = (): undefined => {
      this.hasOffspring = true;
    };
    this.owner.use({
      onBeforeResourceLoad: ({ request }) =>
        this.route && this.guard?.admits(request.url) !== false ? this.route(request) : "cancel",
      onAfterCreated: noteOffspring,
    });
    if (own) this.support.workers.each(noteOffspring);
    this.page.sessions.each((session) => {
      if (session.hasFrames) session.setUp("Log.enable");
      return new Scope(need(session, "Network"), need(session, "Runtime"));
    });
  }

  get isUsable(): boolean {
    return this.page.session.state === "open";
  }

  isBrowserAlive(): Promise<boolean> {
    return isAlive(this.#app);
  }

  async close(): Promise<void> {
    await this.owner.close({ force: true }).catch(ignore);
  }
}
