import { abortable } from "../../../base/async.ts";
import { ignore } from "../../../base/errors.ts";
import { fromAlias } from "../../../base/scheme-alias.ts";
import { applyConditions } from "../../../http/conditions.ts";
import { copyHeaders } from "../../../http/headers.ts";
import { NetworkError } from "../../../http/network-error.ts";
import { changed, type Incoming } from "../../../http/request.ts";
import { type Reply, remake } from "../../../http/response.ts";
import { discard } from "../../../http/streams.ts";
import { wantsWebSocket } from "../../../http/upgrade.ts";
import { aliasOf } from "../../../http/urls.ts";
import type { Interceptor } from "../../../internal.ts";
import { capitalized } from "../../session/headers.ts";
import type { Answer, Privileges } from "../../session/messages.ts";
import { nameOf } from "../../session/net-errors.ts";
import { allowOrigin, FILE_ORIGIN, preflightAnswer } from "./file-access.ts";

/** Marks a request of `net`, which has been past the protocol handlers already. */
export const PAST_HANDLERS = "bezel-past-handlers";

/** This takes a document's origin away, and as little else as a sandbox can. */
const NO_ORIGIN =
  "sandbox allow-downloads allow-forms allow-modals allow-orientation-lock allow-pointer-lock allow-popups " +
  "allow-popups-to-escape-sandbox allow-presentation allow-scripts allow-top-navigation";

/** These documents run no script, and a sandbox would keep them from showing. */
const PLAYED = /^(audio\/|video\/|application\/pdf)[^,]*$/i;

/** As in Electron, a document of a scheme that is not standard has no origin, so it cannot read the scheme's others. */
function withoutOrigin(reply: Reply): Reply {
  const headers = copyHeaders(reply.headers);
  if (!PLAYED.test(headers.get("content-type") ?? "")) headers.append("content-security-policy", NO_ORIGIN);
  return remake(reply, headers);
}

/** `mayRead` says whether a page of another origin may read the answer. */
async function ask(answer: Answer, request: Incoming, mayRead: boolean): Promise<Reply> {
  const { url, method, headers: asked, body, signal } = request;
  const preflight = mayRead && preflightAnswer(method, asked);
  if (preflight) return { status: 204, headers: preflight, body: null };
  const answering = answer({ url, method, headers: capitalized(asked), body });
  const response = await abortable(answering, signal).catch((cause) => {
    answering.then(discard, ignore);
    throw new NetworkError(nameOf(cause), "the protocol handler gave no response", cause);
  });
  const headers = copyHeaders(response.headers);
  // Electron never keeps what a handler has answered.
  headers.set("cache-control", "no-store");
  const [location, origin] = [headers.get("location"), asked.get("origin")];
  if (location) headers.set("location", aliasOf(location));
  if (origin && mayRead) allowOrigin(headers, origin);
  return applyConditions(request, remake(response, headers));
}

/** Answers every host of a custom scheme, at its alias. */
export function customScheme(scheme: string, answer: Answer, { corsEnabled, standard }: Privileges): Interceptor {
  return {
    authorities: new Set(),
    alsoHosts: (authority) => fromAlias(`https://${authority}`, scheme) !== undefined,
    async intercept(request, next) {
      if (!fromAlias(request.url, scheme)) return await next(request);
      const { headers } = request;
      const mayRead = !!corsEnabled || headers.get("origin") === FILE_ORIGIN;
      const isForeign = headers.get("sec-fetch-mode") === "cors" && headers.get("sec-fetch-site") !== "same-origin";
      if (wantsWebSocket(request) || (isForeign && !mayRead))
        throw new NetworkError("ERR_FAILED", `the scheme ${scheme} is closed to other origins`);
      const reply = await ask(answer, request, mayRead);
      return !standard && headers.get("sec-fetch-mode") === "navigate" ? withoutOrigin(reply) : reply;
    },
  };
}

/** Answers all of http or https in place of the network. */
export function webScheme(scheme: string, answer: Answer, isAlias: (url: string) => boolean): Interceptor {
  return {
    authorities: undefined,
    intercept(request, next) {
      const { url, headers, trusted } = request;
      if (!url.startsWith(`${scheme}:`) || isAlias(url) || wantsWebSocket(request)) return next(request);
      if (trusted && headers.has(PAST_HANDLERS))
        return next(changed(request, { headers: copyHeaders(headers, PAST_HANDLERS) }));
      return ask(answer, request, false);
    },
  };
}
