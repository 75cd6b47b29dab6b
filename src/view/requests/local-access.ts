import type { Protocol } from "devtools-protocol";
import type { Frame } from "../../api/view.ts";
import { Scope } from "../../base/scope.ts";
import { requestHeaders } from "../../cdp/headers.ts";
import { exactly } from "../../cdp/interception.ts";
import type { Session } from "../../cdp/session.ts";
import { initiatorOf } from "../../http/request.ts";
import { authorityOf } from "../../http/urls.ts";
import type { LocalNetworkAccess } from "../../net/gateway/local-network.ts";
import type { Pause } from "./pause.ts";

/** With more local servers than this, every request is paused, because Chromium tries the patterns one by one. */
const MOST_PATTERNS = 64;
/**
 * These hostnames are likely to be local before any connection has shown it. A first request to one must be paused too,
 * because it may have no header that shows its source, as when an https page shows an image from loopback.
 */
const LIKELY_LOCAL = ["localhost", "*.local", "127.", "10.", "172.", "192.168.", "169.254.", "["];

/** Tells the check of each document and worker that a session runs. */
export function notePages(session: Session, localNetwork: LocalNetworkAccess): Disposable {
  localNetwork.notePage(session.target.url);
  return new Scope(
    session.on("Page.frameStartedNavigating", ({ url }) => localNetwork.notePage(url)),
    session.on("Page.frameNavigated", ({ frame }) => localNetwork.notePage(frame.url)),
  );
}

/** The check must see navigations, and the requests to servers that are known or likely to be local. */
export function localPatterns({ isOn, localServers }: LocalNetworkAccess): Protocol.Fetch.RequestPattern[] {
  if (!isOn) return [];
  if (localServers.size > MOST_PATTERNS) return [{ urlPattern: "http*" }];
  const origins = [...localServers.keys()].flatMap((authority) =>
    ["http", "https"].flatMap((scheme) => URL.parse(`${scheme}://${authority}`)?.origin ?? []),
  );
  return [
    { urlPattern: "http*", resourceType: "Document" },
    // A URL with a username would match no origin.
    { urlPattern: "http*://*@*" },
    ...LIKELY_LOCAL.map((start) => ({ urlPattern: `http*://${start}*` })),
    ...origins.map((origin) => ({ urlPattern: `${exactly(origin)}/*` })),
  ];
}

/** Returns the origin whose rights a frame has, which for a blank or a `data:` frame is that of the frame around it. */
function originOf(frame: Frame): string | undefined {
  const origin = URL.parse(frame.url)?.origin;
  if (origin?.startsWith("http")) return origin;
  if (frame.parent) return originOf(frame.parent);
  // A page can fill a popup, a blank page or a blob, but only the program can load any other such document.
  return frame.view.opener || /^(blob|about):/.test(frame.url) ? "null" : undefined;
}

/** Lists the origins that may have made a request. There are none if the program did. */
function sourcesOf({ requester, session, event }: Pause): string[] {
  const frame = requester.frames?.get(event.frameId);
  const named = initiatorOf({ headers: requestHeaders(event.request) });
  if (!frame) return [named ?? URL.parse(session.target.url)?.origin ?? "null"];
  if (event.resourceType !== "Document") {
    const origin = originOf(frame);
    return [named, origin === "null" && named ? undefined : origin].filter((each) => each !== undefined);
  }
  // Any page may take its whole view to a local address.
  if (!frame.parent) return [];
  return named ? [named] : [frame, frame.parent].flatMap((each) => originOf(each) ?? []);
}

/** Resolves to false for a request that goes from a public page to a local server. It permits those that may. */
export async function passesLocalCheck(pause: Pause, localNetwork: LocalNetworkAccess): Promise<boolean> {
  const { request } = pause.event;
  // A handler that sends a request elsewhere speaks for the program.
  const sources = pause.overrides.url ? [] : sourcesOf(pause);
  const verdicts = await Promise.all(sources.map((origin) => localNetwork.allows(origin, request.url)));
  if (verdicts.includes(false)) return !localNetwork.localServers.has(authorityOf(new URL(request.url)));
  localNetwork.permitted.add(request);
  return true;
}
