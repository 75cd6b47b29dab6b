import type { Protocol } from "devtools-protocol";
import { settlesWithin } from "../../../base/async.ts";
import { ignore } from "../../../base/errors.ts";
import { dispose, registration, Scope } from "../../../base/scope.ts";
import type { Handlers, Registration, View } from "../../../index.ts";
import { BLANK_ERROR_PAGES, historyOf, partsOf, type Session, type ViewParts, watchPage } from "../../../internal.ts";
import { mediaWatcher, themeColorWatcher, zoomWheelWatcher } from "../../../page/bundled.ts";
import { takeCloseCalls } from "./close-calls.ts";
import { DebuggerClient, type DebuggerListener } from "./debugger-client.ts";
import { PageInput } from "./input.ts";
import { idOf, type NavigationListener, NavigationWatch } from "./navigation-watch.ts";
import { PageOutput } from "./output.ts";
import { type PopupRequest, watchPopups } from "./popups.ts";
import { PageScripts } from "./scripts.ts";
import { keepUnthrottled } from "./throttling.ts";

const WATCHERS = { media: mediaWatcher, themeColor: themeColorWatcher, wheel: zoomWheelWatcher };
/** The app's thread is blocked while it asks for the focused frame, and a page may hang. */
const LONGEST_ANSWER = 1000;

export interface PageListener extends NavigationListener {
  titleChanged(title: string): unknown;
  focusChanged(isFocused: boolean): unknown;
  crashed(reason: string, code: number): unknown;
  closed(): unknown;
  /** The page objects to being unloaded. It is unloaded all the same if this returns true. */
  overrulesObjection(): unknown;
  popupRequested(request: PopupRequest): unknown;
}

export interface PageSettings {
  javascript: boolean;
  disableDialogs: boolean;
}

/** The part of a WebContents that lives in bezel's thread. */
export class PageDriver {
  readonly navigation: NavigationWatch;
  readonly scripts: PageScripts;
  readonly input: PageInput;
  readonly output: PageOutput;
  readonly #parts: ViewParts;
  readonly #browser: Session;
  #unthrottled: Promise<Disposable> | undefined;
  #userAgent: Disposable | undefined;

  constructor(view: View, { javascript, disableDialogs }: PageSettings, listener: PageListener) {
    const parts = partsOf(view);
    const { page, browser } = parts;
    this.#parts = parts;
    this.#browser = browser;
    this.navigation = new NavigationWatch(parts, listener);
    this.scripts = new PageScripts(page);
    this.input = new PageInput(view, page);
    this.output = new PageOutput(parts, browser);
    watchPopups(view, listener.popupRequested);
    view.use({
      ...BLANK_ERROR_PAGES,
      onTitleChange: ({ title }) => listener.titleChanged(title),
      onFocusChange: ({ focused }) => listener.focusChanged(focused),
      onRenderProcessTerminated: ({ reason, code }) => listener.crashed(reason, code),
      onContextMenu: () => "cancel",
      async onJsDialog({ type }) {
        if (type === "beforeunload") return (await listener.overrulesObjection()) ? "allow" : "cancel";
        return disableDialogs ? "cancel" : undefined;
      },
    });
    void view.closed.then(listener.closed).catch(ignore);
    if (!javascript) this.#keep((session) => session.setUp("Emulation.setScriptExecutionDisabled", { value: true }));
  }

  /** Calls `report` with the plain fields of each such notification. */
  notify(name: keyof Handlers, report: (event: never) => unknown): Registration {
    const handler = ({ view: _view, frame, ...fields }: { view: View; frame?: View["mainFrame"] }): unknown =>
      report({ ...fields, frameId: frame && idOf(frame) } as never);
    return this.#parts.view.use({ [name]: handler });
  }

