import { type Incoming, isRead } from "../../http/request.ts";
import { wantsWebSocket } from "../../http/upgrade.ts";
import type { Mounted, Mounts } from "./mounts.ts";

/**
 * Whether a mount may be shown a request. The browser keeps other origins from reading an answer,
 * but not from sending a form or opening a WebSocket.
 */
export function admits(mounted: Mounted, request: Incoming, mounts: Mounts): boolean {
  if (request.trusted || mounted.fallThrough || mounted.allowOrigins === "all") return true;
  if ((isRead(request) || request.method === "OPTIONS") && !wantsWebSocket(request)) return true;
  const site = request.headers.get("sec-fetch-site");
  if (site === "same-origin" || site === "none") return true;
  const origin = request.headers.get("origin");
  // A page's request always has Origin or Sec-Fetch-Site, so a request with neither did not come from a page.
  if (origin === null) return site === null;
  return origin === new URL(request.url).origin || mounted.allowOrigins.includes(origin) || mounts.isOwnOrigin(origin);
}
