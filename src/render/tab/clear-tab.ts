import { SITE } from "../job.ts";
import type { Tab } from "./tab.ts";

/** What a job that has ended may have left in its tab. */
export interface Traces {
  /** The job ran no script and made no request, so there is nothing of it but its HTML. */
  isInert: boolean;
  /** The origins of all the documents that the job has shown. */
  origins: Set<string>;
  usedNetwork: boolean;
  /** A request may still end and set a cookie, or the browser may have kept a password. */
  hasLooseEnds: boolean;
}

const EMPTY_PAGE = { headers: { "content-type": "text/html; charset=utf-8", "cache-control": "no-store" } };
/** Replacing the history's state is a navigation, so that is done only if there is any. */
const FORGET = `name = "";
sessionStorage.clear();
if (history.state !== null || navigation.currentEntry?.getState() !== undefined) history.replaceState(null, "");
history.scrollRestoration = "auto"`;

/**
 * Removes all that a job has left in its tab. It resolves to false if that cannot be done for certain, and the tab's
 * whole context must then go. A frame of another origin, for one, has storage that DevTools cannot list.
 */
export async function clearTab(tab: Tab, { isInert, origins, usedNetwork, hasLooseEnds }: Traces): Promise<boolean> {
  if (isInert) return true;
  const [origin = new URL(SITE).origin, another] = origins;
  if (another || hasLooseEnds || tab.hasOffspring) return false;
  const { view, page } = tab;
  const { session } = page;

  // The old document must be gone before its storage is cleared, because it may store something as it unloads. An empty
  // page of the same origin stays in the same process, and can reach the session storage.
  const url = `${origin}/`;
  tab.route = (request) =>
    request.resourceType === "document" && request.url === url ? new Response("", EMPTY_PAGE) : "cancel";
  await view.load(url);
  tab.route = undefined;
  await Promise.all([
    view.evaluate(FORGET),
    session.send("Storage.clearDataForOrigin", { origin, storageTypes: "all" }),
    session.send("Page.resetNavigationHistory"),
    session.send("Network.clearBrowserCookies"),
    usedNetwork && session.send("Network.clearBrowserCache"),
  ]);
  tab.address = url === SITE ? "site" : "other";
  return view.url === url && !tab.hasOffspring;
}
