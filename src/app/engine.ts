import type { LaunchOptions } from "../api/context.ts";
import { check, checkFunction } from "../base/check.ts";
import { Browser } from "../engine/browser.ts";
import type { Identity } from "../gateway/identity.ts";

/** Takes loopback addresses through the proxy too. */
export const NO_BYPASS = "<-loopback>";

export function checkLaunchOptions(options: LaunchOptions): void {
  check(typeof options === "object" && options !== null, "The options", "an object", options);
  const { args = [], log, offscreen, signal } = options;
  for (const name of ["executable", "name", "profile"] as const) {
    const value = options[name];
    check(
      value === undefined || (typeof value === "string" && value !== "" && !value.includes("\0")),
      name,
      "a string that is not empty",
      value,
    );
  }
  check(
    Array.isArray(args) && args.every((arg) => typeof arg === "string" && arg.startsWith("-")),
    "args",
    'a list of switches, such as "--mute-audio"',
    args,
  );
  check(
    !args.some((arg) => arg.startsWith("--user-data-dir")),
    "args",
    "without --user-data-dir (use { profile })",
    args,
  );
  check(offscreen === undefined || typeof offscreen === "boolean", "offscreen", "true or false", offscreen);
  check(signal === undefined || signal instanceof AbortSignal, "signal", "an AbortSignal", signal);
  if (log !== undefined) checkFunction("log", log);
  signal?.throwIfAborted();
}

/** Starts a Chromium whose default context goes through the gateway at `address`. */
export function startBrowser(
  options: LaunchOptions,
  address: string,
  identity: Identity,
  report: (error: unknown) => void,
): Promise<Browser> {
  return Browser.start({
    executable: options.executable,
    name: options.name ?? "bezel",
    offscreen: !!options.offscreen,
    profile: options.profile,
    signal: options.signal,
    preferences: {},
    env: {},
    args: [
      `--proxy-server=${address}`,
      `--proxy-bypass-list=${NO_BYPASS}`,
      `--ignore-certificate-errors-spki-list=${identity.publicKeyHash}`,
      ...(options.args ?? []),
    ],
    // Node loads TLS and its fetch classes at their first use, which would be in the way of the first page.
    meanwhile: () => void [identity.secureContext(), new Response("")],
    log(line) {
      try {
        options.log?.(line);
      } catch (error) {
        report(error);
      }
    },
  });
}
