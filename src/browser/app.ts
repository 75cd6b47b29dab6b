import type { Registration } from "../api/common.ts";
import type { App, Context, ContextOptions, LaunchOptions } from "../api/context.ts";
import type { NotifyOptions, Tray, TrayOptions } from "../api/desktop.ts";
import type { Screen } from "../api/window.ts";
import { dispose, registration } from "../base/scope.ts";
import type { Dialogs } from "../view/services.ts";
import { canShare, leaseOwnBrowser, leaseSharedBrowser } from "./browser-lease.ts";
import { BrowserContext } from "./context.ts";
import type { DialogSupport } from "./context-support.ts";
import { showTray } from "./desktop/tray.ts";
import { KeepAlive } from "./keep-alive.ts";
import { checkOptions } from "./options.ts";
import { trace } from "./trace.ts";

interface Home extends DialogSupport {
  app: App;
  name: string;
}

const owners = new WeakMap<Context, Home>();

/** Returns the app that a context belongs to, that app's name, and what dialogs need of the context. */
export function homeOf(context: Context): Home {
  return owners.get(context) as Home;
}

/** The default context. It owns the other contexts, and closes them when it closes. */
export class BrowserApp extends BrowserContext implements App {
  readonly #children = new Set<BrowserContext>();

  static async launch(options: LaunchOptions, dialogs: Dialogs, isPlain = false): Promise<App> {
    checkOptions(options);
    // An off-screen app stays until the program closes it, even if one of its contexts has had a window.
    const keepAlive = new KeepAlive(() => app.lease.windows.hasUser && app.close());
    const app: BrowserApp = new BrowserApp(options, { dialogs, keepAlive, isPlain });
    app.#own(app);
    await BrowserContext.start(app, (...gateway) => leaseOwnBrowser(options, ...gateway));
    return app;
  }

  /**
   * Starts a headless shell for rendering. Its views run none of bezel's scripts unless they need them, and its contexts
   * log in to their gateways at the first request. That is safe only in the shell, which has no policies that could
   * override the proxy, and which neither starts other programs nor opens dialogs.
   */
  static launchPlain(options: LaunchOptions): Promise<App> {
    const noAnswer = async (): Promise<undefined> => undefined;
    return BrowserApp.launch(options, { save: noAnswer, chooseFiles: noAnswer }, true);
  }

  get version(): string {
    return this.lease.browser.version;
  }

  async createContext(given: ContextOptions = {}): Promise<Context> {
    this.assertOpen();
    checkOptions(given, "createContext");
    const { profile: _profile, signal: _signal, debugPort: _debugPort, ...inherited } = this.options;
    const options: LaunchOptions = {
      ...inherited,
      ...Object.fromEntries(Object.entries(given).filter(([, value]) => value !== undefined)),
    };
    const shares = canShare(this.lease, this.options, options);
    const context = new BrowserContext(options, this.shared, shares ? this : undefined);
    this.#own(context);
    this.#children.add(context);
    void context.closed.then(() => this.#children.delete(context));
    await BrowserContext.start(context, (address, identity, report) =>
      shares ? leaseSharedBrowser(this.lease, address) : leaseOwnBrowser(options, address, identity, report),
    );
    return context;
  }

  async screens(): Promise<Screen[]> {
    return (await this.assertOpen().lease.windows.screens?.()) ?? [];
  }

  keepAlive(): Registration {
    const hold = this.assertOpen().shared.keepAlive.hold();
    return registration(() => dispose(hold));
  }

  async tray(options: TrayOptions): Promise<Tray> {
    return await showTray(this.assertOpen().parts.desktop, this.shared.keepAlive, options);
  }

  async notify(options: NotifyOptions): Promise<Registration> {
    return await this.assertOpen().parts.notifier.notify(options);
  }

  async trace<T>(path: string, work: () => Promise<T>): Promise<T> {
    return await trace(this.assertOpen().lease.browser.session, path, work);
  }

  protected override async end(): Promise<void> {
    await Promise.all([...[...this.#children].map((child) => child.close()), super.end()]);
  }

  #own(context: BrowserContext): void {
    owners.set(context, { app: this, name: this.options.name ?? "bezel", ...BrowserContext.dialogSupportOf(context) });
  }
}
