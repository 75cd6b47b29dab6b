import type { Registration } from "../api/common.ts";
import type { View } from "../api/view.ts";
import type { LiveSet } from "../base/live-set.ts";
import type { Session } from "../cdp/session.ts";
import type { Interceptor } from "../net/serving/interceptors.ts";
import type { ViewServices } from "../view/services.ts";

/** What the renderer needs of a context, which is no part of its public face. */
export interface RenderSupport {
  /** The sessions of the context's shared workers and service workers. */
  readonly workers: LiveSet<Session>;
  /** Turns the error that Chromium reports for a request into its real cause. */
  explain(url: string, error: string): string;
  /** Logs in to the gateway through a blank page, unless that is done. Otherwise the first request needs a page for it. */
  logInWith(page: Session): Promise<void>;
  /** Opens a blank view that draws no frames, if the browser can. */
  openStill(): Promise<View>;
  /** Puts an interceptor in front of the network. */
  replay(interceptor: Interceptor): Registration;
}

/** What bezel's own dialogs need of a context, which is no part of its public face either. */
export interface DialogSupport extends Pick<ViewServices, "openPrivateView"> {
  hasUser(): boolean;
}
