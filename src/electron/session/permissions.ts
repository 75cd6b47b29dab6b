import type { Frame, Registration, View } from "../../index.ts";
import { contentsOf } from "../contents/registry.ts";
import type { SessionParts } from "./parts.ts";
import { shownUrl } from "./schemes.ts";

export type RequestHandler = (
  contents: unknown,
  name: string,
  callback: (isGranted: boolean) => void,
  details: object,
) => void;
export type CheckHandler = (contents: unknown, name: string, origin: string, details: object) => boolean;

const ASKED = ["notifications", "clipboard-read", "geolocation", "camera", "microphone"];
const OWN_ORIGIN = /^(file:|https:\/\/[^/]+\.invalid$|http:\/\/(localhost|127\.0\.0\.1)(:|$))/;
const MEDIA_TYPES: Record<string, string> = { camera: "video", microphone: "audio" };

const originOf = (url: string): string => (url.startsWith("file:") ? "file://" : (URL.parse(url)?.origin ?? "null"));

/** Electron grants everything until the app sets a handler. From then on a page has only what a handler has given it. */
export class Permissions {
  readonly #parts: SessionParts;
  readonly #handlers: { request?: RequestHandler | null; check?: CheckHandler | null } = {};
  #asking: Registration | undefined;

  constructor(parts: SessionParts) {
    this.#parts = parts;
  }

  set(handlers: { request?: RequestHandler | null; check?: CheckHandler | null }): void {
    const { request, check } = Object.assign(this.#handlers, handlers);
    const { host, context } = this.#parts;
    host.grantAll(!request && !check);
    this.#asking?.remove();
    this.#asking = undefined;
    if (!request && !check) return;
    const known = new Set<string>();
    const asking: Registration = context.use({
      onContextCreated: ({ view, frame }) => this.#grantAhead(view, frame, known, () => this.#asking === asking),
      onPermissionRequest: async ({ view, origin, permission }) =>
        (await this.#decide(view, origin, permission)) ? "allow" : "cancel",
      onExternalProtocol: async ({ view, url, frame }) =>
        request &&
        (await this.#ask(request, view, "openExternal", {
          externalURL: url,
          requestingUrl: shownUrl((frame ?? view).url),
          isMainFrame: !frame?.parent,
        }))
          ? "allow"
          : "cancel",
    });
    this.#asking = asking;
  }

  /**
   * A page may read a permission, or show a notification, without requesting it, and Chromium tells nobody of that. So each
   * origin is checked when it first appears. A request handler may ask the user, so it hears only of the app's own pages.
   */
  async #grantAhead(view: View, frame: Frame, known: Set<string>, isCurrent: () => boolean): Promise<void> {
    const [top, origin] = [originOf(view.url), originOf(frame.url)];
    if (top === "null" || origin === "null" || known.has(`${top} ${origin}`)) return;
    known.add(`${top} ${origin}`);
    const names = this.#handlers.request ? (OWN_ORIGIN.test(origin) ? ["notifications"] : []) : ASKED;
    for (const name of names)
      if ((await this.#decide(view, origin, name)) && isCurrent()) this.#parts.host.grant(name, top, origin);
  }

  async #decide(view: View, origin: string, permission: string): Promise<boolean> {
    const { request, check } = this.#handlers;
    const mediaType = MEDIA_TYPES[permission];
    const name = mediaType ? "media" : permission;
    const frame = view.frames.find(({ url }) => originOf(url) === origin);
    const securityOrigin = shownUrl(`${origin}/`);
    const details = {
      requestingUrl: frame ? shownUrl(frame.url) : securityOrigin,
      isMainFrame: !!frame && !frame.parent,
    };
    if (request)
      return await this.#ask(request, view, name, {
        ...details,
        ...(mediaType && { securityOrigin, mediaTypes: [mediaType] }),
      });
    return !!check?.(contentsOf(view), name, securityOrigin, {
      ...details,
      ...(mediaType && { securityOrigin, mediaType }),
    });
  }

  #ask(handler: RequestHandler, view: View, name: string, details: object): Promise<boolean> {
    return new Promise((resolve) => handler(contentsOf(view), name, resolve, details));
  }
}
