import type { X509Certificate } from "node:crypto";
import type { CookieJar } from "../../api/context.ts";
import type { Failures } from "../../net/gateway/failures.ts";
import type { LocalNetworkAccess } from "../../net/gateway/local-network.ts";
import type { RequestGuards } from "../../net/gateway/request-guards.ts";
import type { RequestLog } from "../../net/gateway/request-log.ts";
import type { Captures } from "./capture.ts";
import type { Challenges } from "./challenges.ts";
import type { InFlightRequests } from "./in-flight.ts";
import type { KnownLogins } from "./known-logins.ts";
import type { SocketLogins } from "./socket-logins.ts";
import type { UnattendedPrompts } from "./unattended-prompts.ts";
import type { UnpausedRequests } from "./unpaused.ts";

/** What the request handlers need from their context. All the views and workers of a context share these. */
export interface RequestServices {
  /** The handlers are shown the requests whose URLs begin with one of these. Add to it before adding a handler. */
  readonly urlPrefixes: string[];
  readonly log: RequestLog;
  readonly failures: Failures;
  readonly inFlight: InFlightRequests;
  readonly captures: Captures;
  readonly guards: RequestGuards;
  readonly unpaused: UnpausedRequests;
  readonly localNetwork: LocalNetworkAccess;
  readonly challenges: Challenges;
  readonly socketLogins: SocketLogins;
  readonly unattendedPrompts: UnattendedPrompts;
  readonly logins: KnownLogins;
  /** A package's files, which Chromium may use again without asking. */
  readonly keptPages: { begin(): undefined; suspend(): Disposable };
  readonly cookies: () => CookieJar;
  /** Makes the gateway host every name, and so see every response, until the result is disposed. */
  readonly hostEveryName: () => Disposable;
  /** Prepares for a load of this URL, so that a tunnelled server's challenge to it can be declined. */
  readonly expectLoad: (url: URL) => void;
  /** Fetches the certificate of the server at this URL. */
  readonly certificateOf: (url: string) => Promise<X509Certificate>;
}
