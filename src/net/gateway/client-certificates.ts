import { createSecureContext, type SecureContextOptions } from "node:tls";
import type { ClientCertificate } from "../../api/context.ts";
import { check } from "../../base/check.ts";
import { BezelError, messageOf } from "../../base/errors.ts";
import { authorityOf, parseWebUrl } from "../../http/urls.ts";

/** Returns the TLS settings for each "host:port" that has a client certificate. */
export function loadClientCertificates(
  certificates: readonly ClientCertificate[] = [],
): Map<string, SecureContextOptions> {
  check(Array.isArray(certificates), "clientCertificates", "a list", typeof certificates);
  return new Map(
    certificates.map(({ origin, cert, key, pfx, passphrase }: ClientCertificate) => {
      const url = parseWebUrl("A client certificate's origin", origin);
      check(
        url.protocol === "https:" && (pfx || (cert && key)),
        "A client certificate",
        "for an https origin, with a cert and a key or with a pfx",
        origin,
      );
      const bytes = (data: string | Uint8Array | undefined): Buffer | undefined =>
        data === undefined ? undefined : Buffer.from(data);
      try {
        const options = { cert: bytes(cert), key: bytes(key), pfx: bytes(pfx), passphrase };
        // This refuses a bad certificate at once, and not at its first use.
        createSecureContext(options);
        return [authorityOf(url), options];
      } catch (cause) {
        throw new BezelError(
          "bad-argument",
          `Cannot read the client certificate for ${origin}: ${messageOf(cause)}. Pass the contents in PEM or PKCS #12, and the passphrase.`,
          { cause },
        );
      }
    }),
  );
}
