import { randomBytes, timingSafeEqual } from "node:crypto";

/** A request for this hostname draws a proxy challenge, which is how Chromium is given the secret. */
export const LOGIN_HOSTNAME = "prime.bezel.invalid";
export const CHALLENGE = 'Basic realm="bezel"';

/**
 * A gateway's password. The gateway refuses every request that lacks it, so other local processes cannot use the proxy.
 */
export class Secret {
  readonly username = "bezel";
  readonly password = randomBytes(24).toString("base64url");
  readonly #header = Buffer.from(`Basic ${btoa(`${this.username}:${this.password}`)}`);

  isIn(proxyAuthorization: string | undefined): boolean {
    const given = Buffer.from(proxyAuthorization ?? "");
    return given.length === this.#header.length && timingSafeEqual(given, this.#header);
  }
}
