import { randomInt, type X509Certificate } from "node:crypto";
import type { Socket } from "node:net";
import type { TLSSocket } from "node:tls";
import { deferred, settlesWithin } from "../../base/async.ts";
import { ExpiringCache } from "../../base/expiring-cache.ts";
import { NetworkError } from "../../http/network-error.ts";
import { certificateFault } from "./sockets.ts";
import { flightPresenting, WRONG_SIGNATURE } from "./tls-replay.ts";
import type { Trust } from "./trust.ts";

const VERDICT_LIFETIME = 300_000;
/** Chromium may have to fetch a missing intermediate certificate within this many milliseconds. */
const LONGEST_CHECK = 20_000;
const MOST_TRIES = 3;
const CERTIFICATE_ERROR = /^ERR_(CERT|SSL_(PINNED_KEY|SERVER_CERT))/;

/** Has Chromium request a URL, and resolves to the name of the error with which that failed. */
export type AskChromium = (url: string) => Promise<string | undefined>;

/**
 * Has Chromium judge the certificates of hosted names, so that they get the very checks that tunnelled names get: its
 * roots, its rules, and the user's authorities and policies. Chromium is sent to the same hostname at a made-up port,
 * where the gateway presents the chain that the real server showed. The server is not contacted again.
 *
 * The gateway lacks the server's key, so that handshake always fails. But Chromium looks at the signature only once it
 * has accepted the chain, so its complaint about the signature means that the chain is good.
 */
export class CertificateChecks {
  readonly #trust: Trust;
  readonly #ask: AskChromium;
  readonly #verdicts = new ExpiringCache<string, string | undefined>(VERDICT_LIFETIME);
  readonly #presenters = new Map<string, (socket: Socket) => void>();

  constructor(trust: Trust, ask: AskChromium) {
    this.#trust = trust;
    this.#ask = ask;
  }

  /** Returns the function that serves a connection to this "host:port", if a check is waiting for one. */
  presenterAt(authority: string): ((socket: Socket) => void) | undefined {
    return this.#presenters.get(authority);
  }

  /** Resolves to Chromium's error code for a server's bad certificate, or to undefined for a good one. */
  async faultOf(socket: TLSSocket, chain: X509Certificate[], hostname: string): Promise<string | undefined> {
    const nodesFault = certificateFault(socket);
    const key = [hostname, ...chain.map(({ fingerprint256 }) => fingerprint256)].join();
    const fault = await this.#verdicts.get(key, () => this.#check(hostname, chain, MOST_TRIES));
    // Only Node can judge a certificate from an authority that Chromium has not been told of.
    const isNodes = fault === "ERR_CERT_AUTHORITY_INVALID" && chain.some((each) => this.#trust.isAdded(each));
    return isNodes ? nodesFault : fault;
  }

  async #check(hostname: string, chain: X509Certificate[], triesLeft: number): Promise<string | undefined> {
    const authority = `${hostname}:${randomInt(49_152, 65_536)}`;
    const accepted = deferred<undefined>();
    this.#presenters.set(authority, (socket) => {
      socket.once("data", () => socket.write(flightPresenting(chain)));
      socket.on("data", (bytes: Buffer) => bytes.equals(WRONG_SIGNATURE) && accepted.resolve(undefined)).resume();
    });
    // Chromium's answer may overtake its alert, so only a fault of the certificate ends the wait at once.
    const refused = this.#ask(`https://${authority}/`).then(async (error = "no error") => {
      if (!CERTIFICATE_ERROR.test(error)) await settlesWithin(accepted.promise, 500);
      return error;
    });
    const outcome = Promise.race([accepted.promise, refused]);
    const isInTime = await settlesWithin(outcome, LONGEST_CHECK);
    this.#presenters.delete(authority);
    const error = isInTime ? await outcome : "no answer";
    if (error === undefined || CERTIFICATE_ERROR.test(error)) return error;
    if (isInTime && triesLeft > 1) return this.#check(hostname, chain, triesLeft - 1);
    throw new NetworkError("ERR_CERT_INVALID", `Chromium could not check the certificate of ${hostname}: ${error}`);
  }
}
