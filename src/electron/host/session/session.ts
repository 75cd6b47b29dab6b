import { BoundedMap } from "../../../base/bounded-map.ts";
import { fromAlias } from "../../../base/scheme-alias.ts";
import { dispose, Scope } from "../../../base/scope.ts";
import { discard, lazyStream } from "../../../http/streams.ts";
import { type Context, suggestName, type View } from "../../../index.ts";
import {
  addressesOf,
  contextParts,
  intercept,
  type Paused,
  requestIdOf,
  type Session,
  trustedToNotify,
} from "../../../internal.ts";
import type { SystemProxy } from "../../../platform/network-settings.ts";
import type { Answer, Credentials, Load, Privileges, ProxyChallenge, RequestWatcher } from "../../session/messages.ts";
import { skipFavicons } from "./favicons.ts";
import { FileAccess, hideFolders } from "./file-access.ts";
import { requestHandlers } from "./page-requests.ts";
import { widenPolicies, widenPolicyIn } from "./policies.ts";
import { customScheme, PAST_HANDLERS, webScheme } from "./scheme-requests.ts";
import { send } from "./send.ts";

const MOST_PAUSES = 1024;
const PERMISSIONS = [
  "geolocation",
  "notifications",
  "camera",
  "microphone",
  "clipboard-read",
  "local-fonts",
  "idle-detection",
  "window-management",
];

/** The half of an Electron session that works on its context, in bezel's thread. */
export class SessionHost {
  readonly #context: Context;
  readonly #parts: ReturnType<typeof contextParts>;
  readonly #files = new FileAccess();
  readonly #customSchemes = new Map<string, Privileges>();
  readonly #webSchemes = new Map<string, Disposable>();
  #watcher: RequestWatcher = {};
  #answerFile: Answer | undefined;
  #watching: Disposable | undefined;
  readonly #pauses = new BoundedMap<string, Paused>(MOST_PAUSES);
  #userAgent: { userAgent: string; acceptLanguage: string | undefined } | undefined;

  constructor(context: Context) {
    this.#context = context;
    this.#parts = contextParts(context);
    const { network, views } = this.#parts;
    network.requests.urlPrefixes.push("file:");
    this.#eachTarget((session, url) => this.#files.follow(session, /^(blob:)?file:/.test(url)));
    this.#eachTarget(skipFavicons);
    const guardWorker = (session: Session): Disposable | undefined =>
      session.hasFrames || /^(blob:)?http/.test(session.target.url) ? undefined : hideFolders(session);
    views.all.each(({ page }) => page.sessions.each(guardWorker));
    views.workers.each(guardWorker);
    views.all.each(({ page }) => {
      const override = this.#userAgent;
      return (
        override &&
        page.sessions.each(
          (session) => void (session.hasFrames && session.setUp("Emulation.setUserAgentOverride", override)),
        )
      );
    });
    // Electron would also start another program for a link that no user has clicked.
    views.all.each(({ handlers }) => {
      handlers.defaults = { onExternalProtocol: ({ userGesture }) => (userGesture ? "allow" : "cancel") };
      return undefined;
    });
    trustedToNotify.add(context);
    this.grantAll(true);
  }

  setUserAgent(userAgent: string, acceptLanguage: string | undefined): void {
    const isBrowsers = userAgent === this.#parts.lease.browser.userAgent && !acceptLanguage;
    this.#userAgent = isBrowsers ? undefined : { userAgent, acceptLanguage };
  }

  /** Gives every origin every permission, or takes back all that any has. */
  grantAll(isGranted: boolean): void {
    const { browser, browserContextId } = this.#parts.lease;
    browser.session.tell("Browser.resetPermissions", { browserContextId });
    for (const name of isGranted ? PERMISSIONS : [])
      browser.session.tell("Browser.setPermission", { permission: { name }, setting: "granted", browserContextId });
  }

  /** Grants a permission to a frame's origin under that of its page. */
  grant(name: string, origin: string, embeddedOrigin: string): void {
    const { browser, browserContextId } = this.#parts.lease;
    browser.session.tell("Browser.setPermission", {
      permission: { name },
      setting: "granted",
      origin,
      embeddedOrigin,
      browserContextId,
    });
  }

