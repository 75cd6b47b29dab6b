import type { X509Certificate } from "node:crypto";
import type { AudioNotifications } from "./audio.ts";
import type { Awaitable, HeadersInit } from "./common.ts";
import type { Cookie } from "./context.ts";
import type { Theme } from "./desktop-services.ts";
import type { DownloadDecisions, DownloadNotifications } from "./downloads.ts";
import type { PaintNotifications } from "./paint.ts";
import type { Frame, View } from "./view.ts";
import type {
  DialogDecisions,
  DisplayNotifications,
  LifeSpanDecisions,
  LifeSpanNotifications,
  LoadNotifications,
} from "./view-handlers.ts";

/**
 * A notification goes to every handler. A decision goes to the view's handlers and then to the context's, newest first,
 * until one returns something; if none does, the default applies. A decision that throws counts as "cancel".
 */
export interface Handlers extends Decisions, Notifications {}

export interface Decisions extends RequestDecisions, LifeSpanDecisions, DialogDecisions, DownloadDecisions {}

export interface Notifications
  extends RequestNotifications,
    ScriptNotifications,
    LifeSpanNotifications,
    LoadNotifications,
    DisplayNotifications,
    DownloadNotifications,
    PaintNotifications,
    AudioNotifications {
  /** The desktop or `app.setTheme` has changed the theme. Only the handlers of a context hear this. */
  onThemeChange?: (event: { theme: Theme }) => unknown;
  /** A provider, a filter or a handler threw. Default: the error is printed to stderr. */
  onError?: (event: { error: unknown; view?: View }) => unknown;
}

export type Decide<E, R = never, V = View> = (
  event: E & { view: V },
) => Awaitable<"allow" | "cancel" | R | undefined | void>;
export type Notify<E = unknown, V = View> = (event: E & { view: V }) => unknown;
/** An event has no view if it comes from a shared worker, a service worker or a connection that bezel itself makes. */
export type MaybeView = View | undefined;

export interface RequestDetails extends Request {
  /** The id stays the same through all of a request's redirects. */
  readonly id: string;
  /**
   * Chromium's name for the resource type, in lower case: "document", "script", "stylesheet", "image", "xhr" and so on.
   */
  readonly resourceType: string;
  readonly frame: Frame | undefined;
}

export interface RequestChanges {
  /** This URL is fetched in place of the request's own. The page does not see the change. */
  url?: string;
  method?: string;
  /** These headers replace the request's own. If they are all new ones, and not a changed copy, its cookies are kept. */
  headers?: HeadersInit;
  body?: string | Uint8Array;
}

export interface RequestDecisions {
  /** A frame is about to navigate, or to follow a redirect. "cancel" keeps its page and history. */
  onBeforeBrowse?: Decide<{ frame: Frame; url: string; userGesture: boolean; redirect: boolean }>;
  /**
   * Called for every request, redirect hop and WebSocket, after `onBeforeBrowse`. Return a Response of up to 32 MiB to
   * answer the request, or an object to change it.
   */
  onBeforeResourceLoad?: Decide<{ request: RequestDetails }, Response | RequestChanges, MaybeView>;
  /** The response is a redirect. Return `{ url }` to redirect somewhere else. */
  onResourceRedirect?: Decide<
    { request: RequestDetails; status: number; location: string },
    { url: string },
    MaybeView
  >;
  /**
   * The headers of a response that is not a redirect have arrived, after providers and filters. Returned headers
   * replace the old ones.
   */
  onResourceResponse?: Decide<
    { request: RequestDetails; status: number; headers: Headers },
    { status?: number; headers?: HeadersInit },
    MaybeView
  >;
  /** Called for each cookie that a request is about to carry. */
  onSendCookie?: Decide<{ url: string; cookie: Cookie }, never, MaybeView>;
  /**
   * Called for each Set-Cookie header. While this handler is registered, bezel makes the connection to every site
   * itself instead of tunnelling Chromium's.
   */
  onSaveCookie?: Decide<{ url: string; cookie: Cookie }, never, MaybeView>;
  /** A server or the upstream proxy wants a password. Default: cancel, which shows the 401 body. "allow" leaves it to Chromium's prompt. */
  onAuthRequired?: Decide<
    { url: string; proxy: boolean; host: string; port: number; scheme: string; realm: string },
    { username: string; password: string },
    MaybeView
  >;
  /** Called for each connection to a server whose certificate is not valid. Default: cancel. */
  onCertificateError?: Decide<
    { url: string; error: string; certificate(): Promise<X509Certificate> },
    never,
    MaybeView
  >;
  /**
   * A page is opening a URL such as mailto: or tel:. `frame` is the one that opens it, unless the program has loaded the
   * URL. "allow" starts the user's program for it. Default: cancel.
   */
  onExternalProtocol?: Decide<{ url: string; userGesture: boolean; frame?: Frame | undefined }>;
}

export interface RequestNotifications {
  /**
   * Called once for each request, after its other handlers. `bytes` counts the decoded body, and `error` is a name such
   * as "ERR_ABORTED".
   */
  onResourceLoadComplete?: Notify<
    { request: RequestDetails; status?: number; error?: string; bytes: number },
    MaybeView
  >;
}

export interface ScriptNotifications {
  /** A frame has a new document, whose JavaScript can now be reached. */
  onContextCreated?: Notify<{ frame: Frame }>;
  onContextReleased?: Notify<{ frame: Frame }>;
  /** The page called `bezel.postMessage`. */
  onMessage?: Notify<{ frame: Frame; name: string; data: unknown }>;
  /** The page did not catch an error or a rejection. */
  onUncaughtException?: Notify<{ error: Error }>;
}
