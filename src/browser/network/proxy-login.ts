import { BezelError } from "../../base/errors.ts";
import { NET_ERROR, netErrorCode } from "../../cdp/errors.ts";
import { intercept } from "../../cdp/interception.ts";
import type { Session } from "../../cdp/session.ts";
import type { Gateway } from "../../net/gateway/gateway.ts";
import { LOGIN_HOSTNAME } from "../../net/gateway/secret.ts";
import type { WindowBackend } from "../../surfaces/backend.ts";

const LOGIN_URL = `http://${LOGIN_HOSTNAME}/`;

async function answerLoginChallenge(session: Session, gateway: Gateway): Promise<void> {
  const { username, password } = gateway.secret;
  using _rule = intercept(session, {
    patterns: [{ urlPattern: `${LOGIN_URL}*` }],
    // The page may have request handlers, whose rule would refuse the challenge.
    turn: "first",
    async onAuth({ requestId, authChallenge }) {
      // A policy may have replaced the gateway with another proxy, which must not learn the secret.
      const isOurs = authChallenge.source === "Proxy" && gateway.isAt(new URL(authChallenge.origin).host);
      const authChallengeResponse = isOurs
        ? ({ response: "ProvideCredentials", username, password } as const)
        : ({ response: "CancelAuth" } as const);
      await session.send("Fetch.continueWithAuth", { requestId, authChallengeResponse });
      return true;
    },
  });
  await session.backlog.settled();
  // A page navigates, since that need not wait for its renderer to start. The 204 answer leaves the page as it was.
  if (session.hasFrames) {
    const { errorText } = await session.insist("Page.navigate", { url: LOGIN_URL });
    // The URLBlocklist policy stops a navigation, but not a fetch.
    if (netErrorCode(errorText) !== NET_ERROR.blockedByPolicy) return;
    await session.insist("Page.navigate", { url: "about:blank" });
  }
  const expression = `fetch("${LOGIN_URL}", { mode: "no-cors", credentials: "include", cache: "no-store", signal: AbortSignal.timeout(20000) }).then(() => {}, () => {})`;
  await session.send("Runtime.evaluate", { expression, awaitPromise: true });
}

/**
 * Gives Chromium the gateway's secret over the pipe, by answering one proxy challenge. Chromium then sends the secret
 * with every request of the context, until its network service restarts or many other passwords evict it from the
 * cache.
 */
export async function logInToGateway(pages: Pick<WindowBackend, "borrow">, gateway: Gateway): Promise<void> {
  const before = gateway.logins;
  // After the network service restarts, a target's first request may still go to the old one, so the login is retried.
  for (let tries = 0; tries < 3 && gateway.logins === before; tries++)
    await pages.borrow((session) => answerLoginChallenge(session, gateway));
  if (gateway.logins > before) return;
  throw new BezelError(
    "launch-failed",
    "The browser ignores bezel's proxy setting, so nothing can be served to it. A policy (see chrome://policy), an extension or a proxy switch in { args } " +
      'overrides it. Remove that, or use a browser that is not managed: "npx bezel install" gets one.',
  );
}