  /** This is a default and not a handler, because a handler would pause every request. */
  answerProxies(ask: (challenge: ProxyChallenge) => Promise<Credentials | undefined>): void {
    this.#parts.handlers.defaults = {
      onAuthRequired: ({ proxy, url, scheme, realm, host, port }) =>
        proxy ? ask({ url, scheme, realm, host, port }) : undefined,
    };
  }

  watchRequests(watcher: RequestWatcher): void {
    this.#watcher = watcher;
    const handlers = requestHandlers({
      watcher,
      answerFile: this.#answerFile,
      pauseOf: (id) => this.#pauses.get(id),
      finish: (id, headers) => {
        this.#files.open(id, headers);
        widenPolicyIn(headers, this.#customSchemes);
      },
    });
    const note = (event: Paused): false => {
      // The body is left out, because it may be large.
      const request = { ...event.request, postData: undefined, postDataEntries: undefined };
      this.#pauses.set(requestIdOf(event), { ...event, request, changedBody: undefined });
      return false;
    };
    // The old handlers go last, so that no request passes unseen in between.
    const old = this.#watching;
    this.#watching =
      Object.keys(handlers).length === 0
        ? undefined
        : new Scope(
            this.#eachTarget((session) => intercept(session, { patterns: [], turn: "first", onPaused: note })),
            this.#context.use(handlers),
          );
    dispose(old);
  }

  /** A custom scheme stays with `answer` for good, so that its alias never reaches the network. */
  handleScheme(scheme: string, answer: Answer, privileges: Privileges): void {
    const { network, schemes } = this.#parts;
    const custom = this.#customSchemes;
    if (scheme === "file") {
      this.#answerFile = answer;
      this.watchRequests(this.#watcher);
    } else if (scheme === "http" || scheme === "https") {
      const isAlias = (url: string): boolean => [...custom.keys()].some((each) => fromAlias(url, each));
      if (!this.#webSchemes.has(scheme))
        this.#webSchemes.set(scheme, network.pipeline.replays.add(webScheme(scheme, answer, isAlias)));
    } else if (!custom.has(scheme)) {
      custom.set(scheme, privileges);
      if (custom.size === 1) this.#eachTarget((session) => widenPolicies(session, custom));
      network.pipeline.replays.add(customScheme(scheme, answer, privileges));
      schemes.note(`${scheme}://host/`);
    }
  }

  unhandleScheme(scheme: string): void {
    dispose(this.#webSchemes.get(scheme));
    this.#webSchemes.delete(scheme);
    if (scheme !== "file") return;
    this.#answerFile = undefined;
    this.watchRequests(this.#watcher);
  }

  async send(request: Load): Promise<Response> {
    if (this.#webSchemes.has(request.url.split(":")[0] ?? "")) request.headers.push([PAST_HANDLERS, "1"]);
    return await send(this.#context, request);
  }

  /** Makes a download of what `fetch` gives. As in Electron, one that fails at once is announced all the same. */
  async download(url: string, fetch: () => Promise<Response>, view: View | undefined): Promise<void> {
    const { downloads, handlers, views } = this.#parts;
    const failing = (error: unknown): Response =>
      new Response(
        lazyStream(() => {
          throw error;
        }),
      );
    let reply = await fetch().catch(failing);
    if (reply.status >= 400) {
      discard(reply);
      reply = failing(new Error(`the server answered ${reply.status}`));
    }
    const { headers } = reply;
    const owner = [...views.all].find((parts) => parts.view === view) ?? { view: views.list.at(-1), handlers };
    downloads.start(owner, { url: reply.url || url, name: suggestName(reply.url || url, headers), headers, reply });
  }

  async setProxy(settings: SystemProxy | "system"): Promise<void> {
    if (settings === "system") await this.#context.setProxy(settings);
    else this.#parts.network.setProxySettings(settings);
  }

  /** Resolves to the routes, written as a PAC file would return them. */
  async resolveProxy(url: string): Promise<string> {
    const routes = await this.#parts.network.routesTo(new URL(url));
    const words = { http: "PROXY", socks4: "SOCKS", socks5: "SOCKS5" };
    return routes
      .map((to) => (to ? `${to.secure ? "HTTPS" : words[to.kind]} ${to.hostname}:${to.port}` : "DIRECT"))
      .join(";");
  }

  async reconnect(): Promise<void> {
    this.#parts.network.reconnect();
  }

  async clearStorage(origin: string, storageTypes: string): Promise<void> {
    await this.#parts.lease.windows.borrow((session) =>
      session.send("Storage.clearDataForOrigin", { origin, storageTypes }),
    );
  }

  /** Sets up each session in which requests can pause. `url` is that of the page or script that the target began with. */
  #eachTarget(setUp: (session: Session, url: string) => Disposable): Disposable {
    const { all, workers } = this.#parts.views;
    return new Scope(
      all.each(({ view, page }) =>
        page.sessions.each((session) => (session.hasFrames ? setUp(session, view.opener?.url ?? "") : undefined)),
      ),
      workers.each((session) => (session.target.type === "worker" ? undefined : setUp(session, session.target.url))),
    );
  }
}

export const sessionHost = {
  sessionHostOf: (context: Context): SessionHost => new SessionHost(context),
  addressesOf: async (hostname: string): Promise<string[]> => await addressesOf(hostname),
};
