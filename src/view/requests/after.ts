import { check } from "../../base/check.ts";
import { toBinaryHeaders, toHeaders } from "../../cdp/headers.ts";
import { phraseOf, redirectTarget } from "../../http/response.ts";
import { storeCookies } from "../../http/set-cookie.ts";
import { isExternal, isWeb, parseUrl } from "../../http/urls.ts";
import { askAboutExternal } from "../schemes/ask-external.ts";
import type { Pause, Verdict } from "./pause.ts";
import type { RequestServices } from "./services.ts";

interface ResponseHead {
  status: number;
  headers: Headers;
  changed: boolean;
}

async function askAboutRedirect(
  { requester, event, details }: Pause,
  status: number,
  headers: Headers,
  location: string,
): Promise<ResponseHead | "cancel"> {
  const { handlers } = requester;
  const answer = await handlers.decide("onResourceRedirect", () => ({ request: details(), status, location }));
  if (answer === "cancel") return answer;
  const target =
    typeof answer === "object"
      ? parseUrl("The redirect's new URL", URL.parse(answer.url, event.request.url) ?? answer.url).href
      : location;
  // Only a navigation could start another program. Chromium fails any other request that follows such a redirect.
  if (isExternal(target) && event.resourceType === "Document") {
    void askAboutExternal(handlers, target, false, details().frame);
    return "cancel";
  }
  if (target !== location) headers.set("location", target);
  return { status, headers, changed: target !== location };
}

/** Asks the handlers about a response's status and headers, whether a server or a handler made the response. */
export async function askAboutResponse(
  pause: Pause,
  { inFlight }: RequestServices,
  status: number,
  headers: Headers,
): Promise<ResponseHead | "cancel"> {
  const { handlers } = pause.requester;
  const location = redirectTarget({ status, headers }, pause.event.request.url);
  if (location) return askAboutRedirect(pause, status, headers, location);
  const answer = await handlers.decide("onResourceResponse", () => ({
    request: pause.details(),
    status,
    headers: new Headers(headers),
  }));
  if (answer === "cancel") return answer;
  const changes = typeof answer === "object" ? answer : {};
  const decided = {
    status: changes.status ?? status,
    headers: changes.headers ? new Headers(changes.headers) : headers,
    changed: typeof answer === "object",
  };
  check(
    !changes.status || (Number.isInteger(decided.status) && decided.status >= 200 && decided.status <= 599),
    "The new status",
    "from 200 to 599",
    changes.status,
  );
  inFlight.update(pause.event.networkId, { status: decided.status });
  return decided;
}

/** Chromium stores the cookies of a new response, but not those that are added to a response which then goes on. */
async function storeAddedCookies(
  { event, requester }: Pause,
  { cookies }: RequestServices,
  headers: Headers,
): Promise<void> {
  const original = toHeaders(event.responseHeaders).getSetCookie();
  const url = new URL(event.request.url);
  const top = URL.parse(requester.frames?.all()[0]?.url ?? "");
  const added = headers.getSetCookie().filter((line) => !original.includes(line));
  await storeCookies(cookies(), added, url, top && isWeb(top) ? top : url);
}

/** Asks the handlers about a response that has arrived. */
export async function afterResponse(
  pause: Pause,
  services: RequestServices,
  declinedPassword: boolean,
): Promise<Verdict> {
  const { session, event } = pause;
  const { requestId, responseStatusCode, responseHeaders } = event;
  if (responseStatusCode === undefined) return undefined;
  const decided = await askAboutResponse(pause, services, responseStatusCode, toHeaders(responseHeaders));
  if (decided === "cancel") return decided;
  const isRedirect = !!redirectTarget(decided, event.request.url);
  if (!isRedirect) await services.captures.offer(pause, decided.status, decided.headers);
  // Chromium hides the page of a challenge that was declined, unless it comes as a new response.
  const isHidden = declinedPassword && event.resourceType === "Document";
  if (!decided.changed && !isHidden) return undefined;
  const head = {
    requestId,
    responseCode: decided.status,
    responsePhrase: (decided.status === responseStatusCode && event.responseStatusText) || phraseOf(decided.status),
    binaryResponseHeaders: toBinaryHeaders(decided.headers),
  };
  // Chromium has already acted on a document's type and policies, so a changed document must also be a new response.
  if (isHidden || (event.resourceType === "Document" && !isRedirect)) {
    const { body, base64Encoded } = event.changedBody
      ? { body: event.changedBody, base64Encoded: true }
      : await session.send("Fetch.getResponseBody", { requestId });
    await session.send("Fetch.fulfillRequest", {
      ...head,
      body: base64Encoded ? body : Buffer.from(body).toString("base64"),
    });
  } else if (isRedirect) {
    // Chromium has already worked out where a redirect leads, and does so again only for a new response.
    await session.send("Fetch.fulfillRequest", { ...head, body: "" });
  } else {
    await storeAddedCookies(pause, services, decided.headers);
    await session.send("Fetch.continueResponse", head);
  }
  return "answered";
}