  watch(name: keyof typeof WATCHERS, report: (data: never) => unknown): Registration {
    const watching = watchPage(this.#parts.page, WATCHERS[name], (data) => report(data as never));
    return registration(() => dispose(watching));
  }

  /** Reports the errors that a page does not catch, which Chromium writes to its console. */
  watchExceptions(report: (message: string, url: string, line: number) => unknown): Registration {
    return this.#parts.page.sessions.each((session) =>
      session.on("Runtime.exceptionThrown", ({ exceptionDetails: { text, exception, url = "", lineNumber } }) => {
        const thrown = String(exception?.description ?? exception?.value ?? "").replace(/\n\s+at .*/s, "");
        return report(`${text} ${thrown}`.trim(), url, lineNumber + 1);
      }),
    );
  }

  takeCloseCalls(report: () => unknown): void {
    takeCloseCalls(this.#parts.page, report);
  }

  /** `trusts` gets the certificate as PEM text. */
  watchCertificates(trusts: (url: string, error: string, pem: string) => unknown): Registration {
    return this.#parts.view.use({
      async onCertificateError({ url, error, certificate }) {
        return (await trusts(url, error, String(await certificate()))) ? "allow" : undefined;
      },
    });
  }

  watchContextMenus(report: (details: never) => unknown): Registration {
    return this.#parts.view.use({
      onContextMenu: async ({ view: _view, ...details }) => {
        const target = await this.scripts.menuTargetAt(details.x, details.y).catch(ignore);
        if (target) await report({ ...details, ...target } as never);
        return "cancel" as const;
      },
    });
  }

  async focusedFrame(): Promise<string | undefined> {
    const found = this.scripts.focusedFrame();
    return (await settlesWithin(found, LONGEST_ANSWER)) ? await found : undefined;
  }

  async history(): Promise<{ entries: Protocol.Page.NavigationEntry[]; index: number }> {
    return await historyOf(this.#parts.page.session);
  }

  setUserAgent(userAgent: string): void {
    dispose(this.#userAgent);
    this.#userAgent = this.#keep((session) => session.setUp("Emulation.setUserAgentOverride", { userAgent }));
  }

  async setThrottling(isAllowed: boolean): Promise<void> {
    const before = this.#unthrottled;
    this.#unthrottled = isAllowed ? undefined : (before ?? keepUnthrottled(this.#parts.page, this.#browser));
    await (this.#unthrottled ?? before?.then(dispose));
  }

  /** Resolves when the renderer has died. */
  async crash(): Promise<void> {
    await this.#parts.page.session.send("Page.crash").catch(ignore);
  }

  /** Chromium lets only a page that has been used object to its closing, whereas Electron lets any. */
  async closePolitely(): Promise<void> {
    const { view, page } = this.#parts;
    await settlesWithin(this.scripts.activate(page.frames.main.id), LONGEST_ANSWER);
    await view.close();
  }

  /** Resolves to what closes the DevTools window. `closed` is called when that has closed, for any reason. */
  async openDevTools(closed: () => unknown): Promise<() => void> {
    const browser = this.#browser;
    const { targetId } = await browser.send("Target.openDevTools", { targetId: this.#parts.view.id });
    const watching = new Scope();
    watching.add(
      browser.on("Target.targetDestroyed", (gone) => {
        if (gone.targetId !== targetId) return;
        dispose(watching);
        return closed();
      }),
    );
    return () => browser.tell("Target.closeTarget", { targetId });
  }

  async attachDebugger(listener: DebuggerListener): Promise<DebuggerClient> {
    const client = await DebuggerClient.attach(this.#browser, this.#parts.view.id, listener);
    void this.#parts.view.closed.then(() => client.detach());
    return client;
  }

  /** Sets each of the page's processes up, now and as they come. */
  #keep(setUp: (session: Session) => void): Disposable {
    return this.#parts.page.sessions.each((session) => void (session.hasFrames && setUp(session)));
  }
}

export const contentsHost = {
  drivePage: (view: View, settings: PageSettings, listener: PageListener): PageDriver =>
    new PageDriver(view, settings, listener),
};
