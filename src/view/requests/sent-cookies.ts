import type { Cookie } from "../../api/context.ts";
import type { HandlerStack } from "../../base/handler-stack.ts";
import { toHeaderValue } from "../../base/header-value.ts";
import { fromProtocolCookie } from "../../cdp/cookie.ts";
import { requestHeaders } from "../../cdp/headers.ts";
import { cookiePair } from "../../http/set-cookie.ts";
import { alter } from "./alter.ts";
import type { Pause } from "./pause.ts";

/** Resolves to a Cookie header without the cookies that `onSendCookie` refuses. */
export async function allowedCookies(
  handlers: HandlerStack,
  url: string,
  header: string,
  stored: Cookie[],
): Promise<string> {
  const allowed: string[] = [];
  for (const pair of header.split("; ")) {
    const cookie = stored.find((each) => toHeaderValue(cookiePair(each)) === pair);
    if (!cookie || (await handlers.decide("onSendCookie", { url, cookie })) !== "cancel") allowed.push(pair);
  }
  return allowed.join("; ");
}

export async function filterSentCookies({ requester, session, event, overrides }: Pause): Promise<void> {
  const { url } = event.request;
  const headers = requestHeaders(event.request);
  const sent = headers.get("cookie");
  if (!sent) return;
  const stored = (await session.insist("Network.getCookies", { urls: [url] })).cookies.map(fromProtocolCookie);
  const allowed = await allowedCookies(requester.handlers, url, sent, stored);
  if (allowed === sent) return;
  headers.set("cookie", allowed);
  alter(event, overrides, { headers });
}
