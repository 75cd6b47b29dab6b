import { createHash, generateKeyPairSync, randomBytes, sign } from "node:crypto";
import { createSecureContext, type SecureContext } from "node:tls";

/**
 * The gateway's TLS key and certificate. Chromium is started with the hash of the public key, and then trusts the
 * certificate for every hostname.
 */
export interface GatewayCertificate {
  publicKeyHash: string;
  secureContext(): SecureContext;
}

const TAG = {
  integer: 0x02,
  bits: 0x03,
  oid: 0x06,
  text: 0x0c,
  utcTime: 0x17,
  longTime: 0x18,
  sequence: 0x30,
  set: 0x31,
  version: 0xa0,
};

function der(tag: number, ...parts: Uint8Array[]): Buffer {
  const body = Buffer.concat(parts);
  const { length } = body;
  const size = length < 0x80 ? [length] : length < 0x100 ? [0x81, length] : [0x82, length >> 8, length & 0xff];
  return Buffer.concat([Buffer.from([tag, ...size]), body]);
}

/**
 * Makes a key and the smallest valid X.509 certificate for it. The certificate is encoded here, because loading a
 * library for that takes longer than all the rest of start-up.
 */
export function createGatewayCertificate(): GatewayCertificate {
  const { publicKey, privateKey } = generateKeyPairSync("ec", { namedCurve: "P-256" });
  const keyInfo = publicKey.export({ type: "spki", format: "der" });
  const ecdsaWithSha256 = der(TAG.sequence, der(TAG.oid, Buffer.from("2a8648ce3d040302", "hex")));
  const commonName = der(TAG.oid, Buffer.from("550403", "hex"));
  const name = der(
    TAG.sequence,
    der(TAG.set, der(TAG.sequence, commonName, der(TAG.text, Buffer.from("bezel gateway")))),
  );
  const always = der(
    TAG.sequence,
    der(TAG.utcTime, Buffer.from("200101000000Z")),
    der(TAG.longTime, Buffer.from("99991231235959Z")),
  );
  const serial = der(TAG.integer, Buffer.from([1]), randomBytes(8));
  const claims = der(
    TAG.sequence,
    der(TAG.version, der(TAG.integer, Buffer.from([2]))),
    serial,
    ecdsaWithSha256,
    name,
    always,
    name,
    keyInfo,
  );
  const certificate = der(
    TAG.sequence,
    claims,
    ecdsaWithSha256,
    der(TAG.bits, Buffer.from([0]), sign("sha256", claims, privateKey)),
  );

  let context: SecureContext | undefined;
  return {
    publicKeyHash: createHash("sha256").update(keyInfo).digest("base64"),
    secureContext() {
      context ??= createSecureContext({
        key: privateKey.export({ type: "pkcs8", format: "pem" }),
        cert: `-----BEGIN CERTIFICATE-----\n${certificate.toString("base64").replace(/.{64}(?=.)/g, "$&\n")}\n-----END CERTIFICATE-----\n`,
        // The gateway verifies no client, so it need not load the system's roots.
        ca: [],
        // Node's first choice is AES-256, which is slower.
        ciphers: "TLS_AES_128_GCM_SHA256:ECDHE-ECDSA-AES128-GCM-SHA256",
      });
      return context;
    },
  };
}
