import { once } from "node:events";
import { getDefaultSettings } from "node:http2";
import { createServer } from "node:net";
import type { LaunchOptions } from "../api/context.ts";
import { promised } from "../base/async.ts";
import { BezelError, messageOf } from "../base/errors.ts";
import { acceptedLanguages, hasOwnFieldFormats } from "../base/languages.ts";
import { Browser } from "../chromium/browser.ts";
import type { BrowserChoice } from "../chromium/browser-choice.ts";
import type { GatewayCertificate } from "../net/gateway/certificate.ts";
import type { WindowBackend, WindowMode } from "../surfaces/backend.ts";
import { chooseMode } from "../surfaces/choose-mode.ts";
import { logOf } from "./options.ts";

/** Chromium bypasses a proxy for loopback addresses, unless its bypass list says this. */
const NO_BYPASS = "<-loopback>";

/** A context's use of a Chromium: either a whole process, or a browser context within the app's process. */
export interface BrowserLease {
  readonly browser: Browser;
  readonly browserContextId: string | undefined;
  readonly mode: WindowMode;
  readonly windows: WindowBackend;
  release(): Promise<void>;
}

/** Whether a context can live in the app's Chromium. A profile, or another per-process setting, needs a process of its own. */
export function canShare({ mode }: BrowserLease, app: LaunchOptions, context: LaunchOptions): boolean {
  const perProcess = ({ offscreen, userAgent, locale, preferences, localNetwork }: LaunchOptions): string =>
    JSON.stringify([offscreen, userAgent, locale, preferences ?? {}, localNetwork === "block"]);
  return mode.isShareable && context.profile === undefined && perProcess(app) === perProcess(context);
}

/** Chromium sends an empty header for a user agent that is not printable ASCII, so other characters are escaped as in a URL. */
function inAscii(userAgent: string): string {
  return userAgent.replace(/[^\t -~]+/g, (text) =>
    Buffer.from(text).toString("hex").toUpperCase().replace(/../g, "%$&"),
  );
}

function preferencesOf({ localNetwork, locale, preferences }: LaunchOptions): Record<string, unknown> {
  return {
    // WebRTC's UDP does not pass through a proxy.
    "webrtc.ip_handling_policy": localNetwork === "block" ? "disable_non_proxied_udp" : "default",
    ...(locale && { "intl.selected_languages": acceptedLanguages(locale).join() }),
    ...preferences,
  };
}

/** Refuses a debug port that is in use. Chromium would only log that, and start without it. */
async function assertFree(port: number): Promise<void> {
  const probe = createServer().listen(port, "127.0.0.1");
  await once(probe, "listening").catch((cause) => {
    throw new BezelError(
      "launch-failed",
      `The debug port ${port} cannot be used: ${messageOf(cause)}. Pass another { debugPort }.`,
      { cause },
    );
  });
  await once(probe.close(), "close");
}

/** Starts a Chromium whose default context goes through the gateway at `address`. */
export async function leaseOwnBrowser(
  options: LaunchOptions,
  choice: BrowserChoice,
  address: string,
  certificate: GatewayCertificate,
  report: (error: unknown) => void,
): Promise<BrowserLease> {
  const { userAgent, locale, debugPort } = options;
  if (debugPort) await assertFree(debugPort);
  const log = logOf(options, report);
  const mode = await chooseMode(options, log);
  const browser = await Browser.start(
    {
      executable: mode.chromium.executable,
      sandbox: options.sandbox,
      blocksLocalNetwork: options.localNetwork === "block",
      name: options.name ?? "bezel",
      mode: mode.chromium,
      profile: options.profile,
      signal: options.signal,
      preferences: { ...mode.chromium.preferences, ...preferencesOf(options) },
      // On Linux the language of Chromium's own texts comes from the environment.
      env: { ...mode.chromium.env, ...(locale && { LANGUAGE: locale.replace("-", "_") }) },
      args: [
        `--proxy-server=${address}`,
        `--proxy-bypass-list=${NO_BYPASS}`,
        `--ignore-certificate-errors-spki-list=${certificate.publicKeyHash}`,
        // The headless shell reads no preferences, and takes this one as a switch.
        ...(options.localNetwork === "block" ? ["--force-webrtc-ip-handling-policy=disable_non_proxied_udp"] : []),
        ...(debugPort ? [`--remote-debugging-port=${debugPort}`] : []),
        ...(userAgent ? [`--user-agent=${inAscii(userAgent)}`] : []),
        ...(locale ? [`--lang=${locale}`, `--accept-lang=${acceptedLanguages(locale)}`] : []),
        ...(hasOwnFieldFormats(locale) ? ["--enable-blink-features=LangAttributeAwareFormControlUI"] : []),
        ...(options.args ?? []),
      ],
      // Node loads TLS, HTTP/2 and its fetch classes at their first use, which would otherwise delay the first page.
      // Served files need no fetch classes, and on the desktop the start of the window thread leaves no time to spare.
      meanwhile: () =>
        void [certificate.secureContext(), getDefaultSettings(), mode.chromium.needsDisplay || new Response("")],
      onSecondInstance: (event) => void promised(() => options.onSecondInstance?.(event)).catch(report),
      log,
    },
    choice,
  ).catch(async (error) => {
    await mode.close?.();
    throw error;
  });
  const release = async (): Promise<void> => {
    const cause =
      browser.session.state === "closed" ? ((await mode.causeOfExit?.()) ?? (await browser.causeOfExit())) : undefined;
    if (cause) report(cause);
    await browser.close().finally(() => mode.close?.());
  };
  return { browser, browserContextId: undefined, mode, windows: mode.createBackend(browser, undefined), release };
}

/** Makes a browser context in a running Chromium, which goes through the gateway at `address`. */
export async function leaseSharedBrowser({ browser, mode }: BrowserLease, address: string): Promise<BrowserLease> {
  const { session } = browser;
  const { browserContextId } = await session.send("Target.createBrowserContext", {
    proxyServer: address,
    proxyBypassList: NO_BYPASS,
  });
  const release = async (): Promise<void> =>
    void (await session.send("Target.disposeBrowserContext", { browserContextId }).catch(session.note));
  return { browser, browserContextId, mode, windows: mode.createBackend(browser, browserContextId), release };
}
