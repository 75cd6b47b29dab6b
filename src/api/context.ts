import type { Registration } from "./common.ts";
import type { Handlers } from "./handlers.ts";
import type { Provider, ServeOptions } from "./resources.ts";
import type { View, ViewOptions } from "./view.ts";

export interface LaunchOptions extends ContextOptions {
  /** The browser's path. Default: BEZEL_CHROMIUM, then an installed Chromium, Chrome or Edge. */
  executable?: string;
  /** More command-line switches for the browser. */
  args?: readonly string[];
  /** The class of the app's windows. Default "bezel". */
  name?: string;
  /** Hears each line of the browser's log, and bezel's own remarks. */
  log?: (line: string) => void;
}

export interface ContextOptions {
  /** Shows no window. Default false, which is a `no-display` error where there is no display. */
  offscreen?: boolean;
  /** Aborting it closes the context. */
  signal?: AbortSignal;
  /** A folder that keeps cookies, storage and cache. Default: a temporary one, removed at close. */
  profile?: string;
}

/** A running browser, and its default context. It closes when told to, or when its last window has closed. */
export interface App extends Context {
  /** The browser's version, such as "156.0.8078.159". */
  readonly version: string;
}

/** Cookies, storage, providers and handlers that a set of views share. */
export interface Context extends AsyncDisposable {
  /** Answers URLs under `prefix` from `provider`, from now on, also in views that are open. */
  serve(prefix: string, provider: Provider, options?: ServeOptions): Registration;
  /** Removes the providers with this id, or all of them. */
  unserve(id?: string): void;
  /** Changes the URL by which providers are chosen and files are found. The page does not see the change. */
  urlFilter: ((url: string) => string) | undefined;
  /** Names the media type of a served file. `undefined` leaves it to the extension. */
  mimeTypeResolver: ((url: string) => string | undefined) | undefined;
  /** Adds handlers for every view of this context. */
  use(handlers: Handlers): Registration;

  /** Opens a view, and resolves after its load event. With no URL the view is blank. */
  open(url?: string, options?: ViewOptions): Promise<View>;
  readonly views: readonly View[];
  /** Closes every view without asking anyone, as disposal does. */
  close(): Promise<void>;
  /** Resolves once the context has closed, for any reason, and its processes and temporary files are gone. */
  readonly closed: Promise<void>;
}
